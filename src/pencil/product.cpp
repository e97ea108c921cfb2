#include "pencil/product.h"

#include <array>

#include "dense/simd.h"
#include "petsc/events.h"

namespace zolo {
namespace {

using PanelRow = std::array<double, productPanel>;

/// The sum over a sparse row of value times panel row.
template <class Lanes>
void rowProduct(const double* values, const int* columns, std::size_t length, const double* panel,
                PanelRow& result) {
  constexpr int n = Lanes::count, vectors = productPanel / n;
  // Two sums hide the latency of the multiply-adds.
  typename Lanes::Vector even[vectors] = {}, odd[vectors] = {}, x;  // NOLINT(modernize-avoid-c-arrays)
  const auto add = [&](auto& sums, std::size_t e) {
    for (int v = 0; v < vectors; ++v) {
      Lanes::load(x, panel + (std::ptrdiff_t{columns[e]} * productPanel + v * n));
      sums[v] += values[e] * x;
    }
  };
  std::size_t e = 0;
  for (; e + 1 < length; e += 2) {
    add(even, e);
    add(odd, e + 1);
  }
  if (e < length) add(even, e);
  for (int v = 0; v < vectors; ++v) Lanes::store(even[v] + odd[v], &result[v * n]);
}

template <class T>
void loadPanel(View<T> x, double* panel) {
  constexpr int columns = productPanel / realsIn<T>;
  T* row = reinterpret_cast<T*>(panel);
  for (int i = 0; i < x.rows; ++i, row += columns) {
    for (int j = 0; j < columns; ++j) row[j] = j < x.cols ? x(i, j) : T(0);
  }
}

}  // namespace

SparseProduct::SparseProduct(const Layout& layout, const supernodal::Pattern& pattern) : pattern_(pattern) {
  const Range mine = layout.mine();
  std::vector<int> ghosts;
  layout.comm().together([&] {
    if (layout.comm().size() > 1) {
      std::copy_if(pattern.column.begin(), pattern.column.end(), std::back_inserter(ghosts),
                   [&](int column) { return !mine.contains(column); });
      std::sort(ghosts.begin(), ghosts.end());
      ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
      ghosts_ = sizeOf(ghosts);
      renumbered_.reserve(pattern.column.size());
      for (const int column : pattern.column) {
        const auto ghost = [&] {
          return std::lower_bound(ghosts.begin(), ghosts.end(), column) - ghosts.begin();
        };
        renumbered_.push_back(mine.contains(column) ? column - mine.begin
                                                    : mine.size() + static_cast<int>(ghost()));
      }
    }
    panel_.reserve(static_cast<std::size_t>(mine.size() + ghosts_ + 1) * productPanel);
  });
  if (layout.comm().size() > 1) forest_ = layout.linkTo(ghosts);
  MPI_Type_contiguous(productPanel, MPI_DOUBLE, &panelRow_);
  MPI_Type_commit(&panelRow_);
}

void SparseProduct::fetchGhosts(double* values, MPI_Datatype type, int width) const {
  if (!forest_) return;
  double* ghosts = values + static_cast<std::size_t>(pattern_.rows()) * width;
  call(PetscSFBcastBegin(forest_, type, values, ghosts, MPI_REPLACE));
  call(PetscSFBcastEnd(forest_, type, values, ghosts, MPI_REPLACE));
}

std::vector<double> SparseProduct::withGhosts(std::vector<double> local) const {
  local.resize(pattern_.rows() + ghosts_);
  fetchGhosts(local.data(), MPI_DOUBLE, 1);
  return local;
}

template <class T>
void SparseProduct::multiply(const Values& values, View<T> x, View<T> y) {
  const Timed timed(Phase::multiply);
  constexpr int columns = productPanel / realsIn<T>;
  const int* const indices = localColumns().data();
  for (int first = 0; first < x.cols; first += columns) {
    const int count = std::min(columns, x.cols - first);
    const View<T> target = y.columns(first, count);
    loadPanel(x.columns(first, count), panel_.data());
    fetchGhosts(panel_.data(), panelRow_, productPanel);
    simd::dispatch([&](auto lanes) {
      for (int i = 0; i < x.rows; ++i) {
        const std::size_t start = pattern_.start[i], length = pattern_.start[i + 1] - start;
        PanelRow re, im{};
        rowProduct<decltype(lanes)>(&values.re[start], indices + start, length, panel_.data(), re);
        if constexpr (isComplex<T>) {
          if (!values.im.empty()) {
            rowProduct<decltype(lanes)>(&values.im[start], indices + start, length, panel_.data(), im);
          }
          for (int j = 0; j < count; ++j)
            target(i, j) = {re[2 * j] - im[2 * j + 1], re[2 * j + 1] + im[2 * j]};
        } else {
          for (int j = 0; j < count; ++j) target(i, j) = re[j];
        }
      }
    });
  }
  logFlops(2.0 * realsIn<T> * static_cast<double>(values.re.size() + values.im.size()) * x.cols);
}

template void SparseProduct::multiply(const Values&, View<double>, View<double>);
template void SparseProduct::multiply(const Values&, View<Complex>, View<Complex>);

}  // namespace zolo
