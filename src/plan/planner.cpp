#include "plan/planner.h"

#include "pencil/matrix_free.h"
#include "petsc/events.h"
#include "zolotarev/peak.h"

namespace zolo {
namespace {

/// A count leaves nothing to chance, and is given up only to save more time than this.
constexpr double noticeableSeconds = 0.05;
/// Steps of LOBPCG and of CG with a factor, on grids and solids. Multigrid takes about three times as many.
constexpr double searchSteps = 13, testSteps = 16, multigridSlowness = 3;
/// The forecasts of a trial run begin too low, and are off by this much at its end.
constexpr double forecastError = 2;

/// For the plan of an interval that has not been counted.
constexpr int usualCount = 100;

/// Refuses the forced operator unless the condition holds.
void demand(bool condition, const Options& options, const char* need) {
  if (condition) return;
  const char* name =
      std::array{"auto", "poles", "real_pole", "polynomial", "preconditioner", "dense"}[options.op];
  throw Error(
      PETSC_ERR_SUP,
      format("-eps_zolo_operator %s cannot serve this request: it needs %s. Change that, or leave the "
             "operator to zolo",
             name, need));
}

const char* const definiteMassNeed = "a B that is shown to be definite, with no constraints";
const char* const endNeed = "the first few eigenvalues from an end of the spectrum";
const char* const inertiaNeed = "counts by inertia, and so assembled matrices and a direct back end";

bool isUnconfined(const Selection& selection) {
  const Region& region = selection.region;
  return region.size() == 1 && std::isinf(region[0].a) && std::isinf(region[0].b) && !selection.map.pole;
}

bool hasInverse(const ProblemSummary& problem, const Selection& selection) {
  return selection.order == Selection::Order::nearest && problem.inverseAt == selection.target;
}

bool forcesPreconditioner(const Options& options) {
  return options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL || options.op == EPS_ZOLO_OPERATOR_PRECONDITIONER;
}

bool mayUsePreconditioner(const Options& options) {
  if (options.certificate != EPS_ZOLO_CERTIFICATE_AUTO || options.usesFilter()) return false;
  return forcesPreconditioner(options) ||
         (options.op == EPS_ZOLO_OPERATOR_AUTO && options.orders.inner == 0 && options.partitions <= 1 &&
          (options.solver == EPS_ZOLO_SOLVER_AUTO || options.solver == EPS_ZOLO_SOLVER_KSP));
}

CertificateKind countsOf(const ProblemSummary& problem, const Options& options) {
  return options.counts(problem.size.assembled) ? CertificateKind::inertia : CertificateKind::filter;
}

/// The least diagonal entry of side * A.
double leastDiagonal(const ProblemSummary& problem, double side) {
  return side > 0 ? problem.leastDiagonal : -problem.greatestDiagonal;
}

Stage poleStage(CertificateKind certificate, const Options& options, Interval stretch) {
  return {OperatorKind::poles, options.usesFilter() ? ExtractionKind::filter : ExtractionKind::krylov,
          certificate, stretch};
}

/// The seconds for which the latest such stage ran before it was given up, if one was.
std::optional<double> givenUpAfter(const ProblemSummary& problem, OperatorKind op) {
  std::optional<double> seconds;
  for (const Stage& stage : problem.history.givenUp) seconds = stage.op == op ? stage.mostSeconds : seconds;
  return seconds;
}

bool leavesOperatorOpen(const Options& options) {
  return !options.usesFilter() && options.orders.inner + options.orders.outer == 0 && !options.gaps &&
         options.partitions <= 1 && options.certificate != EPS_ZOLO_CERTIFICATE_INERTIA;
}

/// Of LAPACK for so many pairs, with the time that it must save. Infinite if it is not the planner's to
/// choose.
double denseSeconds(const ProblemSummary& problem, const Options& options, int count) {
  const CostModel costs(problem.size, problem.resources);
  const bool usable =
      problem.ordered && problem.massRank == MassRank::full && leavesOperatorOpen(options) &&
      options.op == EPS_ZOLO_OPERATOR_AUTO && options.solver == EPS_ZOLO_SOLVER_AUTO &&
      options.counts(problem.size.assembled) && options.blockSize + options.basisSize == 0 &&
      problem.spread < widestScaleRatio &&  // LAPACK's errors are relative to the stiffest row
      costs.denseBytes() + costs.factorBytes() <= memoryBudget(problem.resources, options);
  return usable ? costs.dense(count) + noticeableSeconds : infinity;
}

/// LAPACK's vectors start the stages that follow, which then need only count.
Route denseStages(const ProblemSummary& problem, const Options& options, bool chosen) {
  if (options.op != EPS_ZOLO_OPERATOR_DENSE && !chosen) return {};
  demand(countsOf(problem, options) == CertificateKind::inertia, options, inertiaNeed);
  demand(problem.massRank == MassRank::full, options, definiteMassNeed);
  const double bytes = CostModel(problem.size, problem.resources).denseBytes(),
               budget = memoryBudget(problem.resources, options);
  if (bytes > budget)
    throw Error(PETSC_ERR_MEM,
                shortageOf("The dense matrices", bytes, budget, "Drop -eps_zolo_operator dense"));
  return {{OperatorKind::dense, ExtractionKind::lapack, CertificateKind::inertia}};
}

/// Lanczos at real shifts. Its stretch is the point beside which the first shift stands.
Stage shiftStage(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  const CertificateKind certificate = countsOf(problem, options);
  const bool counted = !options.solveIteratively(problem.size.assembled);  // at least at the shift
  const auto at = [&](double point) { return shiftStageAt(point, certificate); };
  if (selection.branches().empty()) return at(0);
  const Selection::Branch& branch = selection.firstBranch();
  const bool forced = options.op == EPS_ZOLO_OPERATOR_REAL_POLE;
  if (std::isfinite(branch.from) && (counted || problem.inverseAt == branch.from ||
                                     (problem.lowest <= branch.from && branch.from <= problem.highest)))
    return at(branch.from);
  demand(counted || !forced, options, "a target inside the spectrum, or else counts by inertia");
  if (!counted) return at(infinity);
  // Most stiffness matrices are semidefinite, with the wanted eigenvalues just above zero.
  const double side = branch.direction(), bound = side > 0 ? problem.lowest : problem.highest;
  if (!selection.map.pole && selection.order != Selection::Order::largestMagnitude &&
      leastDiagonal(problem, side) >= 0)
    return at(0);
  if (const std::optional<Interval>& shifts = problem.history.shifts)
    return at(side > 0 ? shifts->a : shifts->b);
  if (problem.massRank == MassRank::full && !forced) return at(infinity);
  return at(std::isfinite(bound) ? bound : -side * (1 + offCentre) * problem.typical);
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
        budget_(memoryBudget(problem.resources, options)) {}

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
      throw Error(PETSC_ERR_MEM, shortageOf("The block of LOBPCG", bytes, budget_, "Lower -eps_nev"));
    if (options_.op == EPS_ZOLO_OPERATOR_POLYNOMIAL) {
      add(OperatorKind::polynomial, infinity, true);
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
                 least = vectors + (factor ? singleFactorBytes() : 0);
    const bool keeps = costs_.keepingProductsPays(width_) && least + products <= budget_;
    const double bytes = least + (keeps ? products : 0);
    const int spare =
        static_cast<int>(std::clamp<double>((budget_ - bytes) / vectors * width_, 0, widestBlock));
    route_.push_back({op, ExtractionKind::lobpcg, CertificateKind::conjugateGradients,
                      Interval{-infinity, infinity}, mostSeconds, bytes, width_ + spare, keeps,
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
    const double steps = problem_.size.generalMass ? searchSteps : filterSteps,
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

  /// With a preconditioner that is about as good as the inverse, and takes so long for a panel.
  [[nodiscard]] double searchSeconds(double panelSeconds) const {
    return searchSteps * (panelSeconds * width_ / productPanel + costs_.lobpcgStep(width_)) +
           testSteps * (panelSeconds + costs_.lobpcgStep(productPanel) / 2);
  }

  [[nodiscard]] double multigridSeconds() const {
    return multigridSlowness * searchSeconds(costs_.multigrid(productPanel));
  }

  [[nodiscard]] double singleFactorBytes() const { return costs_.factorBytes() / 2; }

  /// Infinite if a single-precision factor cannot be used.
  [[nodiscard]] double singleFactorSeconds() const {
    const bool usable = end_.shift && problem_.resources.nodeRanks == problem_.resources.ranks &&
                        costs_.lobpcgBytes(width_) + singleFactorBytes() <= budget_;
    return usable ? costs_.singleFactorization() + searchSeconds(costs_.singleSolve()) : infinity;
  }

  const ProblemSummary& problem_;
  const Options& options_;
  const End end_;
  const int count_, width_;
  const bool iterative_;
  const CostModel costs_;
  const double budget_;
  Route route_;
};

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

/// Of an interval with this many eigenvalues. Infinite if its factors do not fit.
double secondsByFactors(const ProblemSummary& problem, const Options& options, int count) {
  const Plan plan = planSlices(problem, options, std::clamp(count, 1, problem.size.rows));
  return plan.shortage.empty() ? plan.seconds : infinity;
}

/// Around the target, with a few more eigenvalues than are wanted.
Interval stretchAround(const Density& density, const Selection& selection) {
  const double target = selection.target, wanted = 1.25 * selection.count + 4;
  double low = 0, high = std::max(density.highest() - target, target - density.lowest());
  while (high - low > offCentre * low && high > epsilon * (density.highest() - density.lowest())) {
    const double half = (low + high) / 2;
    (density.below(target + half) - density.below(target - half) < wanted ? low : high) = half;
  }
  return {target - high, target + high};
}

/// None where factors would be about as fast, since their forecast is the surer.
Route peakStages(const ProblemSummary& problem, const Options& options, Interval interval) {
  if (!problem.density) return {};
  if (options.op != EPS_ZOLO_OPERATOR_POLYNOMIAL && problem.size.assembled) {
    const Plan plan = planPeaks(problem, options, interval);
    const double count = problem.density->below(interval.b) - problem.density->below(interval.a),
                 otherwise = secondsByFactors(problem, options, static_cast<int>(count));
    inform(format("forecasts: %.2g s with a polynomial, %.2g s with factors", plan.seconds, otherwise));
    if (!plan.shortage.empty() || forecastError * plan.seconds + noticeableSeconds > otherwise) return {};
  }
  return {{OperatorKind::peak, ExtractionKind::krylov, CertificateKind::filter, interval}};
}

/// One real factorization may serve a whole interval, since the filter can prove the answer without counts.
bool mayUseOnePole(const ProblemSummary& problem, const Options& options, Interval interval) {
  const auto [a, b] = likelyPart(problem, interval);
  const double magnitude = std::max(std::abs(a), std::abs(b));
  // Beyond these limits, the errors of the solves would leave the filter undecided.
  if (!problem.ordered || problem.massRank != MassRank::full || !leavesOperatorOpen(options) ||
      options.solveIteratively(problem.size.assembled) ||
      !(b - a > softScale * (problem.typical + magnitude)) ||
      magnitude > widestScaleRatio * problem.typical || problem.spread > squared(widestScaleRatio))
    return false;
  const Plan plan = planSlices(problem, options, std::min(usualCount, problem.size.rows));
  return plan.realPole && plan.shortage.empty() && !givenUpAfter(problem, OperatorKind::realPole) &&
         problem.count.value_or(0) <= 2 * plan.sliceCount;
}

/// Where a product is the program's own code, plain Lanczos needs the fewest at an end of the spectrum. It
/// cannot cope with penalty rows.
bool startsWithLanczos(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  if (problem.size.assembled || problem.size.generalMass || options.op != EPS_ZOLO_OPERATOR_AUTO ||
      options.usesFilter() || problem.spread > squared(alikeRows) || hasInverse(problem, selection))
    return false;
  if (!problem.density) return !endsOf(problem, selection, options).empty();
  const Density& density = *problem.density;
  return std::min(selection.target - density.lowest(), density.highest() - selection.target) <
         2 * density.resolution;
}

void demandRealPoleOptions(const Options& options) {
  demand(options.op != EPS_ZOLO_OPERATOR_REAL_POLE ||
             (!options.usesFilter() && options.orders.inner + options.orders.outer == 0 && !options.gaps),
         options, "the krylov extraction, with no orders and no gaps");
}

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
    if (target <= end.bound || (target <= 0 && end.shift)) return {end};
  }
  return {};
}

Route planRoute(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  demandRealPoleOptions(options);
  const CertificateKind certificate = countsOf(problem, options);
  demand(options.op != EPS_ZOLO_OPERATOR_POLES || certificate == CertificateKind::inertia, options,
         inertiaNeed);
  Route route = denseStages(problem, options, false);
  if (startsWithLanczos(problem, selection, options)) route.push_back(shiftStageAt(infinity, certificate));
  if (problem.density) {
    for (const Stage& peak : peakStages(problem, options, stretchAround(*problem.density, selection)))
      route.emplace_back(peak).mostPairs = 4.0 * selection.count + widestBlock;
  }
  append(route, endStages(problem, selection, options));
  const Stage shifts = shiftStage(problem, selection, options);
  if (problem.ordered && certificate == CertificateKind::inertia) {
    const int count = std::min(selection.count, problem.size.rows);
    const Plan plan = planShifts(problem, options, count);
    const double dense = denseSeconds(problem, options, count);
    if (std::isfinite(dense))
      inform(format("forecasts: %.2g s by LAPACK, %.2g s with factors", dense, plan.seconds));
    append(route, dense < plan.seconds ? denseStages(problem, options, true) : Route());
    // Many pairs are found faster by Zolotarev poles, on the intervals that the first few pairs locate.
    if (plan.polePairs && plan.shortage.empty() && !(dense < plan.seconds))
      append(route, {shifts, poleStage(certificate, options, {-infinity, infinity})});
  }
  route.push_back(shifts);
  return route;
}

Route planRoute(const ProblemSummary& problem, const Region& intervals, const Options& options) {
  const CertificateKind certificate = countsOf(problem, options);
  demand(options.op != EPS_ZOLO_OPERATOR_PRECONDITIONER, options, endNeed);
  if (options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL) {
    demand(problem.massRank == MassRank::full, options, definiteMassNeed);
    demand(leavesOperatorOpen(options), options,
           "the krylov extraction, with no orders, gaps, partitions or counts");
  }
  demandRealPoleOptions(options);
  if (options.op == EPS_ZOLO_OPERATOR_REAL_POLE) {
    demand(!options.solveIteratively(problem.size.assembled), options, inertiaNeed);
    demand(problem.massRank == MassRank::full, options, definiteMassNeed);
  }
  const bool dense = problem.count && denseSeconds(problem, options, *problem.count) <
                                          secondsByFactors(problem, options, *problem.count);
  Route route = denseStages(problem, options, dense);
  for (const Interval& interval : intervals) {
    const Route peaks = dense ? Route() : peakStages(problem, options, interval);
    append(route, peaks);
    if (!dense && peaks.empty() && certificate == CertificateKind::inertia &&
        options.op == EPS_ZOLO_OPERATOR_AUTO && mayUseOnePole(problem, options, interval))
      route.push_back({OperatorKind::realPole, ExtractionKind::krylov, CertificateKind::filter, interval});
    route.emplace_back(poleStage(certificate, options, interval)).lastResort = true;
  }
  return route;
}

Plan planWithoutCounts(const ProblemSummary& problem, Options options, const Stage& stage) {
  if (stage.op == OperatorKind::realPole) {
    options.op = EPS_ZOLO_OPERATOR_REAL_POLE;
    options.certificate = EPS_ZOLO_CERTIFICATE_FILTER;
  }
  return planSlices(problem, options, std::min(usualCount, problem.size.rows));
}

Interval likelyPart(const ProblemSummary& problem, Interval interval) {
  // Most stiffness matrices are semidefinite.
  const bool fromZero = problem.leastDiagonal >= 0 && interval.b > 0;
  return {std::max({interval.a, problem.lowest, fromZero ? 0 : -infinity}),
          std::min(interval.b, problem.highest)};
}

bool wantsCount(const ProblemSummary& problem, const Options& options) {
  const double dense = denseSeconds(problem, options, problem.size.rows);
  return std::isfinite(dense) && dense < secondsByFactors(problem, options, problem.size.rows);
}

Options optionsOf(const Stage& stage, const ProblemSummary& problem, Options options) {
  if (stage.op == OperatorKind::product && stage.certificate == CertificateKind::filter &&
      !problem.size.generalMass)
    options.solver = EPS_ZOLO_SOLVER_KSP;
  return options;
}

bool wantsDensity(const ProblemSummary& problem, const Request& request, const Options& options) {
  const bool forced = options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL;
  if (problem.massRank != MassRank::full || !leavesOperatorOpen(options) ||
      (!forced && (options.op != EPS_ZOLO_OPERATOR_AUTO || options.solver != EPS_ZOLO_SOLVER_AUTO)))
    return false;
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection != nullptr &&
      (selection->order != Selection::Order::nearest || !isUnconfined(*selection) ||
       hasInverse(problem, *selection) || !endsOf(problem, *selection, options).empty()))
    return false;
  if (forced) return true;
  // Penalty rows would set the degree.
  if (!problem.size.assembled) return problem.spread < widestScaleRatio;
  if (!problem.ordered) return false;
  const double otherwise = secondsByFactors(problem, options, selection != nullptr ? selection->count : 1);
  if (std::isinf(otherwise) || problem.size.generalMass) return std::isinf(otherwise);
  // The degree for a selection would be about the rows over the count. Gershgorin's bounds may double it.
  const Interval first = selection != nullptr ? Interval{} : std::get<Region>(request).front();
  const double degree =
      selection != nullptr ? 1.0 * problem.size.rows / (selection->count + productPanel)
      : first.a < problem.highest && first.b > problem.lowest
          ? zolotarev::Peak::degreeFor(first.a, first.b, problem.lowest, problem.highest) / 2
          : infinity;
  return forecastError *
                 CostModel(problem.size, problem.resources).peak(usualCount / 4, productPanel, degree) +
             noticeableSeconds <
         otherwise;
}

Stage planSlice(const Plan& plan, const Options& options, CertificateKind certificate, const Slice& slice,
                double typical, MassRank massRank, bool polesOnly) {
  constexpr int leastCluster = 24;    // smaller ones fit a block that costs little
  constexpr double narrowest = 1e-7;  // of the scale: the pivots of a narrower slice are too near to zero
  Stage stage = poleStage(certificate, options, {slice.lower.at, slice.upper.at});
  if (plan.spectrum) stage.op = OperatorKind::peak;
  if (plan.spectrum || polesOnly || options.usesFilter()) return stage;
  // A Krylov space holds one copy of an eigenvalue for each column of its block. Where counts have shown a
  // large cluster to stand alone, a pole above it damps all else so fast that a few powers do.
  if (slice.cluster && slice.count() > leastCluster && slice.count() <= plan.basisLimit &&
      massRank == MassRank::full && options.orders.inner <= 1)
    stage.extraction = ExtractionKind::power;
  if (plan.realPole && !slice.cluster && slice.width() > narrowest * (typical + slice.largestMagnitude()))
    stage.op = OperatorKind::realPole;
  return stage;
}

bool obeys(const Stage& stage, EPSZoloOperator forced) {
  switch (forced) {
    case EPS_ZOLO_OPERATOR_POLES: return stage.op == OperatorKind::poles;
    case EPS_ZOLO_OPERATOR_REAL_POLE:
      return stage.op == OperatorKind::realPole || stage.op == OperatorKind::realShift;
    case EPS_ZOLO_OPERATOR_POLYNOMIAL:
      return stage.op == OperatorKind::polynomial || stage.op == OperatorKind::peak;
    case EPS_ZOLO_OPERATOR_PRECONDITIONER:
      return stage.op == OperatorKind::singleFactor || stage.op == OperatorKind::petscPc;
    case EPS_ZOLO_OPERATOR_DENSE: return stage.op == OperatorKind::dense;
    case EPS_ZOLO_OPERATOR_AUTO: break;
  }
  return true;
}

}  // namespace zolo
