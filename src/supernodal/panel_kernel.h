// The triangular sweeps over a panel, for any vector width.
#pragma once

#include <algorithm>

#include "dense/simd.h"
#include "supernodal/factor.h"

namespace zolo::supernodal {

/// A panel holds, for each position in turn, groups of N real parts followed by N imaginary parts. An entry
/// of the factor then multiplies whole vectors, and a scattered row is a few adjacent cache lines.
template <int N>
class PanelKernel {
 public:
  PanelKernel(double* panel, int cols) : panel_(panel), rowLength_(2 * roundUp(cols, N)) {}

  /// The imaginary parts are multiplied by `sign`.
  template <class T>
  void load(const Analysis& analysis, View<T> b, double sign) const;
  template <class T>
  void store(const Analysis& analysis, Complex weight, double sign, bool keep, View<T> y) const;

  void sweepDown(const Analysis& analysis, const Complex* triangle, const Complex* inversePivots) {
    for (const Supernode& node : analysis.supernodes) {
      forward(node, analysis.rowsOf(node), triangle + node.valueOffset);
      divide(node, inversePivots);
    }
  }

  void sweepUp(const Analysis& analysis, const Complex* triangle) {
    for (auto node = analysis.supernodes.rbegin(); node != analysis.supernodes.rend(); ++node) {
      backward(*node, analysis.rowsOf(*node), triangle + node->valueOffset);
    }
  }

 private:
  using Lanes = simd::Lanes<N>;
  using Vector = typename Lanes::Vector;
  static constexpr int tile = 6;  // 12 accumulators and 4 operands fill the 16 registers of AVX2

  /// Whether a tile's targets are rows of a diagonal block, which then go on to update each other.
  enum class Triangle { none, down, up };

  /// Entries of a block, addressed by the row that they update and the row that they multiply.
  struct Entries {
    const Complex* origin;
    std::ptrdiff_t perTarget, perSource;
  };

  [[nodiscard]] double* row(int position) const { return panel_ + position * rowLength_; }
  static int laneOffset(int column) { return column / N * 2 * N + column % N; }

  static constexpr int lookAhead = 16;
  void prefetchRow(int position) const {
    for (int k = 0; k < rowLength_; k += 8) __builtin_prefetch(row(position) + k);
  }

  static void subtractProduct(Complex entry, const Vector& xRe, const Vector& xIm, Vector& re, Vector& im) {
    re -= entry.real() * xRe;
    im -= entry.real() * xIm;
    re += entry.imag() * xIm;
    im -= entry.imag() * xRe;
  }

  /// row(targets[t]) -= sum_k entry(t,k) row(sources[k]), for Tile targets held in registers. In a triangle
  /// the targets are further sources, after the others when going down and before them when going up.
  template <int Tile, Triangle Kind>
  void subtractTile(Entries entries, const int* targets, const int* sources, int depth) {
    for (int group = 0; group < rowLength_; group += 2 * N) {
      double* const panel = panel_ + group;
      Vector re[Tile], im[Tile];  // NOLINT(modernize-avoid-c-arrays): std::array drops the vector attribute
#pragma GCC unroll 6
      for (int t = 0; t < Tile; ++t) {
        Lanes::load(re[t], panel + targets[t] * rowLength_);
        Lanes::load(im[t], panel + targets[t] * rowLength_ + N);
      }
      const Complex* entry = entries.origin;
      const char* ahead = ahead_;
      for (int k = 0; k < depth; ++k, entry += entries.perSource) {
        Vector xRe, xIm;
        Lanes::load(xRe, panel + sources[k] * rowLength_);
        Lanes::load(xIm, panel + sources[k] * rowLength_ + N);
        __builtin_prefetch(ahead += aheadStep_ * Tile, 0, 2);
#pragma GCC unroll 6
        for (int t = 0; t < Tile; ++t) subtractProduct(entry[t * entries.perTarget], xRe, xIm, re[t], im[t]);
      }
      ahead_ = ahead;
      if constexpr (Kind != Triangle::none) {
        if (Kind == Triangle::up) entry = entries.origin - Tile * entries.perSource;
#pragma GCC unroll 6
        for (int step = 0; step + 1 < Tile; ++step) {
#pragma GCC unroll 6
          for (int later = step + 1; later < Tile; ++later) {
            const int k = Kind == Triangle::down ? step : Tile - 1 - step,
                      t = Kind == Triangle::down ? later : Tile - 1 - later;
            subtractProduct(entry[t * entries.perTarget + k * entries.perSource], re[k], im[k], re[t], im[t]);
          }
        }
      }
#pragma GCC unroll 6
      for (int t = 0; t < Tile; ++t) {
        Lanes::store(re[t], panel + targets[t] * rowLength_);
        Lanes::store(im[t], panel + targets[t] * rowLength_ + N);
      }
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
  void prefetchFrom(const Complex* entry, std::ptrdiff_t distance, int direction) {
    ahead_ = reinterpret_cast<const char*>(entry + direction * distance);
    aheadStep_ = direction * static_cast<std::ptrdiff_t>(sizeof(Complex)) * 2 * N / rowLength_;
  }

  void forward(const Supernode& node, const int* rows, const Complex* block) {
    const std::ptrdiff_t width = node.width;
    for (int i = 0; i < node.width && width > 1; i += tile) {
      prefetchFrom(block + i * width, 2 * tile * width + 128, 1);
      subtract<Triangle::down>({block + i * width, width, 1}, rows + i, std::min(tile, node.width - i), rows,
                               i);
    }
    prefetchFrom(block + width * width, 2 * tile * width + 128, 1);
    subtract<Triangle::none>({block + width * width, width, 1}, rows + width, node.height - node.width, rows,
                             node.width);
  }

  void divide(const Supernode& node, const Complex* inversePivots) const {
    for (int i = node.first; i < node.first + node.width; ++i) {
      const double a = inversePivots[i].real(), b = inversePivots[i].imag();
      for (double* x = row(i); x < row(i + 1); x += 2 * N) {
        Vector re, im;
        Lanes::load(re, x);
        Lanes::load(im, x + N);
        Lanes::store(a * re - b * im, x);
        Lanes::store(a * im + b * re, x + N);
      }
    }
  }

  void backward(const Supernode& node, const int* rows, const Complex* block) {
    constexpr int chunk = 32;  // rows whose entries stay in cache while all columns pass over them
    const std::ptrdiff_t width = node.width;
    int height = node.height;
    for (; height > node.width + chunk; height -= chunk) {
      const int begin = height - chunk;
      prefetchFrom(block + begin * width, 128, -1);
      subtract<Triangle::none>({block + begin * width, 1, width}, rows, node.width, rows + begin, chunk);
    }
    prefetchFrom(block + height * width, std::min<std::ptrdiff_t>(chunk, height) * width + 128, -1);
    for (int end = node.width; end > 0; end -= tile) {
      const int begin = std::max(0, end - tile);
      subtract<Triangle::up>({block + end * width + begin, 1, width}, rows + begin, end - begin, rows + end,
                             height - end);
    }
  }

  double* panel_;
  std::ptrdiff_t rowLength_;
  const char* ahead_ = nullptr;
  std::ptrdiff_t aheadStep_ = 0;
};

template <int N>
template <class T>
void PanelKernel<N>::load(const Analysis& analysis, View<T> b, double sign) const {
  for (int i = 0; i < b.rows; ++i) {
    if (i + lookAhead < b.rows) prefetchRow(analysis.positionOf[i + lookAhead]);
    double* to = row(analysis.positionOf[i]);
    for (int first = 0; first < b.cols; first += N, to += 2 * N) {
      Vector re{}, im{};
      for (int j = 0; j < N; ++j) {
        const T entry = first + j < b.cols ? b(i, first + j) : T(0);
        re[j] = std::real(entry);
        im[j] = sign * std::imag(entry);
      }
      Lanes::store(re, to);
      Lanes::store(im, to + N);
    }
  }
}

template <int N>
template <class T>
void PanelKernel<N>::store(const Analysis& analysis, Complex weight, double sign, bool keep,
                           View<T> y) const {
  for (int i = 0; i < y.rows; ++i) {
    if (i + lookAhead < y.rows) prefetchRow(analysis.positionOf[i + lookAhead]);
    const double* from = row(analysis.positionOf[i]);
    for (int j = 0; j < y.cols; ++j) {
      const double re = from[laneOffset(j)], im = sign * from[laneOffset(j) + N];
      const T entry =
          narrowTo<T>({weight.real() * re - weight.imag() * im, weight.real() * im + weight.imag() * re});
      y(i, j) = keep ? y(i, j) + entry : entry;
    }
  }
}

/// See PanelSolver::solve. `run` gives each stage a kernel. The stages are compiled apart, since each sweep
/// needs every vector register.
template <class T, class Run>
void solvePanel(Run run, const Factor<Complex>& factor, bool adjoint, Complex weight, View<T> b, bool keep,
                View<T> y) {
  // M^-H b = conj(M^-T conj(b)), and M^T = U D L^T.
  const Analysis& analysis = factor.analysis();
  const double sign = adjoint ? -1 : 1;
  run([&](auto kernel) { kernel.load(analysis, b, sign); });
  run([&](auto kernel) {
    kernel.sweepDown(analysis, adjoint ? factor.upper() : factor.lower(), factor.inversePivots().data());
  });
  run([&](auto kernel) { kernel.sweepUp(analysis, adjoint ? factor.lower() : factor.upper()); });
  run([&](auto kernel) { kernel.store(analysis, weight, sign, keep, y); });
}

}  // namespace zolo::supernodal
