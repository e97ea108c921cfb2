// Pivoting inside the diagonal block of a Hermitian supernode. It changes no structure, and leaves one chance
// of a tiny pivot to each supernode in place of one to each column.
#pragma once

#include <cstdint>

#include "dense/matrix.h"
#include "dense/simd.h"
#include "supernodal/analysis.h"

namespace zolo::supernodal {

/// Step k of a supernode's elimination exchanges its unknown k with this one, as in LAPACK.
using Exchange = std::uint8_t;
static_assert(maxWidth <= 256);

/// The sweeps keep narrower blocks in registers, in their given order.
inline constexpr int narrowestPivoted = 9;

/// Turns the lower triangle of a row-major square into L, with P M P^T = L D L^H. `work` has room for the
/// square.
template <class T>
void eliminateWithPivoting(View<T> square, T* pivots, Exchange* exchanges, T* work);

ZOLO_BEGIN_KERNELS

/// Call swap(k, other) so as to apply P, or its inverse. Null stands for the identity.
template <class Swap>
void exchange(const Exchange* exchanges, int count, Swap swap) {
  for (int k = 0; exchanges != nullptr && k < count; ++k) {
    if (exchanges[k] != k) swap(k, exchanges[k]);
  }
}

template <class Swap>
void exchangeBack(const Exchange* exchanges, int count, Swap swap) {
  for (int k = count - 1; exchanges != nullptr && k >= 0; --k) {
    if (exchanges[k] != k) swap(k, exchanges[k]);
  }
}

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
