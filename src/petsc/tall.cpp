#include "petsc/tall.h"

#include "dense/lapack.h"
#include "dense/simd.h"
#include "dense/skinny.h"
#include "petsc/events.h"

namespace zolo {
namespace {

void logProduct(double rows, double depth, double cols) {
  logFlops((isComplex<Scalar> ? 8 : 2) * rows * depth * cols);
}

void multiplyAdjoint(View<double> x, View<double> y, View<double> c) {
  y.cols <= widestSkinny ? skinnyInnerProducts(x, y, c) : gemm(1, Op::adjoint, x, Op::plain, y, 0, c);
}

/// With AVX-512 the kernel is as fast as GEMM at any width, and twice as fast where the BLAS does not know
/// the processor.
void multiplyAdd(double factor, View<double> x, View<double> c, bool keep, View<double> y) {
  y.cols <= widestSkinny || simd::widestLanes() == 8
      ? skinnyCombine(factor, x, c, keep, y)
      : gemm(factor, Op::plain, x, Op::plain, c, keep ? 1 : 0, y);
}

/// False if there are imaginary parts too.
bool takeRealParts(View<Complex> from, View<double> to) {
  for (int j = 0; j < from.cols; ++j) {
    const double rest = sumOver(from.rows, [z = from.column(j), real = to.column(j)](int i) {
      real[i] = z[i].real();
      return std::abs(z[i].imag());
    });
    if (rest != 0) return false;
  }
  return true;
}

/// The vectors of a real pencil are real in a complex build too. False for any others.
bool multiplyRealParts(View<Complex> x, View<Complex> y, View<Complex> c) {
  constexpr int strip = 768, group = 48;  // rows and columns of x that stay in cache
  const int height = std::min(strip, x.rows);
  const Matrix<double> left(height, group), right(height, y.cols), part(group, y.cols);
  const auto sum = Matrix<double>::zeros(x.cols, y.cols);
  for (int first = 0; first < x.rows; first += strip) {
    const int rows = std::min(strip, x.rows - first);
    if (!takeRealParts(y.rowRange(first, rows), right)) return false;
    for (int j = 0; j < x.cols; j += group) {
      const int count = std::min(group, x.cols - j);
      if (!takeRealParts(x.block(first, j, rows, count), left)) return false;
      multiplyAdjoint(left.block(0, 0, rows, count), right.rowRange(0, rows), part.rowRange(0, count));
      addScaled(1.0, part.rowRange(0, count), sum.rowRange(j, count));
    }
  }
  copy<double>(sum, c);
  return true;
}

[[maybe_unused]] void multiplyAdjoint(View<Complex> x, View<Complex> y, View<Complex> c) {
  if (!multiplyRealParts(x, y, c)) gemm(1, Op::adjoint, x, Op::plain, y, 0, c);
}

[[maybe_unused]] void multiplyAdd(double factor, View<Complex> x, View<Complex> c, bool keep,
                                  View<Complex> y) {
  const Matrix<double> real(c.rows, c.cols);
  takeRealParts(c, real) ? multiplyAdd(factor, asReal(x), real, keep, asReal(y))
                         : gemm(factor, Op::plain, x, Op::plain, c, keep ? 1 : 0, y);
}

}  // namespace

bool hasImaginaryPart(Block x) {
  return sumRows(x.rows, x.cols, [&](int begin, int end) {
           double sum = 0;
           for (int j = 0; j < x.cols; ++j)
             sum +=
                 sumOver(end - begin, [z = x.column(j) + begin](int i) { return std::abs(std::imag(z[i])); });
           return sum;
         }) != 0;
}

Dense sideBySide(const Layout& layout, Block left, Block right) {
  Dense both = layout.allocate(left.cols + right.cols);
  copy(left, both.columns(0, left.cols));
  copy(right, both.columns(left.cols, right.cols));
  return both;
}

void joinNorms(Comm comm, std::vector<double>& norms) {
  if (comm.size() == 1) return;
  std::vector<double> sizes = norms;
  comm.sum(sizes);
  for (int j = 0; j < sizeOf(norms); ++j) norms[j] = sizes[j] > 0 ? squared(norms[j] / sizes[j]) : 0;
  comm.sum(norms);
  for (int j = 0; j < sizeOf(norms); ++j) norms[j] = sizes[j] * std::sqrt(norms[j]);
}

std::vector<double> columnNorms(Comm comm, Block x) {
  std::vector<double> norms(x.cols);
  forEachOnThreads(x.cols, 1.0 * x.rows * x.cols, [&](int j, int /*thread*/) {
    norms[j] = normOver(x.rows, [entries = x.column(j)](int i) { return entries[i]; });
  });
  joinNorms(comm, norms);
  return norms;
}

std::vector<double> columnDots(Comm comm, Block x, Block y) {
  std::vector<double> sums(x.cols);
  for (int j = 0; j < x.cols; ++j) sums[j] = realDot(x.columns(j, 1), y.columns(j, 1));
  comm.sum(sums);
  return sums;
}

Dense innerProducts(Comm comm, Block x, Block y) {
  if (x.cols == 0 || y.cols == 0) return {x.cols, y.cols};
  std::vector<Dense> pieces = mapRows(x.rows, x.cols + y.cols, [&](int begin, int end) {
    Dense piece = Dense::zeros(x.cols, y.cols);
    if (begin < end) multiplyAdjoint(x.rowRange(begin, end - begin), y.rowRange(begin, end - begin), piece);
    return piece;
  });
  forPieces<Scalar>(pieces.front(), [&](int j, int begin, int end) {
    for (int k = 1; k < sizeOf(pieces); ++k) {
      for (int i = begin; i < end; ++i) pieces.front()(i, j) += pieces[k](i, j);
    }
  });
  comm.sum<Scalar>(pieces.front());
  logProduct(x.rows, x.cols, y.cols);
  return std::move(pieces.front());
}

void combine(double factor, Block x, Block coefficients, double keep, Block y) {
  if (x.rows == 0 || (x.cols == 0 && keep != 0)) return;
  forRows(x.rows, x.cols + y.cols, [&](int begin, int end) {
    multiplyAdd(factor, x.rowRange(begin, end - begin), coefficients, keep != 0,
                y.rowRange(begin, end - begin));
  });
  logProduct(x.rows, x.cols, y.cols);
}

Dense projectOut(Comm comm, Block q, Block bx, Block x) {
  Dense parts = innerProducts(comm, q, bx);
  combine(-1, q, parts, 1, x);
  return parts;
}

Block transform(Block x, Block coefficients) {
  const int strip = coefficients.cols <= widestSkinny ? 480 : 960;  // rows whose result stays in cache
  forRows(x.rows, x.cols, [&](int begin, int end) {
    const Dense result(std::min(strip, end - begin), coefficients.cols);
    for (int first = begin; first < end; first += strip) {
      const int rows = std::min(strip, end - first);
      multiplyAdd(1, x.rowRange(first, rows), coefficients, false, result.rowRange(0, rows));
      copy(result.rowRange(0, rows), x.block(first, 0, rows, coefficients.cols));
    }
  });
  logProduct(x.rows, x.cols, coefficients.cols);
  return x.columns(0, coefficients.cols);
}

std::vector<double> sharedEigen(Comm comm, Dense& matrix) {
  std::vector<double> values(matrix.rows);
  comm.onFirst([&] { values = hermitianEigen<Scalar>(matrix); });
  comm.broadcastBytes(values.data(), sizeof(double) * values.size(), 0);
  comm.broadcastBytes(matrix.data, sizeof(Scalar) * matrix.stride * matrix.cols, 0);
  return values;
}

}  // namespace zolo
