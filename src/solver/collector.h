// Keeps the partitions in step, and brings their pairs into the user's layout.
#pragma once

#include "solver/slice_search.h"
#include "solver/solution.h"

namespace zolo {

/// Of all partitions, for `count` eigenvalues and the cuts between the finished slices.
Report reportOn(const SlicedInterval& sliced, const Teams& partitions, const Workspace& mine, int count,
                const std::vector<Cut>& innerCuts);

class Collector {
 public:
  Collector(const Teams& partitions, Workspace& mine, SliceSearch& search, const SlicedInterval& sliced,
            const Tolerance& tolerance, BV vectors, const Monitor& monitor)
      : partitions_(partitions),
        mine_(mine),
        search_(search),
        sliced_(sliced),
        tolerance_(tolerance),
        monitor_(monitor),
        merged_(partitions.whole()->pencil(), vectors) {}

  /// Runs this partition's search, then waits for the others. A failure reaches them all.
  void run();
  /// The pairs that were asked for. Empty if the partitions' vectors overlap too much to be made orthogonal.
  std::optional<Solution> solution();

 private:
  enum class State { searching, complete, givenUp };

  void meet(State mine, const std::exception_ptr& failure);
  [[nodiscard]] bool merge();
  [[nodiscard]] Evidence evidence() const;

  const Teams& partitions_;
  Workspace& mine_;
  SliceSearch& search_;
  const SlicedInterval& sliced_;
  const Tolerance& tolerance_;
  const Monitor& monitor_;
  LockedPairs merged_;
  Slice solved_;  ///< with the ends as they were moved
  int passes_ = 0;
  bool meeting_ = false, finished_ = false, stopped_ = false, overlapping_ = false;
};

}  // namespace zolo
