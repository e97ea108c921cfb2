
#include "dense/lapack.h"

extern "C" {
using Length = std::size_t;
void dsytrd_(const char*, const int*, double*, const int*, double*, double*, double*, double*, const int*,
             int*, Length);
void dorgtr_(const char*, const int*, double*, const int*, const double*, double*, const int*, int*, Length);
void dstedc_(const char*, const int*, double*, double*, double*, const int*, double*, const int*, int*,
             const int*, int*, Length);
void dlaed1_(const int*, double*, double*, const int*, int*, double*, const int*, double*, int*, int*);
}

namespace zolo {

bool tridiagonalEigen(double* diagonal, double* beside, View<double> vectors, int* order) {
  constexpr int fewestRows = 64;  // fewer take less time than handing them over
  const int n = vectors.rows, stride = static_cast<int>(vectors.stride), half = n / 2;
  const int workSize = n * n + 4 * n + 1, indexSize = 5 * n + 3;
  const Buffer<double> work(workSize);
  std::vector<int> indices(indexSize);
  int info = 0;
  if (threadCount() == 1 || n < fewestRows) {
    dstedc_("I", &n, diagonal, beside, vectors.data, &stride, work.data(), &workSize, indices.data(),
            &indexSize, &info, 1);
    std::iota(order, order + n, 1);
    return info == 0;
  }
  double coupling = beside[half - 1];
  diagonal[half - 1] -= std::abs(coupling);
  diagonal[half] -= std::abs(coupling);
  std::array<bool, 2> solved{};
  onCrews(evenCrews(2), [&](int k) {
    const int first = k * half, size = k == 0 ? half : n - half;
    solved[k] = tridiagonalEigen(diagonal + first, beside + first, vectors.block(first, first, size, size),
                                 order + first);
  });
  if (!solved[0] || !solved[1]) return false;
  dlaed1_(&n, diagonal, vectors.data, &stride, order, &coupling, &half, work.data(), indices.data(), &info);
  return info == 0;
}

std::vector<double> symmetricEigenInThreads(View<double> a) {
  const int n = a.rows, workSize = 64 * n;
  double norm = std::numeric_limits<double>::min();
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i <= j; ++i) norm = std::max(norm, std::abs(a(i, j)));
  }
  // The merges take entries of about 1 for granted.
  const Matrix<double> q(n, n), vectors(n, n);
  forEntries(a, [&](int i, int j) {
    q(i, j) = i <= j ? a(i, j) / norm : 0;
    vectors(i, j) = 0;
  });
  std::vector<double> diagonal(n), beside(n), reflectors(n), work(workSize);
  std::vector<int> order(n);
  const int stride = static_cast<int>(q.stride);
  int info = 0;
  dsytrd_("U", &n, q.data, &stride, diagonal.data(), beside.data(), reflectors.data(), work.data(), &workSize,
          &info, 1);
  bool solved = false;
  onCrews({threadCount() - 1, 1}, [&](int k) {
    if (k == 0) solved = tridiagonalEigen(diagonal.data(), beside.data(), vectors, order.data());
    if (k == 1) dorgtr_("U", &n, q.data, &stride, reflectors.data(), work.data(), &workSize, &info, 1);
  });
  if (!solved || info != 0) return {};
  std::vector<double> values(n);
  for (int j = 0; j < n; ++j) values[j] = norm * diagonal[--order[j]];
  gemm<double>(1, Op::plain, q, Op::plain, selectColumns<double>(vectors, order), 0, a);
  return values;
}

}  // namespace zolo
