#include "supernodal/update.h"

#include "dense/simd.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
namespace zolo::supernodal {
namespace {

constexpr int tile = 6;
constexpr int chunk = 10 * tile;  // rows that stay in cache while all strips pass over them

/// Complex products are real ones of twice the depth: the real part of an entry of `tall` multiplies a row of
/// the partner, and its imaginary part i times that row. Strips are two vectors wide.
template <class T>
void packStrips(View<T> partner, int stripColumns, T* packed) {
  for (int first = 0; first < partner.cols;
       first += stripColumns, packed += doublesIn<T> * partner.rows * stripColumns) {
    for (int j = 0; j < stripColumns; ++j) {
      for (int k = 0; k < partner.rows; ++k) {
        const T entry = first + j < partner.cols ? partner(k, first + j) : T(0);
        packed[doublesIn<T> * k * stripColumns + j] = entry;
        if constexpr (isComplex<T>) packed[(2 * k + 1) * stripColumns + j] = {-entry.imag(), entry.real()};
      }
    }
  }
}

template <class Lanes, int Rows, class T>
void updateTile(View<T> tall, const double* strip, const int* rows, const int* columns, int count,
                View<T> target) {
  constexpr int n = Lanes::count, stripColumns = 2 * n / doublesIn<T>;
  typename Lanes::Vector sums[Rows][2] = {}, left, right;
  const auto* entries = reinterpret_cast<const double*>(tall.data);
  const std::ptrdiff_t stride = doublesIn<T> * tall.stride;
#pragma GCC unroll 6
  for (int i = 0; i < Rows; ++i) __builtin_prefetch(&target(columns[0], rows[i]), 1);
  for (int k = 0; k < doublesIn<T> * tall.rows; ++k, strip += 2 * n) {
    Lanes::load(left, strip);
    Lanes::load(right, strip + n);
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
      sums[i][0] += entries[i * stride + k] * left;
      sums[i][1] += entries[i * stride + k] * right;
    }
  }
  const bool adjacent = count == stripColumns && columns[count - 1] - columns[0] == count - 1;
#pragma GCC unroll 6
  for (int i = 0; i < Rows; ++i) {
    if (adjacent) {
      auto* into = reinterpret_cast<double*>(&target(columns[0], rows[i]));
      Lanes::load(left, into);
      Lanes::load(right, into + n);
      Lanes::store(left - sums[i][0], into);
      Lanes::store(right - sums[i][1], into + n);
    } else {
      double parts[2 * n];
      Lanes::store(sums[i][0], parts);
      Lanes::store(sums[i][1], parts + n);
      for (int j = 0; j < count; ++j) {
        target(columns[j], rows[i]) -=
            narrowTo<T>({parts[doublesIn<T> * j], parts[doublesIn<T> * (j + 1) - 1]});
      }
    }
  }
}

}  // namespace

template <class T>
void subtractUpdate(View<T> tall, View<T> partner, const int* rows, View<T> target, Buffer<double>& work) {
  const int stripDoubles = 2 * simd::widestLanes(), stripColumns = stripDoubles / doublesIn<T>;
  const std::size_t stripSize = static_cast<std::size_t>(stripDoubles) * doublesIn<T> * partner.rows;
  double* const packed = work.reserve(stripSize * roundUp(partner.cols, stripColumns) / stripColumns);
  packStrips(partner, stripColumns, reinterpret_cast<T*>(packed));
  simd::dispatch([&](auto lanes) {
    for (int begin = 0; begin < tall.cols; begin += chunk) {
      const int end = std::min(begin + chunk, tall.cols);
      const double* strip = packed;
      for (int j = 0; j < partner.cols; j += stripColumns, strip += stripSize) {
        for (int i = std::max(begin, j); i < end; i += tile) {
          simd::withConstant<tile>(end - i, [&](auto count) {
            updateTile<decltype(lanes), count>(tall.columns(i, count), strip, rows + i, rows + j,
                                               std::min(stripColumns, partner.cols - j), target);
          });
        }
      }
    }
  });
}

template void subtractUpdate(View<double>, View<double>, const int*, View<double>, Buffer<double>&);
template void subtractUpdate(View<Complex>, View<Complex>, const int*, View<Complex>, Buffer<double>&);

}  // namespace zolo::supernodal
// NOLINTEND(modernize-avoid-c-arrays)
