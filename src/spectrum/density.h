// The range of a spectrum, and roughly how its eigenvalues are spread over it, from a few dozen products.
#pragma once

#include <vector>

#include "pencil/pencil.h"

namespace zolo {

struct Density {
  /// Ascending from a guessed lower bound to an upper one, with the estimated eigenvalues below each. A wrong
  /// guess slows a search, and spoils no proof.
  std::vector<double> points, counts;
  double resolution = 0;  ///< near the ends; in the middle it is coarser

  [[nodiscard]] double lowest() const { return points.front(); }
  [[nodiscard]] double highest() const { return points.back(); }
  [[nodiscard]] double below(double x) const;
  /// The inverse of below().
  [[nodiscard]] double pointAt(double count) const;
};

/// By the Gauss quadrature of so many Lanczos steps from `start`, in which all eigenvectors must have like
/// parts. The operator is self-adjoint in the inner product of `mass`, which is null for the identity.
Density estimateDensity(const Layout& layout, const BlockOperator& apply, Mat mass, Block start, int steps);

}  // namespace zolo
