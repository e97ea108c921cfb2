// BLAS and LAPACK on views, for double and Complex whatever PETSc's scalar is.
#pragma once

#include <functional>
#include <stdexcept>
#include <vector>

#include "dense/matrix.h"

namespace zolo {

enum class Op : char { plain = 'N', transpose = 'T', adjoint = 'C' };

struct NotFinite : std::runtime_error {
  NotFinite()
      : std::runtime_error("A projected matrix is not finite; scale A and B to moderate magnitudes") {}
};

/// c = alpha op(a) op(b) + beta c
template <class T>
void gemm(double alpha, Op opA, View<T> a, Op opB, View<T> b, double beta, View<T> c);

template <class T>
Matrix<T> product(Op opA, View<T> a, View<T> b) {
  Matrix<T> c(opA == Op::plain ? a.rows : a.cols, b.cols);
  gemm<T>(1, opA, a, Op::plain, b, 0, c);
  return c;
}

template <class T>
Matrix<T> product(View<T> a, View<T> b) {
  return product(Op::plain, a, b);
}

/// Ascending eigenvalues of the Hermitian matrix in a's upper triangle; a is replaced by the eigenvectors.
/// Throws NotFinite when an entry is not.
template <class T>
std::vector<double> hermitianEigen(View<T> a);

/// Picks indices into ascending eigenvalues.
using Chooser = std::function<std::vector<int>(const std::vector<double>&)>;

/// Some b-orthonormal eigenvectors of the pencil in the lower triangles, which it overwrites. An empty b is
/// the identity. Only the chosen vectors are transformed back. There are none if LAPACK fails, as it does on
/// an indefinite b. OpenBLAS may read one column beyond each matrix.
template <class T>
Matrix<T> chosenEigenvectors(View<T> a, View<T> b, const Chooser& choose);

/// Replaces a by R and returns the square unitary Q of a = Q R.
template <class T>
Matrix<T> factorQr(View<T> a);

/// b = a^-1 b, which overwrites a. False if that is singular.
[[nodiscard]] bool solveSquare(View<double> a, View<double> b);

/// b = r^-1 b for upper triangular r.
void solveUpper(View<Complex> r, View<Complex> b);

/// Turns the diagonal of a tridiagonal matrix with entries up to about 1 into its eigenvalues, and the zeros
/// in `vectors` into their vectors. `order` sorts them, counting from 1. False if LAPACK fails.
bool tridiagonalEigen(double* diagonal, double* beside, View<double> vectors, int* order);

/// hermitianEigen of a finite real matrix by LAPACK's divide and conquer, with its independent steps side by
/// side. Empty if that fails, which leaves `a` as it was.
std::vector<double> symmetricEigenInThreads(View<double> a);

}  // namespace zolo
