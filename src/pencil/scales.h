// The sizes against which rounding errors are judged. Weights for each row make those judgements
// independent of the units of the unknowns.
#pragma once

#include <vector>

#include "pencil/product.h"
#include "pencil/promises.h"

namespace zolo {

struct Scales {
  /// |x|^T |A| |x| <= sum_i a[i] |x_i|^2, and likewise for B.
  std::vector<double> a, b;
  double normA = 0, normB = 1;       ///< 1-norms
  double typical = 1;                ///< the median of a[i] / B(i,i): a typical eigenvalue
  double smallest = 1, largest = 1;  ///< the extremes of that ratio
  /// Bounds on the spectrum from Gershgorin's discs; infinite where those give none.
  double lowest = -infinity, highest = infinity;

  /// The weight of local row i in A - shift B.
  [[nodiscard]] double weight(int i, double shift) const { return a[i] + std::abs(shift) * b[i]; }
  /// Multiplies row i by b[i] to this power, or by 0 if it has no mass.
  void weighByMass(Block x, double power) const;
};

Scales measureScales(const Layout& layout, const Rows& rows, const SparseProduct& product);

Scales spreadScales(const Scales& scales, const Redistribution& redistribution);

}  // namespace zolo
