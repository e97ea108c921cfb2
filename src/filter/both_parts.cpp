#include "filter/both_parts.h"

#include "dense/lapack.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Limits on how much a solve's errors may grow in the image inferred from it. The growth is below 2 unless
/// the block nearly loses rank. A warm block does that once it spans the wanted eigenvectors, which is
/// harmless: their components in the spoilt directions are as small as the growth is large.
constexpr double coldMagnification = 100, warmMagnification = 1e11;

Matrix<Complex> joinHalves(Block parts) {
  Matrix<Complex> joined(parts.rows, parts.cols / 2);
  forEntries<Complex>(joined, [&](int i, int j) {
    joined(i, j) = {std::real(parts(i, j)), std::real(parts(i, joined.cols + j))};
  });
  return joined;
}

Matrix<Complex> conjugateOf(View<Complex> a) {
  Matrix<Complex> result = Matrix<Complex>::copyOf(a);
  conjugateEntries<Complex>(result);
  return result;
}

}  // namespace

BothParts::BothParts(const Pencil& pencil, Resolvent& pair, Block start, Block locked, bool warm)
    : comm_(pencil.comm()),
      pair_(pair),
      start_(start),
      half_(start.cols / 2),
      mostMagnification_(warm ? warmMagnification : coldMagnification) {
  const Block left = start.columns(0, half_), right = start.columns(half_, half_);
  Dense weighted;
  if (locked.cols > 0) projectOut(comm_, locked, pencil.weighted(left, weighted), left);
  copy(pencil.weighted(left, weighted), right);
  copy(right, left);
  fill<Scalar>(right, 0);
  solve(start);
}

void BothParts::solve(Block parts) {
  comm_.together([&] { pair_.solve(Resolvent::Mode::bothParts, parts, parts); });
}

bool BothParts::writeImage(const Arnoldi& arnoldi) {
  abandoned_ = abandoned_ || arnoldi.width() < 2 * half_;
  if (abandoned_) return false;
  if (arnoldi.steps() == 0) {
    image_ = joinHalves(innerProducts(comm_, arnoldi.newest().bx, start_));
    imageOfConjugate_ = Small::copyOf<Complex>(image_);
  }
  abandoned_ = !chooseContinuation(arnoldi.size());
  if (abandoned_) {
    inform("the block is losing rank; using one part of each solve from here on");
    return false;
  }
  const Dense mix(2 * half_, 2 * half_);
  for (int j = 0; j < half_; ++j) {
    for (int i = 0; i < mix.rows; ++i) {
      mix(i, j) = rotation_(i, half_ + j).real();
      mix(i, half_ + j) = rotation_(i, half_ + j).imag();
    }
  }
  combine(1, arnoldi.newest().bx, mix, 0, arnoldi.image());
  solve(arnoldi.image());
  return true;
}

void BothParts::addImage(double factor, View<Complex> x, View<Complex> y) const {
  for (int block = 0; block < sizeOf(columns_); ++block) {
    const View<Complex> column = columns_[block];
    gemm(factor, Op::plain, column, Op::plain, x.rowRange(block * column.cols, column.cols), 1,
         y.rowRange(0, column.rows));
  }
}

Matrix<Complex> BothParts::projectResolvent(Block coordinates) const {
  const Small x = Small::copyOf(coordinates), image = Small::zeros(x.rows, x.cols);
  const int size = 2 * half_ * sizeOf(columns_);
  addImage(1, x, image);
  Small result = product<Complex>(Op::transpose, x.rowRange(0, size), image.rowRange(0, size));
  scale<Complex>(result, std::abs(pair_.pole().weight) / pair_.pole().weight);
  return result;
}

/// By partial fractions, W conj(W x) = (conj(omega) W conj(x) - omega conj(W x)) / (sigma - conj(sigma)).
/// Less its part in the earlier blocks, that gives W on half of the newest. Solving for the orthogonal half
/// keeps the errors from growing with the steps.
bool BothParts::chooseContinuation(int size) {
  const int width = 2 * half_;
  const Complex omega = 2.0 * pair_.pole().weight, across(0, 2 * pair_.pole().position.imag());
  const Small conjugated = conjugateOf(image_);
  Small known = Small::zeros(size + width, half_);
  addScaled<Complex>(std::conj(omega) / across, imageOfConjugate_, known);
  addScaled<Complex>(-omega / across, conjugated, known);
  addImage(-1, conjugated, known);

  const Small triangle = Small::copyOf(conjugated.rowRange(size, width)), inverse = Small::identity(half_);
  const Small message = Small::zeros(width, width + 1);  // the rotation, and whether it is sound
  copy<Complex>(factorQr<Complex>(triangle), message.columns(0, width));
  solveUpper(triangle.rowRange(0, half_), inverse);
  knownImage_ = product<Complex>(known, inverse);
  for (int j = 0; j < half_; ++j) scale(inverse.rowRange(j, 1), frobeniusNorm(image_.columns(j, 1)));
  message(0, width) = frobeniusNorm<Complex>(inverse) < mostMagnification_ * std::sqrt(half_) ? 1 : 0;
  comm_.broadcastBytes(message.data, sizeof(Complex) * (message.stride * width + 1), 0);
  rotation_ = Small::copyOf(message.columns(0, width));
  return message(0, width) != 0.0;
}

void BothParts::translate(Block coordinates) {
  image_ = joinHalves(coordinates);
  const Small rotated = Small::zeros(coordinates.rows, 2 * half_);
  copy<Complex>(knownImage_, rotated.block(0, 0, knownImage_.rows, half_));
  copy<Complex>(image_, rotated.columns(half_, half_));
  const View<Complex> column = columns_.emplace_back(rotated.rows, rotated.cols);
  gemm<Complex>(1, Op::plain, rotated, Op::adjoint, rotation_, 0, column);
  imageOfConjugate_ = product<Complex>(column, conjugateOf(rotation_.columns(half_, half_)));
  forEntries(coordinates, [&](int i, int j) { coordinates(i, j) = column(i, j).real(); });
}

}  // namespace zolo
