#include "plan/planner.h"

#include "pencil/matrix_free.h"
#include "petsc/events.h"
#include "plan/conditions.h"
#include "zolotarev/peak.h"

namespace zolo {
namespace {

/// For the plan of an interval that has not been counted.
constexpr int usualCount = 100;

const char* const inertiaNeed = "counts by inertia, and so assembled matrices and a direct back end";

CertificateKind countsOf(const ProblemSummary& problem, const Options& options) {
  return options.counts(problem.size.assembled) ? CertificateKind::inertia : CertificateKind::filter;
}

Stage poleStage(CertificateKind certificate, const Options& options, Interval stretch) {
  return {OperatorKind::poles, options.usesFilter() ? ExtractionKind::filter : ExtractionKind::krylov,
          certificate, stretch};
}

/// LAPACK's vectors start the stages that follow, which then need only count.
Route denseStages(const ProblemSummary& problem, const Options& options, bool chosen) {
  if (options.op != EPS_ZOLO_OPERATOR_DENSE && !chosen) return {};
  demand(countsOf(problem, options) == CertificateKind::inertia, options, inertiaNeed);
  demand(problem.massRank == MassRank::full, options, definiteMassNeed);
  const double bytes =
                   standingBytes(problem, options) + CostModel(problem.size, problem.resources).denseBytes(),
               budget = memoryBudget(problem.resources, options);
  if (bytes > budget)
    throw Error(PETSC_ERR_MEM,
                shortageOf("The dense matrices", bytes, budget, "drop -eps_zolo_operator dense"));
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
    // Where each degree solves with B, a refusal is better than days of work that more memory would save.
    constexpr double mostSlowdown = 1000;
    Options unlimited = options;
    unlimited.megabytes = infinity;
    const double withMemory = secondsByFactors(problem, unlimited, static_cast<int>(count));
    if (problem.size.generalMass && plan.seconds > mostSlowdown * (withMemory + noticeableSeconds)) return {};
  }
  return {{OperatorKind::peak, ExtractionKind::krylov, CertificateKind::filter, interval}};
}

/// One factorization may serve a whole interval, since the filter can prove the answer without counts. It is
/// at a real pole, but for SuperLU_DIST, which is complex here and cannot count.
std::optional<OperatorKind> singlePoleFor(const ProblemSummary& problem, Options options, Interval interval) {
  const auto [a, b] = likelyPart(problem, interval);
  const double magnitude = std::max(std::abs(a), std::abs(b));
  // Beyond these limits, the errors of the solves would leave the filter undecided.
  if (!problem.ordered || problem.massRank != MassRank::full || !leavesOperatorOpen(options) ||
      options.solveIteratively(problem.size.assembled) ||
      !(b - a > softScale * (problem.typical + magnitude)) ||
      magnitude > widestScaleRatio * problem.typical || problem.spread > squared(widestScaleRatio))
    return std::nullopt;
  options.certificate = EPS_ZOLO_CERTIFICATE_FILTER;
  const Plan plan = planSlices(problem, options, std::min(usualCount, problem.size.rows));
  const OperatorKind op = plan.realPole ? OperatorKind::realPole : OperatorKind::poles;
  const bool bounded = std::isfinite(std::max(interval.a, problem.lowest)),
             serves = plan.realPole ||
                      (plan.backend == BackendKind::superlu && bounded && hasCostlyFactor(problem.size));
  if (!serves || !plan.shortage.empty() || givenUpAfter(problem, op) ||
      problem.count.value_or(0) > 2 * plan.sliceCount)
    return std::nullopt;
  return op;
}

/// Where a product is the program's own code, plain Lanczos needs the fewest at an end of the spectrum. It
/// cannot cope with penalty rows.
bool startsWithLanczos(const ProblemSummary& problem, const Selection& selection, const Options& options) {
  if (problem.size.assembled || problem.size.generalMass || options.op != EPS_ZOLO_OPERATOR_AUTO ||
      options.usesFilter() || problem.spread > squared(alikeRows) || hasInverse(problem, selection) ||
      problem.hasPreconditioner)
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
        options.op == EPS_ZOLO_OPERATOR_AUTO) {
      if (const std::optional<OperatorKind> op = singlePoleFor(problem, options, interval))
        route.push_back({*op, ExtractionKind::krylov, CertificateKind::filter, interval});
    }
    route.emplace_back(poleStage(certificate, options, interval)).lastResort = true;
  }
  return route;
}

Plan planWithoutCounts(const ProblemSummary& problem, Options options, const Stage& stage) {
  if (stage.op == OperatorKind::realPole) options.op = EPS_ZOLO_OPERATOR_REAL_POLE;
  options.certificate = EPS_ZOLO_CERTIFICATE_FILTER;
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
  if (!plan.poleShortage.empty()) {
    if (slice.width() <= narrowest * (typical + slice.largestMagnitude()))
      throw Error(PETSC_ERR_MEM, plan.poleShortage);
    stage.op = OperatorKind::realPole;
  }
  if (stage.op != OperatorKind::poles || polesOnly || options.usesFilter()) return stage;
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
      return stage.op == OperatorKind::singleFactor || stage.op == OperatorKind::petscPc ||
             stage.op == OperatorKind::given;
    case EPS_ZOLO_OPERATOR_DENSE: return stage.op == OperatorKind::dense;
    case EPS_ZOLO_OPERATOR_AUTO: break;
  }
  return true;
}

}  // namespace zolo
