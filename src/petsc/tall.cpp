#include "petsc/tall.h"

#include "dense/lapack.h"
#include "dense/skinny.h"
#include "petsc/events.h"

namespace zolo {
namespace {

void logProduct(double rows, double depth, double cols) {
  logFlops((isComplex<Scalar> ? 8 : 2) * rows * depth * cols);
}

template <class T>
void multiplyAdjoint(View<T> x, View<T> y, View<T> c) {
  if constexpr (!isComplex<T>) {
    if (y.cols <= widestSkinny) return skinnyInnerProducts(x, y, c);
  }
  gemm(1, Op::adjoint, x, Op::plain, y, 0, c);
}

template <class T>
void multiplyAdd(double factor, View<T> x, View<T> c, bool keep, View<T> y) {
  if constexpr (!isComplex<T>) {
    if (y.cols <= widestSkinny) return skinnyCombine(factor, x, c, keep, y);
  }
  gemm(factor, Op::plain, x, Op::plain, c, keep ? 1 : 0, y);
}

}  // namespace

bool hasImaginaryPart(Block x) {
  for (int j = 0; j < x.cols; ++j) {
    if (std::any_of(x.column(j), x.column(j) + x.rows, [](Scalar z) { return std::imag(z) != 0; }))
      return true;
  }
  return false;
}

Dense innerProducts(Comm comm, Block x, Block y) {
  Dense result(x.cols, y.cols);
  multiplyAdjoint<Scalar>(x, y, result);
  logProduct(x.cols, x.rows, y.cols);
  comm.sum(result);
  return result;
}

void combine(double factor, Block x, Block coefficients, double keep, Block y) {
  multiplyAdd(factor, x, coefficients, keep != 0, y);
  logProduct(x.rows, x.cols, y.cols);
}

Block transform(Block x, Block coefficients) {
  const int strip = coefficients.cols <= widestSkinny ? 240 : 960;
  const Dense result(std::min(strip, x.rows), coefficients.cols);
  for (int first = 0; first < x.rows; first += strip) {
    const int rows = std::min(strip, x.rows - first);
    combine(1, x.rowRange(first, rows), coefficients, 0, result.rowRange(0, rows));
    copy(result.rowRange(0, rows), x.block(first, 0, rows, coefficients.cols));
  }
  return x.columns(0, coefficients.cols);
}

std::vector<double> sharedEigen(Comm comm, Dense& matrix) {
  std::vector<double> values(matrix.rows);
  comm.together([&] {
    if (comm.rank() == 0) values = hermitianEigen<Scalar>(matrix);
  });
  comm.broadcastBytes(values.data(), values.size() * sizeof(double), 0);
  const std::size_t entries = matrix.cols == 0 ? 0 : (matrix.cols - 1) * matrix.stride + matrix.rows;
  comm.broadcastBytes(matrix.data, entries * sizeof(Scalar), 0);
  return values;
}

}  // namespace zolo
