// The locked pairs beside the points at which eigenvalues were counted. The pairs are B-orthonormal with
// small residuals, so as many distinct eigenvalues lie near their values. Between two counts that are clear
// of the pairs, the difference is the number still missing.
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
  /// Ascending, with the ends.
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }
  [[nodiscard]] bool exact() const { return exact_; }

  void add(const Cut& cut);
  void remove(const Cut& cut);
  /// Eigenvalues beyond these are infinite.
  void setEnds(const Slice& ends);
  /// Something other than a count has shown that no eigenvalue is missing here.
  void settle(Interval range) { settled_.push_back(range); }

  /// Ascending. Counts that contradict the pairs are dropped, and the margins widened.
  std::vector<Stretch> stretches();
  /// The longest slices in which nothing is missing.
  std::vector<Slice> completeSlices();
  /// Whether a count there tells on which side each pair lies.
  [[nodiscard]] bool isClear(const Cut& cut) const;
  /// The pairs that the cut has counted.
  [[nodiscard]] int foundBelow(const Cut& cut) const;

  /// Counts keep this many times a pair's rounding away from it.
  [[nodiscard]] double margin() const { return margin_; }
  /// Counts were less sharp than the errors of the pairs. Refuses the pencil once no margin is wide enough.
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
};

/// Of a margin that was too narrow. The widest is more than any sound count is off.
inline constexpr double marginGrowth = 8, widestMargin = 1e9;

[[noreturn]] void refuseContradiction();

}  // namespace zolo
