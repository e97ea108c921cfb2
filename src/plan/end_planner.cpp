// The stages for a selection at an end of the spectrum.
#include "petsc/events.h"
#include "plan/conditions.h"

namespace zolo {
namespace {

/// Steps with a factor, fitted to grids and solids: of LOBPCG with a very wide block, and of CG. Multigrid
/// takes about three times as many.
constexpr double fewestSearchSteps = 8, testSteps = 16, multigridSlowness = 3;

bool forcesPreconditioner(const Options& options) {
  return options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL || options.op == EPS_ZOLO_OPERATOR_PRECONDITIONER;
}

bool mayUsePreconditioner(const Options& options) {
  if (options.certificate != EPS_ZOLO_CERTIFICATE_AUTO || options.usesFilter()) return false;
  return forcesPreconditioner(options) ||
         (options.op == EPS_ZOLO_OPERATOR_AUTO && options.orders.inner == 0 && options.partitions <= 1 &&
          (options.solver == EPS_ZOLO_SOLVER_AUTO || options.solver == EPS_ZOLO_SOLVER_KSP));
}

/// Chooses the preconditioners to try at an end of the spectrum, and for how long.
class EndPlanner {
 public:
  EndPlanner(const ProblemSummary& problem, const Options& options, int count, const End& end)
      : problem_(problem),
        options_(options),
        end_(end),
        count_(count),
        width_(std::min(lobpcgWidth(count, !problem.size.generalMass), problem.size.rows)),
        iterative_(options.solveIteratively(problem.size.assembled)),
        costs_(sizeWithFactor(problem), problem.resources),
        standing_(standingBytes(problem, options) + costs_.copyBytes()),
        budget_(memoryBudget(problem.resources, options) - standing_) {}

  Route stages(bool twoEnds) {
    if (costs_.lobpcgBytes(width_) > budget_) return {};
    if (iterative_) return withoutFactors();
    if (!problem_.ordered) return beforeOrdering(twoEnds);
    if (problem_.keptSide == end_.side && end_.shift &&
        problem_.keptSolvesLost * costs_.singleSolve() <= costs_.singleFactorization())
      add(OperatorKind::keptFactor, costs_.singleFactorization() + searchSeconds(costs_.singleSolve()));
    const bool fit = planShifts(problem_, options_, count_).shortage.empty();
    const double shifted = shiftInvertSeconds(), single = singleFactorSeconds(),
                 otherwise = std::min(fit ? shifted : infinity, denseSeconds(problem_, options_, count_)),
                 best = std::min(
                     {shifted, otherwise, single, end_.shift && !fit ? multigridSeconds() : infinity});
    inform(format("forecasts: %.2g s with a single-precision factor, %.2g s by exact solves", single,
                  otherwise));
    if (best > forecastError * givenUpAfter(problem_, OperatorKind::polynomial).value_or(0))
      tryPolynomial(best, twoEnds);
    if (single + noticeableSeconds < otherwise) add(OperatorKind::singleFactor, otherwise);
    if (fit) return route_;
    if (end_.shift) add(OperatorKind::petscPc, shifted);
    // A refusal is better than a solve that takes longer than the factors would on a larger machine.
    add(OperatorKind::polynomial, forecastError * shifted, true);
    return route_;
  }

  Route forcedStage() {
    if (const double bytes = costs_.lobpcgBytes(width_); bytes > budget_)
      throw Error(PETSC_ERR_MEM, shortageOf("The block of LOBPCG", standing_ + bytes, standing_ + budget_,
                                            "lower -eps_nev"));
    if (options_.op == EPS_ZOLO_OPERATOR_POLYNOMIAL) {
      add(OperatorKind::polynomial, infinity, true);
      return route_;
    }
    if (problem_.hasPreconditioner) {
      add(OperatorKind::given, infinity);
      return route_;
    }
    demand(problem_.size.assembled, options_, "assembled matrices");
    demand(hasShift(), options_,
           "a point known to lie before the spectrum, as 0 does for the lowest modes of a stiffness matrix");
    const bool single = !iterative_ && !problem_.namesPreconditioner && std::isfinite(singleFactorSeconds());
    add(single ? OperatorKind::singleFactor : OperatorKind::petscPc, infinity);
    return route_;
  }

 private:
  static PencilSize sizeWithFactor(const ProblemSummary& problem) {
    PencilSize size = problem.size;
    if (!problem.ordered) size.factor = guessFactor(size.rows, problem.separator);
    return size;
  }

  void add(OperatorKind op, double mostSeconds, bool lastResort = false) {
    const bool factor = op == OperatorKind::singleFactor || op == OperatorKind::keptFactor;
    const double vectors = costs_.lobpcgBytes(width_),
                 products = (problem_.size.generalMass ? 2 : 1) * vectors,
                 least = vectors + (factor                        ? singleFactorBytes()
                                    : op == OperatorKind::petscPc ? costs_.multigridBytes()
                                                                  : 0);
    if (least > budget_ && options_.op == EPS_ZOLO_OPERATOR_AUTO && !problem_.namesPreconditioner) return;
    const bool keeps = costs_.keepingProductsPays(width_) && least + products <= budget_;
    const double bytes = least + (keeps ? products : 0);
    const int spare =
        static_cast<int>(std::clamp<double>((budget_ - bytes) / vectors * width_, 0, widestBlock));
    route_.push_back({op, ExtractionKind::lobpcg, CertificateKind::conjugateGradients,
                      Interval{-infinity, infinity}, mostSeconds, standing_ + bytes, width_ + spare, keeps,
                      lastResort || iterative_});
  }

  /// One Krylov space finds both ends, and needs the fewest passes over long rows. It has no restart, and
  /// gives up when it has taken the memory that LOBPCG would.
  void tryLanczos() {
    if (problem_.size.generalMass || options_.op != EPS_ZOLO_OPERATOR_AUTO ||
        givenUpAfter(problem_, OperatorKind::product))
      return;
    const double columns = std::min(2 * costs_.lobpcgBytes(width_), budget_ / 2) / costs_.columnBytes();
    route_.emplace_back(shiftStageAt(infinity, CertificateKind::filter)).mostWidth =
        static_cast<int>(columns) * (problem_.size.hasLongRows() ? productPanel / 2 : 1);
  }

  /// For a PC. Where both ends are searched, the bounds are all that is known.
  [[nodiscard]] bool hasShift() const {
    return end_.shift || (std::isfinite(problem_.lowest) && std::isfinite(problem_.highest));
  }

  Route withoutFactors() {
    if (problem_.hasPreconditioner) add(OperatorKind::given, infinity);
    if (problem_.size.assembled && problem_.namesPreconditioner && hasShift())
      add(OperatorKind::petscPc, infinity);
    if (end_.shift) tryPolynomial(multigridSeconds());
    if (end_.shift) add(OperatorKind::petscPc, infinity);
    add(OperatorKind::polynomial, infinity);
    return route_;
  }

  /// The first steps of a polynomial show its rate, and may save the ordering.
  Route beforeOrdering(bool twoEnds) {
    constexpr double orderings = 10;  // beyond the time of so many, it is better to know than to guess
    const int threads = problem_.resources.threads;
    // Threads make the guess no better, so they do not make it worth a longer trial.
    const double serial = CostModel(problem_.size, {1, 1, 1}).ordering(),
                 trial = std::max(orderings * serial / threads, costs_.ordering());
    tryPolynomial(std::min((costs_.ordering() + shiftInvertSeconds()) / forecastError, trial), twoEnds);
    return route_;
  }

  /// Adds a polynomial, if that could finish well within the time.
  void tryPolynomial(double seconds, bool twoEnds = false) {
    constexpr double fewestProducts = 60, filterSteps = 6;  // of an isolated eigenvalue
    constexpr double perLayer = 10;  // smooth modes and their count need so many for each layer of the mesh
    // A polynomial in a lumped B is no filter, and cannot take fewer steps than a factor.
    const double steps = problem_.size.generalMass ? searchSteps() : filterSteps,
                 layers = end_.shift ? problem_.size.rows / problem_.separator : 0,
                 least = std::max(fewestProducts, perLayer * layers) * costs_.product(width_) +
                         steps * costs_.lobpcgStep(width_);
    inform(format("forecasts: at least %.2g s with a polynomial, which may take %.2g s", least, seconds));
    const bool worthwhile = least + noticeableSeconds <= seconds;
    if ((twoEnds && worthwhile) ||
        (problem_.size.hasLongRows() &&
         costs_.product(lanczosBasis(count_, productPanel)) + noticeableSeconds <= seconds))
      tryLanczos();
    if (worthwhile) add(OperatorKind::polynomial, seconds);
  }

  [[nodiscard]] double shiftInvertSeconds() const {
    const int perSlice = costs_.bestSliceCount(realPoleBlock);
    return std::min(costs_.lanczos(count_, productPanel),
                    costs_.lanczos(productPanel, productPanel) +
                        std::ceil(1.0 * count_ / perSlice) * costs_.slice(perSlice, realPoleBlock));
  }

  /// They fall with the root of the gap after the last wanted value, which only the spare vectors open.
  [[nodiscard]] double searchSteps() const {
    return fewestSearchSteps * std::sqrt(1.0 * width_ / std::max(width_ - count_, 1));
  }

  /// With a preconditioner that is about as good as the inverse, and takes so long for a panel.
  [[nodiscard]] double searchSeconds(double panelSeconds) const {
    return searchSteps() * (panelSeconds * width_ / productPanel + costs_.lobpcgStep(width_)) +
           testSteps * (panelSeconds + costs_.lobpcgStep(productPanel) / 2);
  }

  [[nodiscard]] double multigridSeconds() const {
    return multigridSlowness * searchSeconds(costs_.multigrid(productPanel));
  }

  [[nodiscard]] double singleFactorBytes() const { return costs_.factorBytes() / 2; }

  /// Infinite if a single-precision factor cannot be used.
  [[nodiscard]] double singleFactorSeconds() const {
    const bool usable = end_.shift && problem_.resources.nodes == 1 &&
                        costs_.lobpcgBytes(width_) + singleFactorBytes() <= budget_;
    return usable ? costs_.singleFactorization() + searchSeconds(costs_.singleSolve()) : infinity;
  }

  const ProblemSummary& problem_;
  const Options& options_;
  const End end_;
  const int count_, width_;
  const bool iterative_;
  const CostModel costs_;
  const double standing_;  ///< with the preconditioner's own copy of the entries
  const double budget_;    ///< beside that
  Route route_;
};

}  // namespace

std::vector<End> endsOf(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  if (!isUnconfined(selection) || hasInverse(problem, selection) || !mayUsePreconditioner(options)) return {};
  const auto endAt = [&](double side) {
    End end{side, side > 0 ? problem.lowest : -problem.highest, std::nullopt};
    if (leastDiagonal(problem, side) > 0 && selection.order != Selection::Order::largestMagnitude)
      end.shift =
          std::max(selection.order == Selection::Order::nearest ? side * selection.target : 0, end.bound);
    return end;
  };
  const End lower = endAt(1), upper = endAt(-1);
  switch (selection.order) {
    case Selection::Order::smallest: return {lower};
    case Selection::Order::largest: return {upper};
    case Selection::Order::largestMagnitude:
      if (leastDiagonal(problem, -1) > 0 || lower.bound < upper.bound) return {lower, upper};
      return {upper, lower};
    case Selection::Order::nearest: break;
  }
  for (const End& end : {lower, upper}) {
    const double target = end.side * selection.target;
    if (target <= end.bound || (target <= 0 && end.shift) || problem.hasPreconditioner) return {end};
  }
  return {};
}

Route endStages(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  const std::vector<End> ends = endsOf(problem, selection, options);
  const bool forced = forcesPreconditioner(options) && problem.history.givenUp.empty() && !problem.density,
             definite = problem.massRank == MassRank::full;
  demand(!forced || mayUsePreconditioner(options), options, "the default certificate and extraction");
  demand(!forced || definite, options, definiteMassNeed);
  demand(!forced || !ends.empty(), options, endNeed);
  if (ends.empty() || !definite) return {};
  EndPlanner planner(problem, options, std::min(selection.count, problem.size.rows), ends.front());
  const bool twoEnds = ends.size() > 1 && problem.leastDiagonal <= 0 && problem.greatestDiagonal >= 0 &&
                       problem.lowest < 0 && problem.highest > 0;
  return forced ? planner.forcedStage() : planner.stages(twoEnds);
}

}  // namespace zolo
