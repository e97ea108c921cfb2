#include "preconditioner/single_factor.h"

#include "petsc/events.h"
#include "preconditioner/preconditioner.h"

namespace zolo {
namespace {

/// Of the row weights: keeps the rounding of the entries from making a semidefinite matrix indefinite.
constexpr double safety = std::numeric_limits<float>::epsilon();

class FactorPreconditioner : public Preconditioner {
 public:
  FactorPreconditioner(std::shared_ptr<OrderedPencil> ordered, double shift,
                       std::shared_ptr<SingleFactor> kept)
      : ordered_(std::move(ordered)),
        pencil_(ordered_->pencil()),
        shift_(shift),
        kept_(std::move(kept)),
        fresh_(!kept_->exists()),
        solveSeconds_(
            CostModel(measure(pencil_, *ordered_->symbolic()), {pencil_.comm().size()}).singleSolve()) {}

  ~FactorPreconditioner() override {
    if (fresh_) kept_->solvesWhenNew = solves_;
    kept_->solvesLost += std::max(solves_ - kept_->solvesWhenNew, 0);
  }

  /// It is L D L^H, and only a positive D is kept.
  [[nodiscard]] bool isDefinite() const override { return true; }
  [[nodiscard]] double seconds(int columns) const override { return solveSeconds_ * panelsFor(columns); }

  bool setUp() override {
    if (fresh_ && !factorize()) return false;
    const int parts = pencil_.rows().complex ? 2 : 1;
    factors_.resize(parts * kept_->rowFactors.size());
    for (int i = 0; i < sizeOf(factors_); ++i)
      factors_[i] = kept_->rowFactors[i / parts] / pencil_.scales().units[i / parts];
    return true;
  }

  void apply(Block r, const double* /*values*/, Block y) override {
    const Timed timed(Phase::solve);
    solves_ += panelsFor(r.cols);
    forRealColumns(pencil_, r, y, [&](View<double> x) {
      const std::vector<double> lengths = scaledLengths(pencil_.comm(), factors_, x);
      const auto rescale = [&](double power) {
        forPieces(x, [&](int j, int begin, int end) {
          const double factor = std::pow(lengths[j], power);
          for (int i = begin; i < end; ++i) x(i, j) *= factor * factors_[i];
        });
      };
      rescale(-1);
      pencil_.comm().together([&] { solve(x, y); });
      rescale(1);
      logFlops(4 * x.cols * ordered_->symbolic()->factorEntries / pencil_.comm().size());
    });
  }

 private:
  static int panelsFor(int columns) { return (columns - 1) / supernodal::solvePanelWidth + 1; }

  /// x is y as real columns.
  void solve(View<double> x, [[maybe_unused]] Block y) {
#if ZOLO_COMPLEX
    if (kept_->complex) return complexSolver_.solve<Complex>(*kept_->complex, false, 1, y, false, y);
#endif
    solver_.solve<double>(*kept_->real, false, 1, x, false, x);
  }

  bool factorize() {
#if ZOLO_COMPLEX
    if (pencil_.rows().complex) return factorize<Complex>(kept_->complex);
#endif
    return factorize<double>(kept_->real);
  }

  template <class T, class Single>
  bool factorize(std::unique_ptr<supernodal::Factor<Single>>& result) {
    const Timed timed(Phase::factor);
    const Scales& scales = pencil_.scales();
    Combination matrix{kept_->side, -shift_, scales.a};
    std::vector<double> roots(scales.a.size());
    for (int i = 0; i < sizeOf(roots); ++i) {
      matrix.diagonal[i] = safety * scales.weight(i, shift_);
      roots[i] = 1 / std::sqrt(scales.weight(i, shift_));
    }
    kept_->rowFactors = roots;
    scaleRows(asColumn(kept_->rowFactors), scales.units.data());
    roots = pencil_.product().withGhosts(std::move(roots));
    const auto values = [&](int row, bool transposed, Single* entries) {
      const int* columns = pencil_.product().localColumns().data() + pencil_.rows().pattern.start[row];
      pencil_.forRowValues<T>(matrix, row, transposed, [&](int k, T value) {
        entries[k] = static_cast<Single>(roots[row] * value * roots[columns[k]]);
      });
    };
    const std::shared_ptr<const supernodal::Analysis> analysis = ordered_->analysis();
    bool definite = false;
    pencil_.comm().together([&] {
      auto factor = std::make_unique<supernodal::Factor<Single>>(analysis, supernodal::selfAdjoint<Single>,
                                                                 ordered_->peers());
      const SharedArray<Single>& pivots = factor->inversePivots();
      definite = factor->compute(pencil_.rows().pattern, values, pencil_.layout().mine().begin) &&
                 std::all_of(pivots.begin(), pivots.end(), [](Single pivot) { return std::real(pivot) > 0; });
      if (definite) result = std::move(factor);
    });
    logFlops(ordered_->symbolic()->factorFlops / pencil_.comm().size());
    return definite;
  }

  std::shared_ptr<OrderedPencil> ordered_;
  const Pencil& pencil_;
  double shift_;
  std::shared_ptr<SingleFactor> kept_;
  bool fresh_;
  double solveSeconds_;
  int solves_ = 0;               ///< of a panel each
  std::vector<double> factors_;  ///< for the rows of real columns
  supernodal::PanelSolver<float> solver_;
  [[maybe_unused]] supernodal::PanelSolver<SingleComplex> complexSolver_;
};

}  // namespace

std::unique_ptr<Preconditioner> createFactorPreconditioner(std::shared_ptr<OrderedPencil> ordered,
                                                           double shift, std::shared_ptr<SingleFactor> kept) {
  return std::make_unique<FactorPreconditioner>(std::move(ordered), shift, std::move(kept));
}

}  // namespace zolo
