// The update of one block by rows of another. Most are small and all are scattered, so a kernel that reads
// the rows in place and subtracts where they belong beats GEMM and a scatter.
#pragma once

#include <cstddef>

#include "dense/matrix.h"

namespace zolo::supernodal {

/// Without the NaN recovery of std::complex, which keeps loops from being vectorized.
template <class T>
T times(T a, T b) {
  if constexpr (isComplex<T>) {
    return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
  } else {
    return a * b;
  }
}

/// The matrix pivots[k] entries(k,j), or with those entries conjugated.
template <class T>
struct Partner {
  View<T> entries;
  const T* pivots;
  bool conjugated;
};

/// target(rows[j], rows[i]) -= sum_k partner(k,j) tall(k,i), at least for i >= j. The views are of row-major
/// blocks, transposed, and `rows` ascend.
template <class T>
void subtractUpdate(View<T> tall, const Partner<T>& partner, const int* rows, View<T> target,
                    Buffer<T>& work);

}  // namespace zolo::supernodal
