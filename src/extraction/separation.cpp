#include "extraction/separation.h"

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
