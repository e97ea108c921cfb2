// Each change that was made to the user's problem for the solver, with the data that the gate checks it by. A
// change that is not listed here must not alter the residuals with the user's own matrices.
#pragma once

#include "spectrum/selection.h"

namespace zolo {

/// Replaces x, in the units of zolo's copy, by (A - shift B)^-1 x up to its sign. It holds the factor.
using ShiftedSolve = std::function<void(Block x)>;

/// Whether tiny eigenvalues may be merged with a zero one, as in a graph Laplacian. In a generalized problem
/// they may not: the zero may belong to a part in quite other units, and then says nothing of the rest.
inline bool mayMergeWithZero(const Pencil& pencil) { return pencil.rows().mass == Mass::identity; }

struct Changes {
  /// The skew parts of a problem that is declared Hermitian were left out. That is harmless if they move no
  /// eigenvalue by more than singleAsymmetry of the largest.
  bool symmetrized = false;
  /// The unknowns of these local rows were fixed at zero. That is harmless if it takes no force to hold them.
  std::vector<int> fixed = {};
  /// The pencil was inverted about this point. All counts, and the slices below, are then in terms of
  /// mu = 1 / (lambda - pole).
  std::optional<double> pole = std::nullopt;
  /// Eigenvalues here were taken for infinite. That is harmless if the counts at the ends of each slice
  /// agree.
  std::vector<Slice> infinite = {};
  /// The deflation space was assumed to be spanned by eigenvectors with these values, and left in the counts.
  /// That is harmless if the values are accurate to within deflationError.
  std::vector<double> deflated = {};
  /// Eigenvalues below the rounding of this scale were not told apart. That is harmless if a wanted value is
  /// about as large as the scale, or if a numerically zero eigenvalue has about that weight x^H D x.
  double leastScale = 0;
  double weightOfZero = 0;  ///< x^H D x of such an eigenvalue, if the solve has met one

  /// Adds the changes made by a further part of the same solve.
  void add(const Changes& more) {
    infinite.insert(infinite.end(), more.infinite.begin(), more.infinite.end());
    leastScale = std::max(leastScale, more.leastScale);
    weightOfZero = std::max(weightOfZero, more.weightOfZero);
  }
};

}  // namespace zolo
