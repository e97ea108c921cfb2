// Pencils that are known only by their products with vectors.
#pragma once

#include "pencil/scales.h"

namespace zolo {

/// y = matrix x by MatMult; a complex x in a real build goes part by part.
template <class T>
void multiplyByParts(const Layout& layout, Mat matrix, View<T> x, View<T> y);

/// Rough scales from a few products, the same for every row. Refuses operators that show themselves not
/// finite, not Hermitian or, for B, not semidefinite.
Scales probeOperators(const Layout& layout, Mat a, Mat b);

}  // namespace zolo
