// The update of one block by rows of another. Most are small and all are scattered, so a kernel that reads
// the rows in place and subtracts where they belong beats GEMM and a scatter.
#pragma once

#include <cstddef>

#include "dense/matrix.h"

namespace zolo::supernodal {

/// target(rows[j], rows[i]) -= sum_k partner(k,j) tall(k,i), at least for i >= j. The views are of row-major
/// blocks, transposed, and `rows` ascend.
template <class T>
void subtractUpdate(View<T> tall, View<T> partner, const int* rows, View<T> target, Buffer<double>& work);

}  // namespace zolo::supernodal
