#include "pencil/matrix_free.h"

#include "dense/random.h"

#include "petsc/shell.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// A few steps of the power method on two vectors, whose cross products tell the rest.
double probeNorm(const Layout& layout, Mat matrix, const char* name, bool semidefinite) {
  const Comm comm = layout.comm();
  Dense x = layout.allocate(2), y = layout.allocate(2);
  RandomColumns().fill(x, layout.mine().begin);
  const auto length = [&](Block v) { return std::sqrt(comm.reduced(squared(frobeniusNorm(v)), MPI_SUM)); };
  scale<Scalar>(x, 1 / length(x));
  double norm = 0;
  for (int step = 0; step < 20; ++step, std::swap(x, y)) {
    multiply(matrix, x, y);
    norm = length(y);
    if (!std::isfinite(norm))
      throw Error(PETSC_ERR_FP, format("%s gives NaN or infinite products; check its MatMult", name));
    const Dense cross = innerProducts(comm, x, y);
    if (std::abs(cross(0, 1) - conjugate(cross(1, 0))) + std::abs(std::imag(cross(0, 0))) > 1e-9 * norm) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  format("%s is not Hermitian (symmetric): x^H %s y and conj(y^H %s x) differ. "
                         "Symmetrize it, or use a solver for non-Hermitian problems",
                         name, name, name));
    }
    if (semidefinite && std::real(cross(0, 0)) < -1e-9 * norm) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  "B is not positive semidefinite: x^H B x is negative for some x. Check its sign");
    }
    if (norm == 0) break;
    scale<Scalar>(y, 1 / norm);
  }
  return norm;
}

}  // namespace

template <class T>
void multiplyByParts(const Layout& layout, Mat matrix, View<T> x, View<T> y) {
  if constexpr (std::is_same_v<T, Scalar>) {
    multiply(matrix, x, y);
  } else {
    const Dense part = layout.allocate(x.cols), image = layout.allocate(x.cols);
    fill<T>(y, 0);
    for (int k = 0; k < realsIn<T>; ++k) {
      const Complex unit = k == 0 ? Complex(1, 0) : Complex(0, 1);
      for (int j = 0; j < x.cols; ++j) {
        for (int i = 0; i < x.rows; ++i) part(i, j) = realDot(unit, x(i, j));
      }
      multiply(matrix, part, image);
      for (int j = 0; j < x.cols; ++j) {
        for (int i = 0; i < x.rows; ++i) y(i, j) += narrowTo<T>(unit * image(i, j));
      }
    }
  }
}

Scales probeOperators(const Layout& layout, Mat a, Mat b) {
  Scales scales;
  scales.normA = probeNorm(layout, a, "A", false);
  scales.normB = b == nullptr ? 1 : probeNorm(layout, b, "B", true);
  if (scales.normA > 0 && scales.normB > 0)
    scales.smallest = scales.typical = scales.stiffest = scales.largest = scales.normA / scales.normB;
  scales.a.assign(layout.localRows(), scales.normA > 0 ? scales.normA : scales.normB);
  scales.units.assign(layout.localRows(), 1);
  scales.b.assign(layout.localRows(), scales.normB);
  if (b == nullptr) {
    scales.highest = 1.5 * scales.typical;  // the power method comes from below
    scales.lowest = -scales.highest;
  }
  return scales;
}

template void multiplyByParts(const Layout&, Mat, View<double>, View<double>);
template void multiplyByParts(const Layout&, Mat, View<Complex>, View<Complex>);

}  // namespace zolo
