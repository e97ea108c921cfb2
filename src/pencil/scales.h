// The sizes against which rounding errors are judged. Weights for each row make those judgements
// independent of the units of the unknowns.
#pragma once

#include <vector>

#include "pencil/product.h"
#include "pencil/promises.h"

namespace zolo {

/// Of the row weights: the bounds on the spectrum are clear of every rounding by this.
inline constexpr double boundMargin = 8 * roundingUnit;

struct Scales {
  /// |x|^T |A| |x| <= sum_i a[i] |x_i|^2, and likewise for B.
  std::vector<double> a, b;
  std::vector<double> units;    ///< the user's unknown i is the pencil's times this
  double normA = 0, normB = 1;  ///< 1-norms, in the user's units
  /// A typical eigenvalue: the median of a[i] / B(i,i), unless that is below the rounding of the stiffest.
  double typical = 1;
  double stiffest = 1;               ///< the largest such ratio, apart from penalties
  double smallest = 1, largest = 1;  ///< the extremes of that ratio
  /// Bounds on the spectrum from Gershgorin's discs; infinite where those give none.
  double lowest = -infinity, highest = infinity;

  /// The weight of local row i in A - shift B.
  [[nodiscard]] double weight(int i, double shift) const { return a[i] + std::abs(shift) * b[i]; }
  /// The scale of a move away from a singular matrix. After a few, stiff rows may have rounded them away.
  [[nodiscard]] double forNudge(int earlierNudges) const { return earlierNudges < 4 ? typical : stiffest; }
  /// Multiplies row i by b[i] to this power, or by 0 if it has no mass.
  void weighByMass(Block x, double power) const;
  /// For vectors of unknowns. Their images under A or B change in the opposite way.
  void toUserUnits(Block x) const { scaleRows(x, units.data()); }
  void fromUserUnits(Block x) const;
};

Scales measureScales(const Layout& layout, const Rows& rows, const SparseProduct& product,
                     std::vector<double> units);

/// Gives the unknowns of a generalized problem units in which all rows have about the same weight. That is
/// exact, and keeps the user's units out of the choice of pivots and out of the range of every square.
void equilibrate(Rows& rows, const SparseProduct& product, Scales& scales);

Scales spreadScales(const Scales& scales, const Redistribution& redistribution);

}  // namespace zolo
