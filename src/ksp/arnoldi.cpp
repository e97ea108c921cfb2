#include "ksp/arnoldi.h"

#include "dense/lapack.h"
#include "dense/random.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Most of the capacity is never used, so its pages are taken a block at a time.
void touch(Block x) { touchPages(x.data, sizeof(Scalar) * x.stride * x.cols, x.cols); }

}  // namespace

Arnoldi::Arnoldi(const Layout& layout, Mat innerProduct, bool selfAdjoint)
    : layout_(layout), orthonormalizer_(layout, innerProduct), selfAdjoint_(selfAdjoint) {}

Dense Arnoldi::start(Block first, int capacity, Block locked) {
  capacity = std::max(first.cols, std::min(capacity, layout_.total()));
  layout_.comm().together([&] {
    basis_.reshape(layout_.localRows(), capacity + first.cols);
    hessenberg_.reshape(capacity + first.cols, capacity);
  });
  touch(basis_.columns(0, 2 * first.cols));
  locked_ = locked;
  copy(first, basis_.columns(0, first.cols));
  Orthonormalizer::Result result =
      orthonormalizer_.run({locked}, basis_.columns(0, first.cols), weighted_[0]);
  newest_ = result.vectors;
  previousWeighted_ = {};
  partial_ = delayed_ = restarted_ = false;
  leftParts_ = {};
  turn_ = 0;
  operatorNorm_ = 0;
  drift_ = {};
  offsets_ = {0, width()};
  return std::move(result.factor);
}

/// Estimates the loss of orthogonality (drift). Each step multiplies it by the operator's norm times the
/// stretch of the normalization. The operator's errors add to it, and show as asymmetry in H's diagonal
/// block. Parts along converged Ritz vectors are the ones that grow.
void Arnoldi::trackDrift(Block column, double stretch) {
  const Block diagonal = column.rowRange(size(), width());
  asymmetry_ = 0;
  for (int j = 0; j < diagonal.cols; ++j) {
    operatorNorm_ = std::max(operatorNorm_, frobeniusNorm(column.columns(j, 1)));
    for (int i = 0; i < j; ++i)
      asymmetry_ = std::max(asymmetry_, std::abs(diagonal(i, j) - conjugate(diagonal(j, i))));
  }
  drift_ = {stretch * driftPerStretch(), drift_[0]};
}

double Arnoldi::driftPerStretch() const { return operatorNorm_ * (drift_[0] + epsilon) + asymmetry_; }

/// Adds the newest block to a random sketch that measures the drift. For wide blocks that is cheap, and
/// trackDrift's estimate is a thousandfold off.
void Arnoldi::sketchNewest() {
  constexpr int sketchColumns = 4;  // all of them are unlikely to miss a direction
  if (steps() == 0) fill<Scalar>(layout_.reshape(sketch_, sketchColumns), 0);
  const Dense mix(width(), sketchColumns);
  RandomColumns(steps() + 1).fill<Scalar>(mix);
  combine(1, newest_.x, mix, 1, sketch_);
}

void Arnoldi::extend(Shortcut* shortcut) {
  if (partial_ && loose_) sketchNewest();
  Orthonormalizer::Against against{locked_, basis()};
  if (selfAdjoint_) against.recent = {newest_.bx};
  // With three terms in the recurrence, it takes two clean blocks in a row to stop the drift.
  const bool threeTerms = shortcut == nullptr, cleaning = threeTerms && drift_[1] > drift_[0];
  if (selfAdjoint_ && threeTerms && previousWeighted_.cols > 0) against.recent.push_back(previousWeighted_);
  // Beyond these limits, one round cannot normalize a block and orthogonalize it to the last two accurately.
  const double mostStretch = loose_ ? 1e5 : 1e4;
  against.harmlessCondition = loose_ ? infinity : 100;
  if (partial_ && loose_ && steps() > 0) {
    against.harmlessStretch = mostStretch / operatorNorm_;
    against.sketch = sketch_;
    against.harmlessDrift = looselyOrthogonal;
  } else if (partial_ && steps() > 1 && !cleaning) {
    against.harmlessStretch = std::min(mostStretch / operatorNorm_, semiOrthogonal / driftPerStretch());
  }
  against.mayLeaveParts = delayed_;
  Orthonormalizer::Result result = orthonormalizer_.run(against, image(), weighted_[++turn_ % 3]);
  const Block column = hessenberg_.columns(size(), width());
  fill<Scalar>(column, 0);
  copy(result.coefficients, column.rowRange(0, result.coefficients.rows));
  copy(result.factor, column.rowRange(result.coefficients.rows, result.factor.rows));
  const Block filled = column.rowRange(0, result.coefficients.rows + result.factor.rows);
  if (shortcut != nullptr) shortcut->translate(filled);
  if (partial_) trackDrift(filled, result.stretch);
  if (leftParts_.cols > 0)
    gemm<Scalar>(-1, Op::plain, hessenberg(), Op::plain, leftParts_, 1, column.rowRange(0, size() + width()));
  leftParts_ = std::move(result.leftParts);
  previousWeighted_ = newest_.bx;
  newest_ = result.vectors;
  offsets_.push_back(offsets_.back() + width());
  if (!full()) touch(image());
}

Dense Arnoldi::finish(Block coordinates) {
  basis_.cols = transform(basis(), coordinates).cols;
  weighted_ = {};
  return std::move(basis_);
}

void Arnoldi::restart(Block kept) {
  const int m = size(), w = width();
  const Dense image = product<Scalar>(hessenberg(), kept);
  transform(basis_.columns(0, m), kept);
  const Block moved = basis_.columns(kept.cols, w);
  copy(newest_.x, moved);
  newest_ = orthonormalizer_.weigh(moved, weighted_[turn_ % 3]);
  leftParts_ = {};
  previousWeighted_ = {};
  offsets_ = {0, kept.cols, kept.cols + w};
  restarted_ = true;
  fill<Scalar>(hessenberg_, 0);
  copy(product(Op::adjoint, kept, image.rowRange(0, m)), hessenberg_.block(0, 0, kept.cols, kept.cols));
  copy(image.rowRange(m, w), hessenberg_.block(kept.cols, 0, w, kept.cols));
}

}  // namespace zolo
