// Products of a tall real matrix with one of few columns. GEMM copies the tall one into its own layout first,
// which here costs more than the arithmetic; these kernels read it where it lies.
#pragma once

#include "dense/matrix.h"

namespace zolo {

/// Beyond this many columns, GEMM is as fast, except beside skinnyCombine with AVX-512.
inline constexpr int widestSkinny = 32;

/// c = x^T y
void skinnyInnerProducts(View<double> x, View<double> y, View<double> c);

/// y = keep y + factor x c, where keep is 0 or 1.
void skinnyCombine(double factor, View<double> x, View<double> c, bool keep, View<double> y);

}  // namespace zolo
