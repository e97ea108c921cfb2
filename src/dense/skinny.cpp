#include "dense/skinny.h"

#include "dense/simd.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
namespace zolo {
ZOLO_BEGIN_KERNELS
namespace {

/// Rows of y that stay in the first and in the second cache while x streams past.
constexpr int strip = 384, longStrip = 16 * strip, cachedEntries = 8 * longStrip;

/// Columns of y in a tile. With three of x, their sums fill three quarters of the registers.
template <class Lanes>
constexpr int tileWidth = Lanes::manyRegisters ? 8 : 4;

/// Calls action(first, width) on tiles that cover so many columns, with the width as a constant.
template <class Lanes, class Action>
void forTiles(int columns, Action action) {
  int j = 0;
  if constexpr (tileWidth < Lanes >> 4) {
    for (; j + tileWidth<Lanes> <= columns; j += tileWidth<Lanes>)
      action(j, std::integral_constant<int, tileWidth<Lanes>>{});
  }
  for (; j < columns; j += 4) simd::withConstant<4>(columns - j, [&](auto width) { action(j, width); });
}

/// Adds I by J inner products over whole vectors, and meanwhile fetches the next I columns of x.
template <class Lanes, int I, int J>
void innerTile(View<double> x, View<double> y, View<double> c, bool fetch) {
  typename Lanes::Vector sums[I][J] = {}, left[I], right;
  const std::ptrdiff_t ahead = fetch ? I * x.stride : 0;
  for (int r = 0; r < x.rows; r += Lanes::count) {
#pragma GCC unroll 8
    for (int i = 0; i < I; ++i) {
      Lanes::load(left[i], &x(r, i));
      __builtin_prefetch(&x(r, i) + ahead, 0, 2);
    }
#pragma GCC unroll 8
    for (int j = 0; j < J; ++j) {
      Lanes::load(right, &y(r, j));
      Lanes::hold(right);
#pragma GCC unroll 8
      for (int i = 0; i < I; ++i) sums[i][j] += left[i] * right;
    }
  }
#pragma GCC unroll 8
  for (int j = 0; j < J; ++j) {
#pragma GCC unroll 8
    for (int i = 0; i < I; ++i) c(i, j) += Lanes::total(sums[i][j]);
  }
}

/// V vectors of rows by J columns of y, from all columns of x.
template <class Lanes, int V, int J>
void combineTile(const double* x, std::ptrdiff_t stride, int depth, const double* c, bool keep,
                 View<double> y) {
  constexpr int n = Lanes::count;
  typename Lanes::Vector sums[V][J] = {}, left[V];
  const auto forEach = [&](auto action) {
#pragma GCC unroll 8
    for (int j = 0; j < J; ++j) {
#pragma GCC unroll 8
      for (int v = 0; v < V; ++v) action(sums[v][j], v, j);
    }
  };
  if (keep) forEach([&](auto& sum, int v, int j) { Lanes::load(sum, &y(v * n, j)); });
  for (int k = 0; k < depth; ++k, x += stride, c += J) {
    for (int line = 0; line < V * n; line += 8) __builtin_prefetch(x + 12 * n + line);
#pragma GCC unroll 8
    for (int v = 0; v < V; ++v) Lanes::load(left[v], x + v * n);
    forEach([&](auto& sum, int v, int j) { sum += left[v] * c[j]; });
  }
  forEach([&](auto& sum, int v, int j) { Lanes::store(sum, &y(v * n, j)); });
}

}  // namespace

void skinnyInnerProducts(View<double> x, View<double> y, View<double> c) {
  fill(c, 0.0);
  const int whole = x.rows - x.rows % simd::widestLanes();
  simd::dispatch([&](auto lanes) {
    for (int first = 0; first < whole; first += strip) {
      const int rows = std::min(strip, whole - first);
      for (int i = 0; i < x.cols; i += 3) {
        simd::withConstant<3>(x.cols - i, [&](auto left) {
          forTiles<decltype(lanes)>(y.cols, [&](int j, auto right) {
            innerTile<decltype(lanes), left, right>(x.block(first, i, rows, left),
                                                    y.block(first, j, rows, right),
                                                    c.block(i, j, left, right), j == 0 && i + 3 < x.cols);
          });
        });
      }
    }
  });
  for (int r = whole; r < x.rows; ++r) {
    for (int j = 0; j < y.cols; ++j) {
      for (int i = 0; i < x.cols; ++i) c(i, j) += x(r, i) * y(r, j);
    }
  }
}

void skinnyCombine(double factor, View<double> x, View<double> c, bool keep, View<double> y) {
  std::vector<double> byTiles(static_cast<std::size_t>(x.cols) * y.cols);
  const int height = 3 * simd::widestLanes(), whole = x.cols == 0 ? 0 : x.rows - x.rows % height,
            rows = std::clamp(cachedEntries / std::max(y.cols, 1) / height, 1, longStrip / height) * height;
  simd::dispatch([&](auto lanes) {
    forTiles<decltype(lanes)>(y.cols, [&](int first, auto width) {
      for (int k = 0; k < x.cols; ++k) {
        for (int j = 0; j < width; ++j) byTiles[first * x.cols + k * width + j] = factor * c(k, first + j);
      }
    });
    // Columns of x that are read side by side. Processors with AVX2 alone lose half their rate beyond 16.
    constexpr int streams = decltype(lanes)::manyRegisters ? 24 : 16;
    for (int first = 0; first < whole; first += rows) {
      for (int k = 0; k < x.cols; k += streams) {
        for (int r = first; r < std::min(first + rows, whole); r += height) {
          forTiles<decltype(lanes)>(y.cols, [&](int j, auto width) {
            combineTile<decltype(lanes), 3, width>(&x(r, k), x.stride, std::min(streams, x.cols - k),
                                                   &byTiles[j * x.cols + k * width], keep || k > 0,
                                                   y.block(r, j, height, width));
          });
        }
      }
    }
  });
  for (int j = 0; j < y.cols; ++j) {
    for (int r = whole; r < x.rows; ++r) {
      double sum = keep ? y(r, j) : 0;
      for (int k = 0; k < x.cols; ++k) sum += x(r, k) * (factor * c(k, j));
      y(r, j) = sum;
    }
  }
}

ZOLO_END_KERNELS
}  // namespace zolo
// NOLINTEND(modernize-avoid-c-arrays)
