// Every eigenpair in one interval. Each partition searches a stretch of it, and they meet to report.
#pragma once

#include "solver/slice_search.h"

namespace zolo {

class IntervalSolve : Pinned {
 public:
  /// Counts and slices the interval, and factorizes for the first slices. The pairs will go to `vectors`.
  /// `initial` may be empty.
  IntervalSolve(Problem& problem, const Stage& stage, Settings settings, Dense initial, BV vectors);

  /// What has been counted and done so far.
  [[nodiscard]] Report report() const;
  /// Empty if the partitions' vectors overlap too much to be made orthogonal.
  std::optional<Solution> solve(const Monitor& monitor);

 private:
  [[nodiscard]] bool isDivided() const { return partitions_->count() > 1; }
  /// The eigenvalues, as far as a count or the density tells.
  [[nodiscard]] int expected() const {
    return sliced_.counted() || sliced_.plan.spectrum ? sliced_.whole.count() : 0;
  }
  /// The counts around all stretches, as their searches have moved them.
  [[nodiscard]] Slice solvedEnds() const;
  [[nodiscard]] Report report(int count, const std::vector<Cut>& innerCuts) const;
  /// The pairs that were asked for, of those that were found.
  [[nodiscard]] Solution conclude(LockedPairs& found, const Slice& solved, bool finished);

  const Pencil& pencil_;
  Settings settings_;
  OwnedBV vectors_;
  SlicedInterval sliced_;
  std::shared_ptr<const Teams> partitions_;
  Route ran_;                          ///< in this rank's partition
  std::optional<SliceSearch> search_;  ///< of that partition's stretch
};

}  // namespace zolo
