// Records the converged (locked) pairs and the counts. The pairs are B-orthonormal with small residuals, so
// as many distinct eigenvalues lie near their values. A count is "clear" if no pair lies within its own error
// of it. The difference of two clear counts, less the pairs between them, is the number still missing.
#pragma once

#include "extraction/locked.h"

namespace zolo {

/// The part of the line between two neighbouring clear counts.
struct Stretch {
  Slice slice;
  int missing;
};

class Ledger {
 public:
  /// No eigenvalue lies beyond `ends`. Unless the counts are `exact` they are estimates, and only `settle`
  /// completes a stretch.
  Ledger(const LockedPairs& locked, const Slice& ends, bool exact)
      : locked_(locked), cuts_{ends.lower, ends.upper}, exact_(exact) {}

  [[nodiscard]] const std::vector<Pair>& pairs() const { return locked_.pairs(); }
  /// The counts in ascending order, including the two ends.
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }
  [[nodiscard]] bool exact() const { return exact_; }

  void add(const Cut& cut);
  void remove(const Cut& cut);
  /// Moves the two ends. Eigenvalues beyond them are treated as infinite.
  void setEnds(const Slice& ends);
  /// Records that something other than a count has shown the range to be complete.
  void settle(Interval range) { settled_.push_back(range); }

  /// The stretches in ascending order. Drops any counts that contradict the pairs, and widens the margins.
  std::vector<Stretch> stretches();
  /// The longest slices in which nothing is missing.
  std::vector<Slice> completeSlices();
  /// Whether the cut is far enough from every pair to tell on which side that pair lies.
  [[nodiscard]] bool isClear(const Cut& cut) const;
  /// The number of locked pairs below the cut.
  [[nodiscard]] int foundBelow(const Cut& cut) const;

  /// Counts keep this many times a pair's rounding away from it.
  [[nodiscard]] double margin() const { return margin_; }
  /// Call this when counts prove less accurate than assumed. Refuses the pencil if no margin is wide enough.
  void widenMargins();

 private:
  /// With no eigenvalue on one side, there is no doubt about the side of a pair.
  [[nodiscard]] bool isOutermost(const Cut& cut) const {
    return cut.below == cuts_.front().below || cut.below == cuts_.back().below;
  }

  const LockedPairs& locked_;
  std::vector<Cut> cuts_;
  std::vector<Interval> settled_;
  bool exact_;
  double margin_ = 1;
  int widenings_ = 0;
};

/// A margin that was too narrow grows by this factor.
inline constexpr double marginGrowth = 8;

[[noreturn]] void refuseContradiction();

}  // namespace zolo
