// Finds the stretches in which a selection still lacks pairs, and the points to count at. The selection is
// complete when no eigenvalue is missing before the last wanted pair, less that pair's error.
#pragma once

#include "certificate/ledger.h"
#include "extraction/pass.h"
#include "spectrum/selection.h"

namespace zolo {

/// Values within this many times the last wanted pair's error are its copies. A count at that distance is
/// well clear of the rounding of them all.
inline constexpr double copiesMargin = 16;

/// The indices of the pairs in the selection's order, which is by ascending key.
std::vector<int> orderOf(const Selection& selection, const std::vector<Pair>& pairs);

/// The part of an incomplete stretch that lies on one branch.
struct Deficit {
  double near, far;  ///< its ends, by ascending key
  int missing;
  const Selection::Branch* branch;

  [[nodiscard]] bool inside(double x) const { return std::min(near, far) < x && x < std::max(near, far); }
};

class Cutoff {
 public:
  Cutoff(Ledger& ledger, const Selection& selection) : ledger_(ledger), selection_(selection) {}

  /// The locked pairs by ascending key.
  [[nodiscard]] std::vector<int> order() const { return orderOf(selection_, ledger_.pairs()); }
  [[nodiscard]] bool hasEnough() const;
  /// The last wanted pair. Requires hasEnough().
  [[nodiscard]] const Pair& last() const { return ledger_.pairs()[order()[selection_.count - 1]]; }
  /// An eigenvalue with a lower key than this must not be missing. Counts there are clear of the pairs.
  [[nodiscard]] double innerKey() const { return hasEnough() ? clearKey(-1, blur_) : infinity; }
  /// A key just beyond the copies of the last wanted value.
  [[nodiscard]] double copiesKey() const;
  /// The error of the last wanted value, widened to cover the copies that it cannot be told from.
  [[nodiscard]] double errorOfLast() const;
  /// Treats values within `spread` of the last wanted one as its copies. Returns false, and changes nothing,
  /// if `spread` exceeds both that value's error and what the tolerance allows.
  bool blurBy(double spread, double tolerance);
  /// The points just before and just beyond those copies.
  [[nodiscard]] std::vector<double> boundary() const;
  /// The deficits that may hold a wanted eigenvalue, by ascending key.
  [[nodiscard]] std::vector<Deficit> deficits() const;
  /// A point whose count may remove the deficits: beyond the last wanted pair, or else just before it. `next`
  /// estimates the best pair that is not locked, and `width` is the size of the blocks.
  std::optional<Cut> nextCount(const std::vector<Deficit>& deficits, const std::optional<Estimate>& next,
                               int width);
  /// Call this when a pass found only copies of the last wanted value. If a count just before that value made
  /// them seem missing, it was inaccurate. The margins then widen, so that not every copy is sought.
  void noteOnlyCopies();
  /// Counts that are still needed to tell how many copies of the last wanted value there are.
  [[nodiscard]] std::vector<Cut> countsForCopies() const;
  /// The number of unwanted copies of the last value: those found, and those either found or counted.
  [[nodiscard]] int spareCopies() const;
  [[nodiscard]] int copiesLeft() const;

  /// The number of eigenvalues from the start of the branch to a point that has been counted.
  [[nodiscard]] int countAlong(const Selection::Branch& branch, double to) const;

 private:
  /// The nearest key before (-1) or after (1) the last wanted pair at which counts are clear.
  [[nodiscard]] double clearKey(int side, double leastStep) const;
  [[nodiscard]] std::vector<Deficit> allDeficits() const;

  Ledger& ledger_;
  const Selection& selection_;
  std::vector<double> tried_;
  double blur_ = 0;  ///< keys within this distance of the last wanted one are its copies
  bool countedInside_ = false;
};

}  // namespace zolo
