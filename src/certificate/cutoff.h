// What the ledger says about a selection: which stretches lack pairs, and where to count. It is complete when
// none is missing before the last wanted pair, less that pair's error.
#pragma once

#include "certificate/ledger.h"
#include "extraction/pass.h"
#include "spectrum/selection.h"

namespace zolo {

/// Copies lie within this many times the last pair's error. A count there is well clear of the rounding of
/// them all.
inline constexpr double copiesMargin = 16;

/// Indices by ascending key.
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
  /// Of the wanted pairs, when there are enough.
  [[nodiscard]] const Pair& last() const { return ledger_.pairs()[order()[selection_.count - 1]]; }
  /// An eigenvalue with a lower key than this must not be missing. Counts there are clear of the pairs.
  [[nodiscard]] double innerKey() const { return hasEnough() ? clearKey(-1, blur_) : infinity; }
  /// Beyond the copies of the last wanted value.
  [[nodiscard]] double copiesKey() const;
  /// Of the last wanted value, with those of the copies that it cannot be told from.
  [[nodiscard]] double errorOfLast() const;
  /// Values this near to the last wanted one become its copies. False if that is more than its error, and
  /// more than the tolerance allows.
  bool blurBy(double spread, double tolerance);
  /// The points just before and just beyond those copies.
  [[nodiscard]] std::vector<double> boundary() const;
  /// Those that may hold a wanted eigenvalue, by ascending key.
  [[nodiscard]] std::vector<Deficit> deficits() const;
  /// Where a count may remove them: beyond the last wanted pair, or else just before it. `next` is the best
  /// pair that is not locked, from blocks of this width.
  std::optional<Cut> nextCount(const std::vector<Deficit>& deficits, const std::optional<Estimate>& next,
                               int width);
  /// A pass has found nothing but copies of the last wanted value. If a count just before it asked for them,
  /// that count was not sharp, and they would otherwise be sought to the last.
  void noteOnlyCopies();
  /// Counts that are still needed to tell how many copies of the last wanted value there are.
  [[nodiscard]] std::vector<Cut> countsForCopies() const;
  /// Beyond the wanted pairs: those that have been found, and with those that have been counted.
  [[nodiscard]] int spareCopies() const;
  [[nodiscard]] int copiesLeft() const;

  /// The eigenvalues from the start of the branch to a point that has been counted.
  [[nodiscard]] int countAlong(const Selection::Branch& branch, double to) const;

 private:
  /// The nearest key before (-1) or after (1) the last wanted pair at which counts are clear.
  [[nodiscard]] double clearKey(int side, double leastStep) const;
  [[nodiscard]] std::vector<Deficit> allDeficits() const;

  Ledger& ledger_;
  const Selection& selection_;
  std::vector<double> tried_;
  double blur_ = 0;  ///< of the key
  bool countedInside_ = false;
};

}  // namespace zolo
