#include "ksp/least_squares.h"

#include "dense/lapack.h"

namespace zolo {

using Small = Matrix<Complex>;

namespace {

/// x becomes q^H x. Column-wise GMRES makes millions of 2 by 2 products, which are too small for BLAS.
void applyAdjoint(View<Complex> q, View<Complex> x) {
  if (q.rows != 2) {
    copy(product(Op::adjoint, q, x), x);
    return;
  }
  for (int j = 0; j < x.cols; ++j) {
    const Complex upper = x(0, j), lower = x(1, j);
    for (int i = 0; i < 2; ++i) x(i, j) = std::conj(q(0, i)) * upper + std::conj(q(1, i)) * lower;
  }
}

}  // namespace

void ShiftedLeastSquares::rotate(View<Complex> x) const {
  bool reached = false;  // a self-adjoint operator leaves zeros above its three diagonals of blocks
  for (const Step& step : steps_) {
    const View<Complex> part = x.rowRange(step.offset, step.rotation.rows);
    reached = reached || frobeniusNorm(part) != 0;
    if (reached) applyAdjoint(step.rotation, part);
  }
}

void ShiftedLeastSquares::update(const Arnoldi& arnoldi) {
  const std::vector<int>& offsets = arnoldi.offsets();
  for (int k = sizeOf(steps_); k < arnoldi.steps(); ++k) {
    const int offset = offsets[k], width = offsets[k + 1] - offset, height = offsets[k + 2] - offset;
    Small column = Small::copyOf(arnoldi.hessenberg().block(0, offset, offset + height, width));
    const double noise = 4 * epsilon * (frobeniusNorm(column) + std::abs(shift_));
    for (int j = 0; j < width; ++j) column(offset + j, j) += shift_;
    rotate(column);
    Small rotation = factorQr(column.rowRange(offset, height));
    for (int j = 0; j < width; ++j) {
      if (std::abs(column(offset + j, j)) <= noise)
        column(offset + j, j) = 0;  // singular: there is no finite solution
    }
    const Small rhs = product(Op::adjoint, rotation.rowRange(0, width), pending_);
    pending_ = Small::copyOf(rhs.rowRange(width, height - width));
    steps_.push_back({offset, std::move(rotation), std::move(column), Small::copyOf(rhs.rowRange(0, width))});
  }
}

Small ShiftedLeastSquares::rotatedRhs() const {
  Small result(steps_.empty() ? 0 : steps_.back().offset + steps_.back().rhs.rows, pending_.cols);
  for (const Step& step : steps_) copy(step.rhs, result.rowRange(step.offset, step.rhs.rows));
  return result;
}

void ShiftedLeastSquares::backSubstitute(View<Complex> y) const {
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    const View<Complex> part = y.rowRange(step->offset, step->triangle.cols);
    solveUpper(step->triangle.rowRange(step->offset, part.rows), part);
    gemm(-1, Op::plain, step->triangle.rowRange(0, step->offset), Op::plain, part, 1,
         y.rowRange(0, step->offset));
  }
}

Small ShiftedLeastSquares::minimizer() const {
  Small y = rotatedRhs();
  backSubstitute(y);
  return y;
}

ShiftedLeastSquares::Restart ShiftedLeastSquares::restartAlong(Block directions) const {
  const Small rotated = Small::copyOf(directions);
  rotate(rotated);
  Small y = rotatedRhs();
  const View<Complex> square = rotated.rowRange(y.rows, rotated.cols);
  Small residual = product(Op::adjoint, factorQr(square), pending_);
  solveUpper(square, residual);
  gemm<Complex>(-1, Op::plain, rotated.rowRange(0, y.rows), Op::plain, residual, 1, y);
  backSubstitute(y);
  return {std::move(y), std::move(residual)};
}

}  // namespace zolo
