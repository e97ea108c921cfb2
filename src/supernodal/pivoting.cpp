#include "supernodal/pivoting.h"

#include "supernodal/update.h"

namespace zolo::supernodal {
ZOLO_BEGIN_KERNELS
namespace {

/// A pivot must reach this part of the largest remaining diagonal entry. Most do so in their given order.
constexpr float acceptablePivot = 0.5;

template <class Real>
int choosePivot(const Real* diagonal, int first, int end) {
  int best = first;
  auto largest = std::abs(diagonal[first]) / acceptablePivot;
  for (int i = first + 1; i < end; ++i) {
    if (std::abs(diagonal[i]) > largest) largest = std::abs(diagonal[best = i]);
  }
  return best;
}

}  // namespace

template <class T>
void eliminateWithPivoting(View<T> square, T* pivots, Exchange* exchanges, T* work) {
  simd::dispatch([&](auto /*lanes*/) {
    using Real = RealOf<T>;
    const int n = square.rows;
    const View<T> l{work, n, n, n};
    std::array<Real, maxWidth> diagonal;
    std::array<int, maxWidth> given;
    std::array<T, maxWidth> scaledRow;
    for (int i = 0; i < n; ++i) diagonal[given[i] = i] = std::real(square(i, i));
    for (int j = 0; j < n; ++j) {
      const int best = choosePivot(diagonal.data(), j, n);
      exchanges[j] = static_cast<Exchange>(best);
      std::swap(diagonal[j], diagonal[best]);
      std::swap(given[j], given[best]);
      for (int k = 0; k < j; ++k) {
        std::swap(l(j, k), l(best, k));
        scaledRow[k] = std::real(pivots[k]) * conjugate(l(j, k));
      }
      for (int i = j + 1; i < n; ++i)
        l(i, j) = given[i] > given[j] ? square(given[j], given[i]) : conjugate(square(given[i], given[j]));
      for (int k = 0; k < j; ++k) {
        const T factor = scaledRow[k];
        for (int i = j + 1; i < n; ++i) l(i, j) -= times(l(i, k), factor);
      }
      pivots[j] = diagonal[j];
      const Real inverse = 1 / diagonal[j];
      for (int i = j + 1; i < n; ++i) {
        const T unscaled = l(i, j);
        l(i, j) = inverse * unscaled;
        diagonal[i] -= std::real(times(l(i, j), conjugate(unscaled)));
      }
    }
    for (int i = 0; i < n; ++i) {
      for (int k = 0; k < i; ++k) square(k, i) = l(i, k);
    }
  });
}

ZOLO_END_KERNELS

template void eliminateWithPivoting(View<float>, float*, Exchange*, float*);
template void eliminateWithPivoting(View<double>, double*, Exchange*, double*);
template void eliminateWithPivoting(View<Complex>, Complex*, Exchange*, Complex*);
#if ZOLO_COMPLEX
template void eliminateWithPivoting(View<SingleComplex>, SingleComplex*, Exchange*, SingleComplex*);
#endif

}  // namespace zolo::supernodal
