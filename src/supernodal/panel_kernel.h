// The triangular sweeps over a panel, for any type of entry and any vector width.
#pragma once

#include <algorithm>

#include "dense/simd.h"
#include "supernodal/factor.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
namespace zolo::supernodal {
ZOLO_BEGIN_KERNELS

/// A panel holds, for each position in turn, groups of N real parts, each followed by N imaginary parts if E
/// is complex. An entry of the factor then multiplies whole vectors, and a scattered row is a few adjacent
/// cache lines. A real panel may be swept two vectors at a time too, which halves the loads of entries and
/// indices; only a kernel with the default `parts` loads and stores.
template <class E, int N, int parts = realsIn<E>>
class PanelKernel {
 public:
  using Real = RealOf<E>;

  PanelKernel(Real* panel, int cols) : panel_(panel), rowLength_(realsIn<E> * roundUp(cols, N)) {}

  /// Copies b into the panel, with its imaginary parts multiplied by `sign`. A Block is a View or a
  /// SplitView.
  template <class Block>
  void load(const int* positionOf, Block b, double sign) const;
  template <class Block>
  void store(const int* positionOf, Complex weight, double sign, bool keep, Block y) const;

  /// Exchanges two of a supernode's own rows.
  [[nodiscard]] auto rowSwapper(const Supernode& node) const {
    return [this, first = node.first](int i, int j) {
      std::swap_ranges(row(first + i), row(first + i + 1), row(first + j));
    };
  }

  /// Solves with the unit lower triangle of a block.
  void solveDiagonal(int count, const int* rows, const E* block) {
    const std::ptrdiff_t width = count;
    for (int i = 0; i < count; i += tile) {
      prefetchFrom(block + i * width, 2 * tile * width + prefetchDistance, 1);
      subtract<Triangle::down>({block + i * width, width, 1}, rows + i, std::min(tile, count - i), rows, i);
    }
  }

  void clear(int begin, int end) const { std::fill(row(begin), row(end), Real(0)); }

  void add(int from, int to) const {
    for (int k = 0; k < rowLength_; ++k) row(to)[k] += row(from)[k];
  }

  /// Subtracts from `targets` the terms in rows `begin` to `end` of a block of L, whose first ones are
  /// solved.
  void update(const Supernode& node, const int* rows, const E* block, int begin, int end,
              const int* targets) {
    const std::ptrdiff_t width = node.width;
    prefetchFrom(block + begin * width, 2 * tile * width + prefetchDistance, 1);
    subtract<Triangle::none>({block + begin * width, width, 1}, targets, end - begin, rows, node.width);
  }

  /// Solves with a block's triangle, and then updates its rows down to `height`.
  void sweepDown(const Supernode& node, int height, const int* rows, const E* block) {
    if (node.width <= narrow) {
      return simd::withConstant<narrow>(
          node.width, [&](auto width) { this->sweepNarrowDown<width>(height, rows, block); });
    }
    solveDiagonal(node.width, rows, block);
    update(node, rows, block, node.width, height, rows + node.width);
  }

  /// Divides by the pivots, and then multiplies the imaginary parts by `sign`.
  void divide(int first, int count, const E* inversePivots, Real sign) const {
    for (int i = first; i < first + count; ++i) {
      for (Real* at = row(i); at < row(i + 1); at += parts * N) {
        Vector x[parts];
        loadScaled(x, at, inversePivots[i], sign);
        storeGroup(x, at);
      }
    }
  }

  /// Subtracts from `targets` the transpose of rows `begin` to `end` of a block times the panel, from the
  /// last rows on. `await(position)` precedes the use of a row that another task solves, and stands for the
  /// later rows too.
  template <class Await>
  void updateUp(const Supernode& node, const int* rows, const E* block, int begin, int end,
                const int* targets, Await await) {
    const std::ptrdiff_t width = node.width;
    for (; end > begin; end -= chunk) {
      const int first = std::max(begin, end - chunk);
      await(rows[first]);
      prefetchFrom(block + first * width, prefetchDistance, -1);
      subtract<Triangle::none>({block + first * width, 1, width}, targets, node.width, rows + first,
                               end - first);
    }
  }

  /// Divides by the pivots, and solves with the transpose of one block down to row `height`. addRest() adds
  /// the terms of the rows beyond, which a narrow block must not have.
  template <class Await, class AddRest>
  void sweepUp(const Supernode& node, int height, const int* rows, const E* block, const E* inversePivots,
               Real sign, Await await, AddRest addRest) {
    const std::ptrdiff_t width = node.width;
    prefetchRows(node.first - 2 * lookAhead, std::min(node.width, 2 * lookAhead));
    __builtin_prefetch(inversePivots + node.first - 2 * lookAhead);
    __builtin_prefetch(rows - 16 * lookAhead);
    __builtin_prefetch(&node - lookAhead);
    if (node.width <= narrow) {
      if (height > node.width) await(rows[node.width]);
      return simd::withConstant<narrow>(node.width, [&](auto count) {
        this->sweepNarrowUp<count>(height, rows, block, inversePivots, sign);
      });
    }
    divide(node.first, node.width, inversePivots, sign);
    addRest();
    const int chunks = std::max(height - node.width - 1, 0) / chunk;
    updateUp(node, rows, block, height - chunks * chunk, height, rows, await);
    height -= chunks * chunk;
    if (height > node.width) await(rows[node.width]);
    prefetchFrom(block + height * width, std::min<std::ptrdiff_t>(chunk, height) * width + prefetchDistance,
                 -1);
    for (int end = node.width; end > 0; end -= tile) {
      const int begin = std::max(0, end - tile);
      subtract<Triangle::up>({block + end * width + begin, 1, width}, rows + begin, end - begin, rows + end,
                             height - end);
    }
  }

 private:
  using Lanes = simd::Lanes<N, Real>;
  using Vector = typename Lanes::Vector;
  static constexpr int cacheLine = 64;
  static constexpr int chunk = 32;  // rows whose entries stay in cache while all columns pass over them
  /// Two parts: 12 sums and 4 operands fill the 16 registers of AVX2. One: 8 sums keep two pipelines busy.
  static constexpr int tile = parts == 2 ? 6 : 8;
  static constexpr int narrow = parts == 2 && !Lanes::manyRegisters ? 4 : 8;
  static constexpr int prefetchDistance = 8192 / sizeof(E),
                       lookAhead = 16;  // prefetch distances, in entries and in rows

  /// Whether a tile's targets are rows of a diagonal block, which then go on to update each other.
  enum class Triangle { none, down, up };

  /// Entries of a block, addressed by the row that they update and the row that they multiply.
  struct Entries {
    const E* origin;
    std::ptrdiff_t perTarget, perSource;
  };

  [[nodiscard]] Real* row(int position) const { return panel_ + position * rowLength_; }

  void prefetchRows(int position, int count = 1) const {
    for (int k = 0; k < count * rowLength_; k += cacheLine / sizeof(Real))
      __builtin_prefetch(row(position) + k);
  }

  static void loadGroup(Vector (&x)[parts], const Real* from) {
    Lanes::load(x[0], from);
    if constexpr (parts == 2) Lanes::load(x[1], from + N);
  }

  static void storeGroup(const Vector (&x)[parts], Real* to) {
    Lanes::store(x[0], to);
    if constexpr (parts == 2) Lanes::store(x[1], to + N);
  }

  static void subtractProduct(E entry, const Vector (&x)[parts], Vector (&y)[parts]) {
    y[0] -= std::real(entry) * x[0];
    if constexpr (parts == 2) y[1] -= std::real(entry) * x[1];
    if constexpr (isComplex<E>) {
      y[0] += entry.imag() * x[1];
      y[1] -= entry.imag() * x[0];
    }
  }

  /// row(targets[t]) -= sum_k entry(t,k) row(sources[k]), for Tile targets held in registers. In a triangle
  /// the targets are further sources, after the others when going down and before them when going up.
  template <int Tile, Triangle Kind>
  void subtractTile(Entries entries, const int* targets, const int* sources, int depth) {
    for (int group = 0; group < rowLength_; group += parts * N) {
      Real* const panel = panel_ + group;
      Vector sums[Tile][parts];
#pragma GCC unroll 8
      for (int t = 0; t < Tile; ++t) loadGroup(sums[t], panel + targets[t] * rowLength_);
      const E* entry = entries.origin;
      const char* ahead = ahead_;
      for (int k = 0; k < depth; ++k, entry += entries.perSource) {
        Vector x[parts];
        loadGroup(x, panel + sources[k] * rowLength_);
        if (Tile * sizeof(E) > cacheLine) __builtin_prefetch(ahead + aheadStep_ * Tile / 2, 0, 2);
        __builtin_prefetch(ahead += aheadStep_ * Tile, 0, 2);
#pragma GCC unroll 8
        for (int t = 0; t < Tile; ++t) subtractProduct(entry[t * entries.perTarget], x, sums[t]);
      }
      ahead_ = ahead;
      if constexpr (Kind != Triangle::none) {
        if (Kind == Triangle::up) entry = entries.origin - Tile * entries.perSource;
#pragma GCC unroll 8
        for (int step = 0; step + 1 < Tile; ++step) {
#pragma GCC unroll 8
          for (int later = step + 1; later < Tile; ++later) {
            const int k = Kind == Triangle::down ? step : Tile - 1 - step,
                      t = Kind == Triangle::down ? later : Tile - 1 - later;
            subtractProduct(entry[t * entries.perTarget + k * entries.perSource], sums[k], sums[t]);
          }
        }
      }
#pragma GCC unroll 8
      for (int t = 0; t < Tile; ++t) storeGroup(sums[t], panel + targets[t] * rowLength_);
    }
  }

  template <Triangle Kind>
  void subtract(Entries entries, const int* targets, int count, const int* sources, int depth) {
    for (; count > 0; count -= tile, targets += tile, entries.origin += tile * entries.perTarget) {
      simd::withConstant<tile>(
          count, [&](auto rows) { this->subtractTile<rows, Kind>(entries, targets, sources, depth); });
    }
  }

  /// The factor streams from memory once a sweep. Fetching it at the pace at which it is used, a fixed
  /// distance ahead, hides that behind the arithmetic.
  void prefetchFrom(const E* entry, std::ptrdiff_t distance, int direction) {
    ahead_ = reinterpret_cast<const char*>(entry + direction * distance);
    aheadStep_ = direction * bytesPerEntry_;
  }

  static void loadScaled(Vector (&y)[parts], const Real* from, E factor, Real sign) {
    Vector x[parts];
    loadGroup(x, from);
    for (Vector& part : y) part = Vector{};
    subtractProduct(-factor, x, y);
    if constexpr (isComplex<E>) y[1] *= sign;
  }

  /// Most blocks have a few columns, and cost what their branches cost. These keep the block's own rows in
  /// registers, and have one loop.
  template <int Width>
  void sweepNarrowDown(int height, const int* rows, const E* block) {
    prefetchRows(rows[0] + lookAhead, Width);
    for (int group = 0; group < rowLength_; group += parts * N) {
      Vector x[Width][parts], y[parts];
#pragma GCC unroll 8
      for (int i = 0; i < Width; ++i) {
        loadGroup(x[i], row(rows[0] + i) + group);
#pragma GCC unroll 8
        for (int k = 0; k < i; ++k) subtractProduct(block[i * Width + k], x[k], x[i]);
        if (i > 0) storeGroup(x[i], row(rows[0] + i) + group);
      }
      for (int i = Width; i < height; ++i) {
        Real* const target = row(rows[i]) + group;
        if (Width * sizeof(E) > cacheLine)
          __builtin_prefetch(block + i * Width + Width / 2 + prefetchDistance, 0, 2);
        __builtin_prefetch(block + i * Width + prefetchDistance, 0, 2);
        loadGroup(y, target);
#pragma GCC unroll 8
        for (int k = 0; k < Width; ++k) subtractProduct(block[i * Width + k], x[k], y);
        storeGroup(y, target);
      }
    }
  }

  template <int Width>
  void sweepNarrowUp(int height, const int* rows, const E* block, const E* inversePivots, Real sign) {
    for (int group = 0; group < rowLength_; group += parts * N) {
      Vector y[Width][parts], x[parts];
#pragma GCC unroll 8
      for (int k = 0; k < Width; ++k)
        loadScaled(y[k], row(rows[0] + k) + group, inversePivots[rows[0] + k], sign);
      for (int i = height - 1; i >= Width; --i) {
        if (Width * sizeof(E) > cacheLine)
          __builtin_prefetch(block + i * Width + Width / 2 - prefetchDistance, 0, 2);
        __builtin_prefetch(block + i * Width - prefetchDistance, 0, 2);
        loadGroup(x, row(rows[i]) + group);
#pragma GCC unroll 8
        for (int k = 0; k < Width; ++k) subtractProduct(block[i * Width + k], x, y[k]);
      }
#pragma GCC unroll 8
      for (int i = Width - 1; i >= 0; --i) {
        storeGroup(y[i], row(rows[0] + i) + group);
#pragma GCC unroll 8
        for (int k = 0; k < i; ++k) subtractProduct(block[i * Width + k], y[i], y[k]);
      }
    }
  }

  Real* panel_;
  std::ptrdiff_t rowLength_;
  std::ptrdiff_t bytesPerEntry_ =
      static_cast<std::ptrdiff_t>(sizeof(E)) * parts * N / rowLength_;  ///< per group of lanes
  const char* ahead_ = nullptr;
  std::ptrdiff_t aheadStep_ = 0;
};

template <class E, int N, int parts>
template <class Block>
void PanelKernel<E, N, parts>::load(const int* positionOf, Block b, double sign) const {
  using T = std::decay_t<decltype(b(0, 0))>;
  for (int i = 0; i < b.rows; ++i) {
    if (i + lookAhead < b.rows) prefetchRows(positionOf[i + lookAhead]);
    Real* to = row(positionOf[i]);
    for (int first = 0; first < b.cols; first += N, to += parts * N) {
#pragma GCC unroll 16
      for (int j = 0; j < N; ++j) {
        const T entry = first + j < b.cols ? b(i, first + j) : T(0);
        to[j] = static_cast<Real>(std::real(entry));
        if constexpr (parts == 2) to[N + j] = static_cast<Real>(sign * std::imag(entry));
      }
    }
  }
}

template <class E, int N, int parts>
template <class Block>
void PanelKernel<E, N, parts>::store(const int* positionOf, Complex weight, double sign, bool keep,
                                     Block y) const {
  using T = std::decay_t<decltype(y(0, 0))>;
  for (int i = 0; i < y.rows; ++i) {
    if (i + lookAhead < y.rows) prefetchRows(positionOf[i + lookAhead]);
    const Real* from = row(positionOf[i]);
    for (int first = 0; first < y.cols; first += N, from += parts * N) {
#pragma GCC unroll 16
      for (int j = 0; j < N; ++j) {
        if (first + j >= y.cols) break;
        T entry;
        if constexpr (parts == 2) {
          const double re = from[j], im = sign * from[N + j];
          entry =
              narrowTo<T>({weight.real() * re - weight.imag() * im, weight.real() * im + weight.imag() * re});
        } else {
          entry = static_cast<T>(weight.real()) * from[j];
        }
        y.set(i, first + j, keep ? y(i, first + j) + entry : entry);
      }
    }
  }
}

ZOLO_END_KERNELS
}  // namespace zolo::supernodal
// NOLINTEND(modernize-avoid-c-arrays)
