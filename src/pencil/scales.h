// The sizes against which rounding errors are judged. Weights for each row make those judgements
// independent of the units of the unknowns.
#pragma once

#include <vector>

#include "pencil/product.h"
#include "pencil/promises.h"

namespace zolo {

/// The bounds on the spectrum are widened by this multiple of the row weights, to lie clear of all rounding.
inline constexpr double boundMargin = 8 * roundingUnit;

struct Scales {
  /// The row weights: |x|^T |A| |x| <= sum_i a[i] |x_i|^2, and likewise for B.
  std::vector<double> a, b;
  std::vector<double> units;    ///< the user's unknown i is the pencil's times this
  double normA = 0, normB = 1;  ///< 1-norms, in the user's units
  /// A typical eigenvalue: the median of a[i] / B(i,i), unless that is below the rounding of the stiffest.
  double typical = 1;
  double stiffest = 1;               ///< the largest such ratio, apart from penalties
  double smallest = 1, largest = 1;  ///< the extremes of that ratio
  /// Bounds on the spectrum from Gershgorin's discs; infinite where those give none.
  double lowest = -infinity, highest = infinity;

  /// The rounding errors of the products, over those of double precision. Only a shell has more than 1.
  double coarseness = 1;

  /// The weight of local row i in A - shift B.
  [[nodiscard]] double weight(int i, double shift) const { return a[i] + std::abs(shift) * b[i]; }
  /// The scale on which to move a singular shift. If small moves keep failing, stiff rows are absorbing them.
  [[nodiscard]] double forNudge(int earlierNudges) const { return earlierNudges < 4 ? typical : stiffest; }
  /// Multiplies row i by b[i] to this power, or by 0 if it has no mass.
  void weighByMass(Block x, double power) const;
  /// These two convert vectors of unknowns. Products with A or B are converted by the opposite call.
  void toUserUnits(Block x) const { scaleRows(x, units.data()); }
  void fromUserUnits(Block x) const;
};

Scales measureScales(const Layout& layout, const Rows& rows, const SparseProduct& product,
                     std::vector<double> units);

/// Rescales the unknowns of a generalized problem so that all rows have about the same weight. The scaling is
/// exact. It keeps the user's units from affecting the pivots, or making a square overflow or underflow.
void equilibrate(Rows& rows, const SparseProduct& product, Scales& scales);

Scales spreadScales(const Scales& scales, const Redistribution& redistribution);

}  // namespace zolo
