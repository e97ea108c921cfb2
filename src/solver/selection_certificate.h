// Between two counts that are clear of the locked pairs, the inertia tells how many eigenvalues are still
// missing. A selection is complete when none is missing before the last wanted pair, less that pair's error.
#pragma once

#include "extraction/lanczos.h"
#include "spectrum/selection.h"

namespace zolo {

/// Copies lie within this many times the last pair's error. A count there is well clear of the rounding of
/// them all.
inline constexpr double copiesMargin = 16;

/// Indices by ascending key.
std::vector<int> orderOf(const Selection& selection, const std::vector<Pair>& pairs);

/// A stretch between counts in which eigenvalues are missing.
struct Deficit {
  double near, far;  ///< its ends on one branch, by ascending key
  int missing;
  const Selection::Branch* branch;

  [[nodiscard]] bool inside(double x) const { return std::min(near, far) < x && x < std::max(near, far); }
};

class SelectionCertificate {
 public:
  SelectionCertificate(const Selection& selection, const LockedPairs& locked, const Pencil& pencil);

  void add(const Cut& cut);
  /// Eigenvalues beyond these cuts are infinite.
  void setEnds(const Slice& ends);
  [[nodiscard]] const std::vector<Cut>& cuts() const { return cuts_; }

  /// The locked pairs by ascending key.
  [[nodiscard]] std::vector<int> order() const { return orderOf(selection_, locked_.pairs()); }
  [[nodiscard]] bool hasEnough() const;
  /// Of the wanted pairs, when there are enough.
  [[nodiscard]] const Pair& last() const { return locked_.pairs()[order()[selection_.count - 1]]; }
  /// An eigenvalue with a lower key than this must not be missing. Counts there are clear of the pairs.
  [[nodiscard]] double innerKey() const { return hasEnough() ? clearKey(-1) : infinity; }
  /// Those that leave the selection in doubt, by ascending key.
  std::vector<Deficit> doubts();
  /// Where a count may remove those doubts: beyond the last wanted pair, or else just before it. `next` is
  /// the best pair that is not locked, from panels of this width.
  std::optional<Cut> nextCount(const std::vector<Deficit>& doubts, const std::optional<Estimate>& next,
                               int width);
  /// Counts that are still needed to tell how many copies of the last wanted value there are.
  [[nodiscard]] std::vector<Cut> countsForCopies();
  [[nodiscard]] int copiesLeft();

  /// The eigenvalues from the start of the branch to a point that has been counted.
  [[nodiscard]] int countAlong(const Selection::Branch& branch, double to) const;
  /// Whether a count just before the last wanted pair has been made.
  [[nodiscard]] bool countedInside() const { return countedInside_; }
  /// Counts were less sharp than the errors of the pairs; later ones keep farther from them.
  void widenMargins();

 private:
  [[nodiscard]] bool isClear(double at) const;
  /// The nearest key before (-1) or after (1) the last wanted pair at which counts are clear.
  [[nodiscard]] double clearKey(int side) const;
  /// Beyond the copies of the last wanted value.
  [[nodiscard]] double copiesKey() const;
  [[nodiscard]] std::vector<Deficit> deficits();

  const Selection& selection_;
  const LockedPairs& locked_;

  std::vector<Cut> cuts_;  ///< ascending
  std::vector<double> tried_;
  double margin_ = 1;
  bool countedInside_ = false;
};

}  // namespace zolo
