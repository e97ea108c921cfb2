#include "extraction/ritz_values.h"

#include "dense/lapack.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// The eigenvectors of a matrix that is symmetric except for the basis's loss of orthogonality. The skew part
/// is that loss times the gaps between eigenvalues, so a first-order correction is enough.
Dense eigenvectorsOf(Comm comm, View<double> matrix) {
  constexpr double mostCorrection = 10 * Arnoldi::semiOrthogonal;  // a larger one is rounding over a tiny gap
  const int size = matrix.cols;
  Dense vectors(size, size);
  const Dense skew(size, size);
  forEntries<double>(matrix, [&](int i, int j) {
    vectors(i, j) = (matrix(i, j) + matrix(j, i)) / 2;
    skew(i, j) = (matrix(i, j) - matrix(j, i)) / 2;
  });
  const std::vector<double> values = sharedEigen(comm, vectors);
  const Dense correction = product<Scalar>(Op::adjoint, vectors, product<Scalar>(skew, vectors));
  forEntries<Scalar>(correction, [&](int i, int j) {
    const double gap = values[j] - values[i];
    const Scalar part = correction(i, j);
    correction(i, j) = i == j ? 1 : std::abs(part) < mostCorrection * std::abs(gap) ? part / gap : 0;
  });
  return product<Scalar>(vectors, correction);
}

}  // namespace

RitzValues::RitzValues(Comm comm, const Arnoldi& arnoldi) : vectors_(arnoldi.size(), arnoldi.size()) {
  const Timed timed(Phase::ritz);
  const Block h = arnoldi.hessenberg();
  const int m = arnoldi.size();
  // The lower triangle is block tridiagonal, whatever reorthogonalization has added above.
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i <= j; ++i) vectors_(i, j) = conjugate(h(j, i));
  }
  values_ = sharedEigen(comm, vectors_);
  const Dense leftOver = product<Scalar>(h.rowRange(m, arnoldi.width()), vectors_);
  for (int i = 0; i < m; ++i) residuals_.push_back(frobeniusNorm(leftOver.columns(i, 1)));
  comm.broadcast(residuals_);
}

Dense RitzValues::vectors(const std::vector<int>& chosen) const {
  return selectColumns<Scalar>(vectors_, chosen);
}

Dense RitzValues::invariantVectors(const Arnoldi& arnoldi, const std::vector<int>& chosen) const {
  const int m = sizeOf(values_);
  Dense picked = vectors(chosen);
  // These are eigenvectors of H's tridiagonal part. A first-order correction makes their span invariant under
  // H itself, which undoes the basis's loss of orthogonality.
  const Dense parts =
      product<Scalar>(Op::adjoint, vectors_, product<Scalar>(arnoldi.hessenberg().rowRange(0, m), picked));
  for (int k = 0; k < picked.cols; ++k) {
    for (int j = 0; j < m; ++j) {
      const double gap = values_[chosen[k]] - values_[j];
      parts(j, k) = std::abs(parts(j, k)) < 1e-5 * std::abs(gap) ? parts(j, k) / gap : 0;
    }
    for (const int i : chosen) parts(i, k) = 0;
  }
  gemm<Scalar>(1, Op::plain, vectors_, Op::plain, parts, 1, picked);
  return picked;
}

Dense RitzValues::coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const {
  const Dense picked = invariantVectors(arnoldi, chosen);
  for (int k = 0; k < picked.cols; ++k) scale(picked.columns(k, 1), 1 / values_[chosen[k]]);
  return product<Scalar>(arnoldi.hessenberg(), picked);
}

bool separateMixtures(Comm comm, const BothParts& bothParts, Block coordinates) {
  if (bothParts.abandoned() || coordinates.cols == 0) return false;
  const Timed timed(Phase::ritz);
  const Matrix<Complex> resolvent = bothParts.projectResolvent(coordinates);
  // The real part of 1 / (lambda - sigma), over the imaginary part, rises linearly with lambda.
  const Matrix<double> quotient(coordinates.cols, coordinates.cols),
      divisor(coordinates.cols, coordinates.cols);
  forEntries<Complex>(resolvent, [&](int i, int j) {
    SplitView{quotient, divisor}.set(i, j, resolvent(i, j));
  });
  if (comm.any(!solveSquare(divisor, quotient) || !std::isfinite(frobeniusNorm<double>(quotient))))
    return false;
  const Dense vectors = eigenvectorsOf(comm, quotient);
  comm.broadcastBytes(vectors.data, sizeof(Scalar) * vectors.stride * vectors.cols, 0);
  copy<Scalar>(product<Scalar>(coordinates, vectors), coordinates);
  return true;
}

}  // namespace zolo
