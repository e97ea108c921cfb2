#include "pencil/product.h"

#include <array>
#include <bitset>

#include "dense/simd.h"
#include "dense/skinny.h"
#include "petsc/events.h"

namespace zolo {
namespace {

using PanelRow = std::array<double, productPanel>;

thread_local int compensatingScopes = 0;

ZOLO_BEGIN_KERNELS

/// The sum over a sparse row of value times panel row.
template <class Native, bool Magnitudes, std::size_t Width>
void rowProduct(const double* values, const int* columns, std::size_t length, const double* panel,
                std::array<double, Width>& result) {
  using Lanes = simd::Lanes<std::min<int>(Width, Native::count)>;
  constexpr int width = Width, n = Lanes::count, vectors = width / n;
  // Four chains hide the latency of the multiply-adds.
  constexpr int lookAhead = 1024;  // entries to prefetch ahead, which covers a memory latency
  // The rows of a narrow panel are mostly short, and then the end of a second loop costs more than it hides.
  constexpr int chains = width < 4 ? 1 : 4 / vectors;
  // NOLINTBEGIN(modernize-avoid-c-arrays): std::array drops the vector attribute
  typename Lanes::Vector sums[chains][vectors] = {}, x;
  const auto add = [&](int chain, std::size_t e) {
    for (int v = 0; v < vectors; ++v) {
      Lanes::load(x, panel + (std::ptrdiff_t{columns[e]} * width + v * n));
      sums[chain][v] += (Magnitudes ? std::abs(values[e]) : values[e]) * x;
    }
  };
  // NOLINTEND(modernize-avoid-c-arrays)
  std::size_t e = 0;
  for (; chains > 1 && e + chains <= length; e += chains) {
    __builtin_prefetch(values + e + lookAhead, 0, 2);
    __builtin_prefetch(columns + e + lookAhead, 0, 2);
    for (int chain = 0; chain < chains; ++chain) add(chain, e + chain);
  }
  for (; e < length; ++e) add(0, e);
  for (int v = 0; v < vectors; ++v) {
    for (int chain = 1; chain < chains; ++chain) sums[0][v] += sums[chain][v];
    Lanes::store(sums[0][v], &result[v * n]);
  }
}

template <class Native, bool Magnitudes>
void rowProduct(const double* values, const int* columns, std::size_t length, const double* x,
                std::array<double, 1>& result) {
  double sum = 0;
  for (std::size_t e = 0; e < length; ++e)
    sum += (Magnitudes ? std::abs(values[e]) : values[e]) * x[columns[e]];
  result[0] = sum;
}

/// Rows `begin` to `end` of the product with a panel, by the entries or by their magnitudes.
template <class T, bool Magnitudes, int Width>
void multiplyRows(const Values& values, const std::size_t* starts, const int* indices, const double* panel,
                  int begin, int end, View<T> y) {
  simd::dispatch([=, &values](auto lanes) {
    for (int i = begin; i < end; ++i) {
      const std::size_t start = starts[i], length = starts[i + 1] - start;
      std::array<double, Width> re, im{};
      rowProduct<decltype(lanes), Magnitudes>(&values.re[start], indices + start, length, panel, re);
      if ((isComplex<T> || Magnitudes) && !values.im.empty())
        rowProduct<decltype(lanes), Magnitudes>(&values.im[start], indices + start, length, panel, im);
      if constexpr (isComplex<T>) {
        for (int j = 0; j < y.cols; ++j) y(i, j) = {re[2 * j] - im[2 * j + 1], re[2 * j + 1] + im[2 * j]};
      } else if constexpr (Magnitudes) {
        for (int j = 0; j < y.cols; ++j) y(i, j) = re[j] + im[j];
      } else if (y.cols == Width) {
        for (int j = 0; j < Width; ++j) y(i, j) = re[j];
      } else {
        for (int j = 0; j < y.cols; ++j) y(i, j) = re[j];
      }
    }
  });
}

/// A product by the error-free transformations of Ogita, Rump and Oishi, at five times the cost.
template <class T>
void multiplyRowsCompensated(const Values& values, const std::size_t* starts, const int* indices,
                             const double* panel, int begin, int end, View<T> y) {
  simd::dispatch([=, &values](auto /*lanes*/) {
    for (int i = begin; i < end; ++i) {
      PanelRow sums{}, errors{}, x;
      const auto add = [&](double value) {
        for (int j = 0; j < productPanel; ++j) {
          // The compiler might fuse a plain product with the sum, which would change the sum's error.
          const double term = std::fma(value, x[j], 0.0), sum = sums[j] + term, taken = sum - sums[j];
          errors[j] += std::fma(value, x[j], -term) + ((sums[j] - (sum - taken)) + (term - taken));
          sums[j] = sum;
        }
      };
      for (std::size_t e = starts[i]; e < starts[i + 1]; ++e) {
        const double* row = panel + std::ptrdiff_t{indices[e]} * productPanel;
        std::copy_n(row, productPanel, x.begin());
        add(values.re[e]);
        if (values.im.empty()) continue;
        for (int j = 0; j < productPanel; j += 2) std::tie(x[j], x[j + 1]) = std::pair(-row[j + 1], row[j]);
        add(values.im[e]);
      }
      for (int j = 0; j < productPanel; ++j) sums[j] += errors[j];
      for (int j = 0; j < y.cols; ++j)
        std::memcpy(static_cast<void*>(&y(i, j)), &sums[realsIn<T> * j], sizeof(T));
    }
  });
}

/// One step of Clenshaw's recurrence on panels, in which `last` becomes the newest.
struct SeriesStep {
  const Values& values;
  const std::size_t* starts;
  const int* indices;
  const double *factors, *x, *next;
  double* last;
  double coefficient, twice, offset;

  void run(int begin, int end) const {
    simd::dispatch([step = *this, begin, end](auto lanes) {
      for (std::ptrdiff_t i = begin; i < end; ++i) {
        const std::size_t start = step.starts[i], length = step.starts[i + 1] - start;
        PanelRow re, im;
        rowProduct<decltype(lanes), false>(&step.values.re[start], step.indices + start, length, step.next,
                                           re);
        if (isComplex<Scalar> && !step.values.im.empty()) {
          rowProduct<decltype(lanes), false>(&step.values.im[start], step.indices + start, length, step.next,
                                             im);
          for (int j = 0; j < productPanel; j += 2)
            std::tie(re[j], re[j + 1]) = std::pair(re[j] - im[j + 1], re[j + 1] + im[j]);
        }
        const std::ptrdiff_t row = i * productPanel;
        for (int j = 0; j < productPanel; ++j)
          re[j] = step.coefficient * step.x[row + j] - step.last[row + j] +
                  step.twice * (step.factors[i] * re[j] - step.offset * step.next[row + j]);
        std::copy(re.begin(), re.end(), step.last + row);
      }
    });
  }
};

ZOLO_END_KERNELS

template <int Width, class T>
void loadPanel(View<T> x, int begin, int end, double* panel) {
  constexpr int columns = Width / realsIn<T>;
  T* row = reinterpret_cast<T*>(panel) + std::ptrdiff_t{begin} * columns;
  for (int i = begin; i < end; ++i, row += columns) {
    for (int j = 0; j < columns; ++j) row[j] = j < x.cols ? x(i, j) : T(0);
  }
}

/// Calls action with the narrowest width that holds so many reals, as a constant. The rows of a narrow panel
/// are likelier to be in cache.
template <int Width, class Action>
void withPanelWidth(int reals, Action action) {
  if (reals <= Width || Width == productPanel) return action(std::integral_constant<int, Width>{});
  if constexpr (Width < productPanel) withPanelWidth<2 * Width>(reals, action);
}

}  // namespace

CompensatedSums::CompensatedSums() { ++compensatingScopes; }
CompensatedSums::~CompensatedSums() { --compensatingScopes; }
bool CompensatedSums::areOn() { return compensatingScopes > 0; }

SparseProduct::SparseProduct(const Layout& layout, const supernodal::Pattern& pattern) : pattern_(pattern) {
  const Range mine = layout.mine();
  std::vector<int> ghosts;
  layout.comm().together([&] {
    if (layout.comm().size() > 1) {
      // Sorting a copy of each entry's column would take several times as long, where most are ghosts.
      constexpr int word = 64;
      std::vector<std::bitset<word>> isGhost(layout.total() / word + 1);
      for (const int column : pattern.column) isGhost[column / word][column % word] = !mine.contains(column);
      std::vector<int> before;
      for (int k = 0; k < sizeOf(isGhost); ++k) {
        before.push_back(mine.size() + sizeOf(ghosts));
        for (int bit = 0; bit < word && (isGhost[k] >> bit).any(); ++bit) {
          if (isGhost[k][bit]) ghosts.push_back(k * word + bit);
        }
      }
      ghosts_ = sizeOf(ghosts);
      reserveLarge(renumbered_, pattern.column.size());
      for (const int column : pattern.column) {
        const std::bitset<word> earlier = isGhost[column / word] << (word - column % word);
        renumbered_.push_back(mine.contains(column)
                                  ? column - mine.begin
                                  : before[column / word] + static_cast<int>(earlier.count()));
      }
    }
    panel_.reserve(static_cast<std::size_t>(mine.size() + ghosts_ + 1) * productPanel);
  });
  if (layout.comm().size() > 1) forest_ = layout.linkTo(ghosts);
}

SparseProduct::~SparseProduct() {
  for (auto& [bytes, type] : rowTypes_) MPI_Type_free(&type);
}

void SparseProduct::fetchGhosts(void* values, std::size_t rowBytes) const {
  if (!forest_) return;
  const auto [place, fresh] = rowTypes_.try_emplace(rowBytes);
  MPI_Datatype& type = place->second;
  if (fresh) {
    MPI_Type_contiguous(static_cast<int>(rowBytes / sizeof(double)), MPI_DOUBLE, &type);
    MPI_Type_commit(&type);
  }
  void* ghosts = static_cast<char*>(values) + pattern_.rows() * rowBytes;
  call(PetscSFBcastBegin(forest_, type, values, ghosts, MPI_REPLACE));
  call(PetscSFBcastEnd(forest_, type, values, ghosts, MPI_REPLACE));
}

std::vector<double> SparseProduct::withGhosts(std::vector<double> local) const {
  local.resize(pattern_.rows() + ghosts_);
  fetchGhosts(local.data(), sizeof(double));
  return local;
}

template <class T>
void SparseProduct::multiply(const Values& values, View<T> x, View<T> y) {
  const Timed timed(Phase::multiply);
  logFlops(2.0 * realsIn<T> * static_cast<double>(values.re.size() + values.im.size()) * x.cols);
  if (CompensatedSums::areOn()) return run<productPanel>(multiplyRowsCompensated<T>, values, x, y);
  if constexpr (!isComplex<T>) {
    if (!forest_ && values.re.size() == std::size_t{1} * x.rows * x.rows) return multiplyFull(values, x, y);
  }
  multiplyByPanels<T, false>(values, x, y);
}

void SparseProduct::multiplyMagnitudes(const Values& values, View<double> x, View<double> y) {
  const Timed timed(Phase::multiply);
  multiplyByPanels<double, true>(values, x, y);
}

void SparseProduct::multiplyFull(const Values& values, View<double> x, View<double> y) {
  const View<double> rows{const_cast<double*>(values.re.data()), x.rows, x.rows, x.rows};
  forRows(x.rows, x.rows, [&](int begin, int end) {
    skinnyInnerProducts(rows.columns(begin, end - begin), x, y.rowRange(begin, end - begin));
  });
}

template <class T, bool Magnitudes>
void SparseProduct::multiplyByPanels(const Values& values, View<T> x, View<T> y) {
  constexpr int columns = productPanel / realsIn<T>;
  for (int first = 0; first < x.cols; first += columns) {
    const int count = std::min(columns, x.cols - first);
    withPanelWidth<realsIn<T>>(realsIn<T> * count, [&](auto width) {
      this->run<width>(multiplyRows<T, Magnitudes, width>, values, x.columns(first, count),
                       y.columns(first, count));
    });
  }
}

void SparseProduct::applySeries(const Values& values, const std::vector<double>& factors, double offset,
                                const std::vector<double>& coefficients, Block x, Block y) {
  constexpr int columns = productPanel / realsIn<Scalar>;
  const Buffer<double> work(2 * panel_.size());
  const double width = productPanel + pattern_.rowLength();
  for (int first = 0; first < x.cols; first += columns) {
    const int count = std::min(columns, x.cols - first);
    double *next = work.data(), *last = next + panel_.size();
    std::fill_n(work.data(), work.size(), 0.0);
    forRows(x.rows, width, [&](int begin, int end) {
      loadPanel<productPanel>(x.columns(first, count), begin, end, panel_.data());
    });
    for (int k = sizeOf(coefficients) - 1; k >= 0; --k, std::swap(next, last)) {
      fetchGhosts(next, sizeof(PanelRow));
      const SeriesStep step{
          values, pattern_.start.data(), localColumns().data(), factors.data(), panel_.data(), next,
          last,   coefficients[k],       k > 0 ? 2.0 : 1.0,     offset};
      forRows(x.rows, width, [&](int begin, int end) { step.run(begin, end); });
    }
    forEntries(y.columns(first, count), [=, sum = reinterpret_cast<const Scalar*>(next)](int i, int j) {
      y(i, first + j) = sum[std::ptrdiff_t{i} * columns + j];
    });
  }
  logFlops(2.0 * realsIn<Scalar> * static_cast<double>(values.re.size() + values.im.size()) * x.cols *
           sizeOf(coefficients));
}

template <int Width, class T, class Kernel>
void SparseProduct::run(Kernel kernel, const Values& values, View<T> x, View<T> y) {
  constexpr int columns = Width / realsIn<T>;
  const int* const indices = localColumns().data();
  Buffer<double> ofCrew;  // counts that run side by side must not share the panel
  double* const panel = isInCrew() ? ofCrew.reserve(panel_.size()) : panel_.data();
  const double width = productPanel + pattern_.rowLength();
  for (int first = 0; first < x.cols; first += columns) {
    const int count = std::min(columns, x.cols - first);
    forRows(x.rows, width,
            [&](int begin, int end) { loadPanel<Width>(x.columns(first, count), begin, end, panel); });
    fetchGhosts(panel, Width * sizeof(double));
    forRows(x.rows, width, [&](int begin, int end) {
      kernel(values, pattern_.start.data(), indices, panel, begin, end, y.columns(first, count));
    });
  }
}

template void SparseProduct::multiply(const Values&, View<double>, View<double>);
template void SparseProduct::multiply(const Values&, View<Complex>, View<Complex>);

}  // namespace zolo
