// Without pivoting, the product F of the factors may be far from the matrix M. Two tests guard the count.
// The pivots' growth bounds F - M, whatever the matrix. And when iterative refinement contracts, F^-1 (F - M)
// has no eigenvalue of size 1, so no matrix between F and M is singular and their inertias agree.
#include <functional>

#include "dense/random.h"
#include "factor/inertia.h"
#include "factor/workers.h"

#include "supernodal/panel.h"

namespace zolo {
namespace {

/// A start has a part of less than `vanished` along a given direction with probability 1.5 times that. So
/// all these miss one that does not contract less than once in 1e18 times.
constexpr int probes = 8;
constexpr double vanished = 3e-3;
constexpr int mostSteps = 8;
constexpr double leastGain = 4;  // of a step: a slower decay is too near to none

template <class E>
class Unpivoted : public HermitianFactor {
 public:
  explicit Unpivoted(const OrderedPencil& ordered)
      : pencil_(ordered.pencil()),
        factor_(ordered.analysis(),
                isComplex<E> ? supernodal::Symmetry::hermitian : supernodal::Symmetry::symmetric) {}

  std::optional<int> negatives(const Combination& matrix, Comm workers) override {
    const Scales& scales = pencil_.scales();
    units_.resize(pencil_.size());
    for (int i = 0; i < pencil_.size(); ++i) {
      units_[i] = 1 / std::sqrt(std::abs(matrix.a) * scales.a[i] + std::abs(matrix.b) * scales.b[i] +
                                (matrix.diagonal.empty() ? 0 : std::abs(matrix.diagonal[i])));
    }
    MpiCommunicator communicator(workers);
    const auto values = [&](int row, bool transposed, E* entries) {
      fillRow(matrix, row, transposed, entries);
    };
    if (!factor_.compute(pencil_.rows().pattern, values, workers.size() > 1 ? &communicator : nullptr))
      return std::nullopt;
    if (!growthIsBounded() || !refinementContracts(matrix)) return std::nullopt;
    const std::vector<E>& pivots = factor_.inversePivots();
    return static_cast<int>(
        std::count_if(pivots.begin(), pivots.end(), [](E pivot) { return std::real(pivot) < 0; }));
  }

  void solve(double weight, View<double> b, View<double> y) override {
    const auto vectors = [](View<double> x) {
      return View<T>{reinterpret_cast<T*>(x.data), x.rows / realsIn<T>, x.cols, x.stride / realsIn<T>};
    };
    solver_.solve(factor_, false, weight, vectors(b), false, vectors(y));
  }

 private:
  static constexpr bool single = std::is_same_v<E, float>;
  using T = std::conditional_t<single, double, E>;

  /// Single precision has too narrow a range for the user's units, so it factorizes the equilibrated matrix.
  void fillRow(const Combination& matrix, int row, bool transposed, E* entries) {
    if constexpr (single) {
      const supernodal::Pattern& pattern = pencil_.rows().pattern;
      const std::size_t start = pattern.start[row], length = pattern.start[row + 1] - start;
      pencil_.rowValues(matrix, row, transposed, row_.reserve(length));
      for (std::size_t k = 0; k < length; ++k)
        entries[k] = static_cast<float>(units_[row] * row_.data()[k] * units_[pattern.column[start + k]]);
    } else {
      pencil_.rowValues(matrix, row, transposed, entries);
    }
  }

  void multiplyByUnits(View<T> x) const {
    for (int j = 0; j < x.cols; ++j) {
      for (int i = 0; i < x.rows; ++i) x(i, j) *= units_[i];
    }
  }

  [[nodiscard]] bool growthIsBounded() const {
    const std::vector<double> growth = factor_.growth();
    double worst = 0;
    for (int i = 0; i < sizeOf(growth); ++i)
      worst = std::max(worst, growth[i] * (single ? 1 : squared(units_[i])));
    return worst <= (single ? mostGrowthInSingle : mostGrowth);
  }

  /// The probes are drawn from the pivots' bits, so that no matrix can be tuned to them.
  [[nodiscard]] std::uint64_t fingerprint() const {
    std::uint64_t hash = 0;
    for (const E pivot : factor_.inversePivots())
      hash = RandomColumns::mix(hash ^ std::hash<RealOf<E>>()(std::real(pivot)));
    return hash;
  }

  [[nodiscard]] bool refinementContracts(const Combination& matrix) {
    const int n = pencil_.size();
    const Matrix<T> error(n, probes), correction(n, probes);
    RandomColumns(fingerprint()).fill(error);
    multiplyByUnits(error);
    double before = infinity;
    for (int step = 0; step < mostSteps; ++step) {
      pencil_.apply<T>(matrix, error, correction);
      if (single) multiplyByUnits(correction);
      solver_.template solve<T>(factor_, false, 1, correction, false, correction);
      if (single) multiplyByUnits(correction);
      addScaled(-1.0, correction, error);
      double longest = 0;
      for (int j = 0; j < probes; ++j) {
        const double length = std::sqrt(sumOver(n, [&](int i) { return squared(error(i, j) / units_[i]); }));
        if (!(length < before / leastGain)) return false;
        longest = std::max(longest, length);
      }
      if (longest < vanished) return true;
      before = longest;
    }
    return false;
  }

  const Pencil& pencil_;
  supernodal::Factor<E> factor_;
  supernodal::PanelSolver<E> solver_;
  std::vector<double> units_;  ///< of the unknowns: the inverse roots of the row weights
  Buffer<double> row_;
};

}  // namespace

std::unique_ptr<HermitianFactor> createUnpivotedInertia(const OrderedPencil& ordered, Precision precision) {
  if (ordered.pencil().rows().complex) return std::make_unique<Unpivoted<Complex>>(ordered);
  if (precision == Precision::single) return std::make_unique<Unpivoted<float>>(ordered);
  return std::make_unique<Unpivoted<double>>(ordered);
}

}  // namespace zolo
