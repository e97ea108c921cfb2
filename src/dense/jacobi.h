// Jacobi's method for Hermitian matrices whose rows differ by many decades. LAPACK's errors are relative to
// the largest entry, and would swamp the small eigenvalues.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "dense/matrix.h"

namespace zolo {

/// Clears a(p,q) by a rotation, which it also applies to the columns of `vectors`.
template <class T>
void rotateAway(View<T> a, View<T> vectors, int p, int q) {
  const double size = std::abs(a(p, q)), first = std::real(a(p, p)), second = std::real(a(q, q)),
               cotangent = (second - first) / (2 * size),
               tangent = std::copysign(1.0, cotangent) / (std::abs(cotangent) + std::hypot(1.0, cotangent)),
               cosine = 1 / std::hypot(1.0, tangent);
  const T sine = a(p, q) / size * (tangent * cosine);
  for (const View<T>& m : {a, vectors}) {
    for (int i = 0; i < m.rows; ++i) {
      const T x = m(i, p), y = m(i, q);
      m(i, p) = cosine * x - conjugate(sine) * y;
      m(i, q) = sine * x + cosine * y;
    }
  }
  a(p, q) = a(q, p) = 0;
  a(p, p) = first - tangent * size;
  a(q, q) = second + tangent * size;
  for (int j = 0; j < a.cols; ++j) {
    a(p, j) = conjugate(a(j, p));
    a(q, j) = conjugate(a(j, q));
  }
}

/// The ascending eigenvalues of a Hermitian matrix, which is replaced by its eigenvectors.
template <class T>
std::vector<double> gradedEigen(Matrix<T>& a) {
  constexpr int mostSweeps = 40;  // the convergence is quadratic, and takes about ten
  const Matrix<T> vectors = Matrix<T>::identity(a.cols);
  bool rotated = true;
  for (int sweep = 0; sweep < mostSweeps && std::exchange(rotated, false); ++sweep) {
    for (int q = 1; q < a.cols; ++q) {
      for (int p = 0; p < q; ++p) {
        if (!(std::abs(a(p, q)) > epsilon * std::sqrt(std::abs(a(p, p))) * std::sqrt(std::abs(a(q, q)))))
          continue;
        rotateAway<T>(a, vectors, p, q);
        rotated = true;
      }
    }
  }
  std::vector<int> order(a.cols);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return std::real(a(i, i)) < std::real(a(j, j)); });
  std::vector<double> values(order.size());
  std::transform(order.begin(), order.end(), values.begin(), [&](int j) { return std::real(a(j, j)); });
  a = selectColumns<T>(vectors, order);
  return values;
}

}  // namespace zolo
