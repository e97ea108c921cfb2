// The stretches of an interval, one for each partition. A rank searches only that of its own partition.
#pragma once

#include "solver/report.h"
#include "solver/slice_search.h"

namespace zolo {

class Stretches : Pinned {
 public:
  enum class State { searching, complete, givenUp };

  /// Makes the first factors. The only stretch of an interval locks its pairs in `vectors`.
  Stretches(const SlicedInterval& sliced, std::shared_ptr<const Teams> partitions, const Settings& settings,
            BV vectors, Dense initial);

  /// Runs the search until it ends, or has had so many passes on one slice. Returns the passes that it made.
  int advance(int quietPasses);

  [[nodiscard]] const Teams& partitions() const { return *partitions_; }
  /// These three belong to this rank's stretch.
  [[nodiscard]] State state() const { return state_; }
  [[nodiscard]] Workspace& workspace() { return *workspace_; }
  [[nodiscard]] SliceSearch& search() { return *search_; }

  /// Of all stretches, for `count` eigenvalues and the cuts between the finished slices.
  [[nodiscard]] Report report(int count, const std::vector<Cut>& innerCuts) const;

 private:
  void createWorkspace(const Settings& settings, BV vectors);

  const SlicedInterval& sliced_;
  std::shared_ptr<const Teams> partitions_;
  std::optional<Workspace> workspace_;
  std::optional<SliceSearch> search_;
  State state_ = State::searching;
};

}  // namespace zolo
