#include "dense/simd.h"
#include "petsc/events.h"
#include "preconditioner/preconditioner.h"
#include "preconditioner/recurrence.h"

// NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
namespace zolo {
namespace {

constexpr int widestPanel = 2 * productPanel;  // a cache line

using PanelRow = std::array<float, widestPanel>;
/// A complex vector x is lifted as two real ones, x and i x.
constexpr int mostRealLifted = realsIn<Scalar> * mostLifted;
/// Of each lifted vector with each column.
using Parts = std::array<double, std::size_t{mostRealLifted} * widestPanel>;

/// Rows that are multiplied together, padded to one length. Short rows of uneven length would each cost a
/// mispredicted branch.
constexpr int bundleRows = 4;

/// One entry of each row of a bundle.
struct Layer {
  std::array<int, bundleRows> columns;
  std::array<float, bundleRows> values;
};

/// One step on panels that hold `Width` columns for each row in turn.
struct PanelStep {
  const std::size_t* starts;  ///< of each bundle's layers
  const Layer* layers;
  const float* r;
  float* t;
  const float* lifted;
  float* previous;  ///< becomes the next t
  int liftedCount;
  PanelRow ofCurrent{}, ofPrevious{}, ofResidual{};
  std::array<PanelRow, mostRealLifted> parts{};
};

/// A memory latency, in layers and in bytes of a panel.
constexpr int layersAhead = 96, bytesAhead = 2048;

ZOLO_BEGIN_KERNELS

/// A row of a panel, in vectors of this processor. GCC would keep a wider one in memory.
template <int Width, class Native>
struct RowInRegisters {
  using Lanes = simd::Lanes<std::min(Width, Native::template Of<float>::count), float>;
  using Vector = typename Lanes::Vector;
  static constexpr int pieces = Width / Lanes::count;

  void load(const float* from) {
    for (int p = 0; p < pieces; ++p) Lanes::load(piece[p], from + p * Lanes::count);
  }
  void store(float* to) const {
    for (int p = 0; p < pieces; ++p) Lanes::store(piece[p], to + p * Lanes::count);
  }
  void add(float factor, const RowInRegisters& x) {
    for (int p = 0; p < pieces; ++p) piece[p] += factor * x.piece[p];
  }
  void add(const RowInRegisters& factors, const RowInRegisters& x) {
    for (int p = 0; p < pieces; ++p) piece[p] += factors.piece[p] * x.piece[p];
  }
  void scale(const RowInRegisters& factors) {
    for (int p = 0; p < pieces; ++p) piece[p] *= factors.piece[p];
  }

  Vector piece[pieces];
};

/// Returns the parts of the next t in these bundles.
template <int Width, class Native>
Parts advanceBundles(const PanelStep step, int begin, int end) {
  using Row = RowInRegisters<Width, Native>;
  constexpr int strip = 64;  // bundles that are summed in single precision
  Parts sums{};
  Row x, factors;
  const auto rowOf = [](auto* panel, std::ptrdiff_t row) { return panel + row * Width; };
  for (int first = begin; first < end; first += strip) {
    std::array<PanelRow, mostRealLifted> parts{};
    for (std::ptrdiff_t bundle = first; bundle < std::min(first + strip, end); ++bundle) {
      const std::ptrdiff_t top = bundle * bundleRows;
      Row rows[bundleRows];
      for (int i = 0; i < bundleRows; ++i) {
        __builtin_prefetch(rowOf(step.r, top + i) + bytesAhead / sizeof(float));
        __builtin_prefetch(rowOf(step.previous, top + i) + bytesAhead / sizeof(float));
        rows[i].load(rowOf(step.r, top + i));
      }
      for (const Layer *layer = step.layers + step.starts[bundle],
                       *last = step.layers + step.starts[bundle + 1];
           layer < last; ++layer) {
        __builtin_prefetch(layer + layersAhead);
        for (int i = 0; i < bundleRows; ++i) {
          x.load(rowOf(step.t, layer->columns[i]));
          rows[i].add(-layer->values[i], x);
        }
      }
      const float* lifted = step.lifted + top * step.liftedCount;
      for (int k = 0; k < step.liftedCount; ++k) {
        x.load(step.parts[k].data());
        for (int i = 0; i < bundleRows; ++i) rows[i].add(-lifted[k * bundleRows + i], x);
      }
      for (int i = 0; i < bundleRows; ++i) {
        factors.load(step.ofResidual.data());
        rows[i].scale(factors);
        factors.load(step.ofCurrent.data());
        x.load(rowOf(step.t, top + i));
        rows[i].add(factors, x);
        factors.load(step.ofPrevious.data());
        x.load(rowOf(step.previous, top + i));
        rows[i].add(factors, x);
        rows[i].store(rowOf(step.previous, top + i));
      }
      for (int k = 0; k < step.liftedCount; ++k) {
        x.load(parts[k].data());
        for (int i = 0; i < bundleRows; ++i) x.add(lifted[k * bundleRows + i], rows[i]);
        x.store(parts[k].data());
      }
    }
    for (int k = 0; k < step.liftedCount; ++k) {
      for (int j = 0; j < Width; ++j) sums[k * widestPanel + j] += parts[k][j];
    }
  }
  return sums;
}

ZOLO_END_KERNELS

/// With complex entries, the real and the imaginary part of each unknown have a row each.
class PanelRecurrence : public Recurrence {
 public:
  PanelRecurrence(const Pencil& pencil, const std::vector<double>& lumped)
      : pencil_(pencil),
        parts_(pencil.rows().complex ? 2 : 1),
        rows_(parts_ * pencil.layout().localRows()),
        bundles_((rows_ + bundleRows - 1) / bundleRows) {
    const std::vector<double> roots = pencil.product().withGhosts(inverseRoots(lumped));
    pencil_.comm().together([&] {
      roots_.resize(parts_ * roots.size());
      for (int i = 0; i < sizeOf(roots_); ++i) roots_[i] = roots[i / parts_];
      starts_.assign(bundles_ + 1, 0);
      for (int i = 0; i < rows_; ++i) {
        std::size_t& layers = starts_[i / bundleRows + 1];
        layers = std::max(layers, lengthOf(i / parts_));
      }
      std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
      layers_.reserve(starts_.back() + layersAhead);
    });
  }

  void setMatrix(double side, double shift, double unit) override {
    const Combination matrix{side / unit, -shift / unit};
    unit_ = unit;
    forRows(bundles_, bundleRows * entriesInRow(), [&](int begin, int end) {
      const simd::FlushedDenormals flushed(true);
      for (int bundle = begin; bundle < end; ++bundle) fillBundle(matrix, bundle);
    });
  }

  void lift(Block vectors, const std::vector<double>& amounts) override {
    liftedCount_ = parts_ * vectors.cols;
    const auto entryOf = [&](int i, int k) {
      const Complex z = vectors(i / parts_, k / parts_) * (k % parts_ == 0 ? Complex(1) : Complex(0, 1));
      return std::sqrt(amounts[k / parts_]) * (i % parts_ == 0 ? z.real() : z.imag()) / roots_[i];
    };
    pencil_.comm().together([&] { lifted_.reserve(std::size_t{bundleRows} * bundles_ * liftedCount_); });
    forRows(bundles_, bundleRows * liftedCount_, [&](int begin, int end) {
      float* entry = lifted_.data() + std::ptrdiff_t{begin} * bundleRows * liftedCount_;
      for (int top = begin * bundleRows; top < end * bundleRows; top += bundleRows) {
        for (int k = 0; k < liftedCount_; ++k) {
          for (int i = top; i < top + bundleRows; ++i)
            *entry++ = i < rows_ ? static_cast<float>(entryOf(i, k)) : 0;
        }
      }
    });
  }

  void run(const Terms& terms, Block r, Block y) override {
    forRealColumns(pencil_, r, y, [&](View<double> x) {
      for (int first = 0; first < x.cols; first += widestPanel) {
        const View<double> panel = x.columns(first, std::min(widestPanel, x.cols - first));
        panel.cols > productPanel       ? runPanel<widestPanel>(&terms[first], panel)
        : panel.cols > productPanel / 2 ? runPanel<productPanel>(&terms[first], panel)
                                        : runPanel<productPanel / 2>(&terms[first], panel);
      }
    });
  }

 private:
  [[nodiscard]] bool hasImaginaryPartAt(std::size_t e) const {
    const Rows& rows = pencil_.rows();
    return rows.complex && (rows.a.im[e] != 0 || (rows.mass == Mass::general && rows.b.im[e] != 0));
  }

  /// The real entries for each part of this unknown.
  [[nodiscard]] std::size_t lengthOf(int unknown) const {
    std::size_t length = 0;
    pencil_.rows().forRow(unknown,
                          [&](std::size_t e, int /*column*/) { length += hasImaginaryPartAt(e) ? 2 : 1; });
    return length;
  }

  void fillBundle(const Combination& matrix, int bundle) {
    Layer* const layers = layers_.data() + starts_[bundle];
    const int top = bundle * bundleRows;
    std::fill(layers, layers_.data() + starts_[bundle + 1], Layer{{top, top, top, top}, {}});
    for (int i = top; i < std::min(top + bundleRows, rows_); ++i) {
      const int part = i % parts_;
      const std::size_t start = pencil_.rows().pattern.start[i / parts_];
      const int* columns = pencil_.product().localColumns().data() + start;
      Layer* layer = layers;
      const auto put = [&](int column, double value) {
        layer->columns[i - top] = column;
        layer++->values[i - top] = static_cast<float>(roots_[i] * value * roots_[column]);
      };
      pencil_.forRowValues<Scalar>(matrix, i / parts_, false, [&](int k, Scalar value) {
        put(parts_ * columns[k] + part, std::real(value));
        if (hasImaginaryPartAt(start + k)) put(2 * columns[k] + 1 - part, (2 * part - 1) * std::imag(value));
      });
    }
  }

  [[nodiscard]] double entriesInRow() const { return pencil_.rows().pattern.rowLength(); }

  template <int Width>
  void runPanel(const std::vector<Term>* terms, View<double> x) {
    const Timed timed(Phase::multiply);
    const std::size_t size = roundUp(sizeOf(roots_), productPanel) * std::size_t{Width};
    pencil_.comm().together([&] { panels_.reserve(3 * size); });
    float *r = panels_.data(), *t = r + size, *previous = t + size;
    const std::vector<double> lengths = scaledLengths(pencil_.comm(), roots_, x);
    // The last bundle reaches beyond the rows.
    for (float* panel : {r, t, previous})
      std::fill(panel + std::ptrdiff_t{rows_} * Width, panel + size, 0.0F);
    forRows(rows_, Width, [&](int begin, int end) {
      const simd::FlushedDenormals flushed(true);
      std::array<double, Width> factors{};
      for (int j = 0; j < x.cols; ++j) factors[j] = 1 / lengths[j];
      for (std::ptrdiff_t i = begin; i < end; ++i) {
        for (int j = 0; j < Width; ++j)
          r[i * Width + j] =
              static_cast<float>(roots_[i] * factors[j] * x.column(std::min(j, x.cols - 1))[i]);
      }
      for (float* panel : {t, previous})
        std::fill(panel + std::ptrdiff_t{begin} * Width, panel + std::ptrdiff_t{end} * Width, 0.0F);
    });
    Parts parts{};
    for (int index = 0; index < sizeOf(*terms); ++index, std::swap(t, previous)) {
      PanelStep step{starts_.data(), layers_.data(), r, t, lifted_.data(), previous, liftedCount_};
      for (int j = 0; j < x.cols; ++j) {
        step.ofCurrent[j] = static_cast<float>(terms[j][index].current);
        step.ofPrevious[j] = static_cast<float>(terms[j][index].previous);
        step.ofResidual[j] = static_cast<float>(terms[j][index].residual);
      }
      parts = advance<Width>(step, parts);
    }
    forRows(rows_, Width, [&](int begin, int end) {
      std::array<double, Width> factors{};
      for (int j = 0; j < x.cols; ++j) factors[j] = lengths[j] / unit_;
      for (std::ptrdiff_t i = begin; i < end; ++i) {
        for (int j = 0; j < x.cols; ++j) x.column(j)[i] = roots_[i] * factors[j] * t[i * Width + j];
      }
    });
    logFlops(2 * (entriesInRow() + 3) * rows_ * x.cols * sizeOf(*terms));
  }

  /// Takes the parts of t, and returns those of the next.
  template <int Width>
  Parts advance(PanelStep step, const Parts& parts) const {
    for (int k = 0; k < liftedCount_; ++k)
      std::copy_n(&parts[std::size_t{widestPanel} * k], widestPanel, step.parts[k].begin());
    pencil_.product().fetchGhosts(step.t, sizeof(float) * parts_ * Width);
    const auto advancePiece = [&](int begin, int end) {
      const simd::FlushedDenormals flushed(true);
      Parts piece{};
      simd::dispatch([&](auto lanes) { piece = advanceBundles<Width, decltype(lanes)>(step, begin, end); });
      return piece;
    };
    Parts next{};
    for (const Parts& piece : mapRows(bundles_, bundleRows * (Width + entriesInRow()), advancePiece))
      std::transform(piece.begin(), piece.end(), next.begin(), next.begin(), std::plus<>());
    if (liftedCount_ > 0) pencil_.comm().reduce(next.data(), liftedCount_ * widestPanel, MPI_SUM);
    return next;
  }

  const Pencil& pencil_;
  int parts_, rows_, bundles_, liftedCount_ = 0;
  std::vector<double> roots_;  ///< D^-1/2, with ghosts
  double unit_ = 1;
  std::vector<std::size_t> starts_;
  Buffer<Layer> layers_;
  Buffer<float> lifted_, panels_;
};

}  // namespace

std::unique_ptr<Recurrence> createPanelRecurrence(const Pencil& pencil, const std::vector<double>& lumped) {
  return std::make_unique<PanelRecurrence>(pencil, lumped);
}

}  // namespace zolo
// NOLINTEND(modernize-avoid-c-arrays)
