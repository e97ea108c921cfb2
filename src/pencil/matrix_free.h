// Pencils that are known only by their products with vectors.
#pragma once

#include "pencil/scales.h"

namespace zolo {

/// y = matrix x by MatMult; a complex x in a real build goes part by part.
template <class T>
void multiplyByParts(const Layout& layout, Mat matrix, View<T> x, View<T> y);

/// A few random products cannot tell rows apart whose sizes are within this factor.
inline constexpr double alikeRows = 16;
/// The largest chance with which a test by random vectors may give a wrong answer.
inline constexpr double mostChance = 1e-12;

/// Row weights and bounds from about twenty products. Refuses operators that show themselves not finite,
/// not Hermitian or, for B, not semidefinite.
Scales probeOperators(const Layout& layout, Mat a, Mat b, const std::vector<double>* diagonalOfB = nullptr);

}  // namespace zolo
