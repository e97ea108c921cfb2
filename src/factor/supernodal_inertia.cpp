// Pivots are exchanged within a supernode, but never delayed. The product F of the factors may then be far
// from the matrix M, so two tests guard the count. The pivots' growth bounds F - M, whatever the matrix. And
// when iterative refinement contracts, F^-1 (F - M) has no eigenvalue of size 1, so no matrix between F and M
// is singular and their inertias agree.
#include <functional>

#include "dense/random.h"
#include "factor/inertia.h"
#include "supernodal/panel.h"

namespace zolo {
namespace {

/// A random vector's component along a given direction is below `vanished` with probability 1.5 times that.
/// So all the probes miss a direction that does not contract less than once in 1e18 times.
constexpr int probes = 8;
constexpr double vanished = 3e-3;
constexpr int mostSteps = 8;
constexpr double leastGain = 4;  // a step must shrink the error by this factor to count as contracting

template <class E>
class SupernodalInertia : public HermitianFactor {
 public:
  explicit SupernodalInertia(const OrderedPencil& ordered)
      : pencil_(ordered.pencil()), factor_(ordered.analysis(), supernodal::selfAdjoint<E>, ordered.peers()) {}

  std::optional<int> negatives(const Combination& matrix) override {
    const Scales& scales = pencil_.scales();
    units_.resize(rows());
    forEachRow(rows(), 1, [&](int i) {
      units_[i] = 1 / std::sqrt(std::abs(matrix.a) * scales.a[i] + std::abs(matrix.b) * scales.b[i] +
                                (matrix.diagonal.empty() ? 0 : std::abs(matrix.diagonal[i])));
    });
    if (single) units_ = pencil_.product().withGhosts(std::move(units_));
    const auto values = [&](int row, bool transposed, E* entries) {
      fillRow(matrix, row, transposed, entries);
    };
    if (!factor_.compute(pencil_.rows().pattern, values, pencil_.layout().mine().begin)) return std::nullopt;
    if (!growthIsBounded() || !refinementContracts(matrix)) return std::nullopt;
    const SharedArray<E>& pivots = factor_.inversePivots();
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

  [[nodiscard]] int rows() const { return pencil_.layout().localRows(); }

  /// Single precision has too narrow a range for the user's units, so it factorizes the equilibrated matrix.
  void fillRow(const Combination& matrix, int row, bool transposed, E* entries) const {
    if constexpr (single) {
      const std::size_t start = pencil_.rows().pattern.start[row];
      const int* columns = pencil_.product().localColumns().data() + start;
      pencil_.forRowValues<double>(matrix, row, transposed, [&](int k, double value) {
        entries[k] = static_cast<float>(units_[row] * value * units_[columns[k]]);
      });
    } else {
      pencil_.rowValues(matrix, row, transposed, entries);
    }
  }

  [[nodiscard]] bool growthIsBounded() const {
    const SharedArray<double> growth = factor_.growth();
    const int excessive = countRows(rows(), 1, [&](int i) {
      return growth[factor_.positions()[i]] * (single ? 1 : squared(units_[i])) >
             (single ? mostGrowthInSingle : mostGrowth);
    });
    return !pencil_.comm().any(excessive > 0);
  }

  /// The probes are drawn from the pivots' bits, so that no matrix can be tuned to them.
  [[nodiscard]] std::uint64_t fingerprint() const {
    const SharedArray<E>& pivots = factor_.inversePivots();
    std::uint64_t sum = 0;
    for (int i = 0; i < sizeOf(pivots); ++i)
      sum += RandomColumns::mix(i + std::hash<RealOf<E>>()(std::real(pivots[i])));
    return sum;
  }

  [[nodiscard]] bool refinementContracts(const Combination& matrix) {
    const Matrix<T> error = pencil_.layout().template allocate<T>(probes),
                    correction = pencil_.layout().template allocate<T>(probes);
    RandomColumns(fingerprint()).fill(error, pencil_.layout().mine().begin);
    scaleRows(error, units_.data());
    double before = infinity;
    for (int step = 0; step < mostSteps; ++step) {
      pencil_.apply<T>(matrix, error, correction);
      if (single) scaleRows(correction, units_.data());
      solver_.template solve<T>(factor_, false, 1, correction, false, correction);
      std::vector<double> squares(probes);
      forEachOnThreads(probes, 1.0 * probes * rows(), [&](int j, int /*thread*/) {
        squares[j] =
            sumOver(rows(), [x = error.column(j), dx = correction.column(j), unit = units_.data()](int i) {
              x[i] -= single ? unit[i] * dx[i] : dx[i];
              return squared(x[i] / unit[i]);
            });
      });
      pencil_.comm().sum(squares);
      if (!std::all_of(squares.begin(), squares.end(),
                       [&](double square) { return std::sqrt(square) < before / leastGain; }))
        return false;
      const double longest = std::sqrt(*std::max_element(squares.begin(), squares.end()));
      if (longest < vanished) return true;
      before = longest;
    }
    return false;
  }

  const Pencil& pencil_;
  supernodal::Factor<E> factor_;
  supernodal::PanelSolver<E> solver_;
  std::vector<double> units_;  ///< of the unknowns: the inverse roots of the row weights
};

}  // namespace

std::unique_ptr<HermitianFactor> createSupernodalInertia(const OrderedPencil& ordered, Precision precision) {
  if (ordered.pencil().rows().complex) return std::make_unique<SupernodalInertia<Complex>>(ordered);
  if (precision == Precision::single) return std::make_unique<SupernodalInertia<float>>(ordered);
  return std::make_unique<SupernodalInertia<double>>(ordered);
}

}  // namespace zolo
