// The update of one block by rows of another. Most are small and all are scattered, so a kernel that reads
// the rows in place and subtracts where they belong beats GEMM and a scatter.
#pragma once

#include <cstddef>

#include "dense/matrix.h"
#include "supernodal/analysis.h"

namespace zolo::supernodal {

/// A product without the NaN recovery of std::complex, which keeps loops from being vectorized.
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

/// Entries of work space for an update: complex ones are packed twice, and a strip has up to 32 columns.
inline constexpr int packedSize = 2 * maxWidth * (maxWidth + 32);

/// target(columns[j], rows[i]) -= sum_k partner(k,j) tall(k,i). The views are of row-major blocks,
/// transposed, and the indices ascend. If `rows` is `columns`, entries with i < j may be left out.
template <class T>
void subtractUpdate(View<T> tall, const Partner<T>& partner, const int* rows, const int* columns,
                    View<T> target, T* packed);

}  // namespace zolo::supernodal
