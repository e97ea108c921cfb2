#include "supernodal/update.h"

#include "dense/simd.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
namespace zolo::supernodal {
ZOLO_BEGIN_KERNELS
namespace {

constexpr int tile = 6;  // rows: with strips of two vectors, 12 sums hide the latency of the multiply-adds
constexpr int chunk = 10 * tile;  // rows that stay in cache while all strips pass over them

/// Complex products are real ones of twice the depth: the real part of an entry of `tall` multiplies a row of
/// the partner, and its imaginary part i times that row. Strips are two vectors wide.
template <int Columns, class T>
void packStrips(const Partner<T>& partner, T* packed) {
  const View<T> source = partner.entries;
  for (int first = 0; first < source.cols; first += Columns, packed += realsIn<T> * source.rows * Columns) {
    const int count = std::min(Columns, source.cols - first);
    if (count < Columns) std::fill_n(packed, realsIn<T> * source.rows * Columns, T(0));
    for (int j = 0; j < count; ++j) {
      for (int k = 0; k < source.rows; ++k) {
        const T stored = source(k, first + j),
                entry = times(partner.pivots[k], partner.conjugated ? conjugate(stored) : stored);
        packed[realsIn<T> * k * Columns + j] = entry;
        if constexpr (isComplex<T>) packed[(2 * k + 1) * Columns + j] = {-entry.imag(), entry.real()};
      }
    }
  }
}

/// Works on the first `Vectors` vectors of a strip, and prefetches a cache line from `ahead` at each step.
template <class Lanes, int Rows, int Vectors, class T>
void updateTile(View<T> tall, const RealOf<T>* strip, const int* rows, const int* columns, int count,
                View<T> target, const char*& ahead, int aheadStep) {
  using Real = RealOf<T>;
  constexpr int n = Lanes::count, perVector = n / realsIn<T>;
  typename Lanes::Vector sums[Rows][Vectors] = {}, factors[Vectors];
  const auto* entries = reinterpret_cast<const Real*>(tall.data);
  const std::ptrdiff_t stride = realsIn<T> * tall.stride;
#pragma GCC unroll 6
  for (int i = 0; i < Rows; ++i) {
    __builtin_prefetch(&target(columns[0], rows[i]), 1);
    __builtin_prefetch(&target(columns[count - 1], rows[i]), 1);
  }
  const char* next = ahead;
  for (int k = 0; k < realsIn<T> * tall.rows; ++k, strip += 2 * n) {
    __builtin_prefetch(next += aheadStep, 0, 2);
#pragma GCC unroll 2
    for (int v = 0; v < Vectors; ++v) Lanes::load(factors[v], strip + v * n);
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
#pragma GCC unroll 2
      for (int v = 0; v < Vectors; ++v) sums[i][v] += entries[i * stride + k] * factors[v];
    }
  }
  ahead = next;
#pragma GCC unroll 2
  for (int v = 0; v < Vectors; ++v, columns += perVector, count -= perVector) {
    if (count >= perVector && columns[perVector - 1] - columns[0] == perVector - 1) {
#pragma GCC unroll 6
      for (int i = 0; i < Rows; ++i) {
        auto* into = reinterpret_cast<Real*>(&target(columns[0], rows[i]));
        Lanes::load(factors[0], into);
        Lanes::store(factors[0] - sums[i][v], into);
      }
      continue;
    }
    T parts[Rows][perVector], *into[Rows];
#pragma GCC unroll 6
    for (int i = 0; i < Rows; ++i) {
      Lanes::store(sums[i][v], reinterpret_cast<Real*>(parts[i]));
      into[i] = target.column(rows[i]);
    }
    for (int j = 0; j < std::min(count, perVector); ++j) {
#pragma GCC unroll 6
      for (int i = 0; i < Rows; ++i) into[i][columns[j]] -= parts[i][j];
    }
  }
}

}  // namespace

template <class T>
void subtractUpdate(View<T> tall, const Partner<T>& partner, const int* rows, const int* columns,
                    View<T> target, T* packed) {
  const int width = partner.entries.cols;
  simd::dispatch([&](auto doubles) {
    using Lanes = typename decltype(doubles)::template Of<RealOf<T>>;
    constexpr int stripColumns = 2 * Lanes::count / realsIn<T>;
    const std::size_t stripSize = std::size_t{stripColumns} * realsIn<T> * tall.rows;
    const int strips = (width + stripColumns - 1) / stripColumns;

    packStrips<stripColumns>(partner, packed);
    // The next chunk arrives from memory at the pace at which this one is used.
    const int aheadStep =
        static_cast<int>(tile * sizeof(RealOf<T>) * tall.stride / tall.rows + strips - 1) / strips;
    for (int begin = 0; begin < tall.cols; begin += chunk) {
      const int end = std::min(begin + chunk, tall.cols);
      const char* ahead = reinterpret_cast<const char*>(tall.column(end));
      const T* strip = packed;
      for (int j = 0; j < width; j += stripColumns, strip += stripSize) {
        const int inStrip = std::min(stripColumns, width - j);
        simd::withConstant<2>(2 * inStrip > stripColumns ? 2 : 1, [&](auto vectors) {
          for (int i = std::max(begin, rows == columns ? j : 0); i < end; i += tile) {
            simd::withConstant<tile>(end - i, [&](auto count) {
              updateTile<Lanes, decltype(count)::value, decltype(vectors)::value>(
                  tall.columns(i, count), reinterpret_cast<const RealOf<T>*>(strip), rows + i, columns + j,
                  inStrip, target, ahead, aheadStep);
            });
          }
        });
      }
    }
  });
}

ZOLO_END_KERNELS

template void subtractUpdate(View<float>, const Partner<float>&, const int*, const int*, View<float>, float*);
template void subtractUpdate(View<double>, const Partner<double>&, const int*, const int*, View<double>,
                             double*);
template void subtractUpdate(View<Complex>, const Partner<Complex>&, const int*, const int*, View<Complex>,
                             Complex*);
#if ZOLO_COMPLEX
template void subtractUpdate(View<SingleComplex>, const Partner<SingleComplex>&, const int*, const int*,
                             View<SingleComplex>, SingleComplex*);
#endif

}  // namespace zolo::supernodal
// NOLINTEND(modernize-avoid-c-arrays)
