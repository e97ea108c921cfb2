#include "plan/plan.h"

#include "ranks/node.h"
#include "zolotarev/peak.h"

namespace zolo {
namespace {

constexpr int fewestSteps = 16;  // a basis of fewer blocks converges too slowly to be of use

int polesOf(const Options& options) {
  constexpr int usualFilterOrder = 4;
  return options.orders.inner > 0 ? options.orders.inner : options.usesFilter() ? usualFilterOrder : 1;
}

/// For the ranks of one partition.
CostModel costsOf(const ProblemSummary& problem, BackendKind backend, int partitions = 1) {
  return {problem.size, problem.resources.share(partitions), backend};
}

/// The back ends to choose from, the fastest on one node first.
std::vector<BackendKind> backendsFor(const ProblemSummary& problem, const Options& options) {
  switch (options.solver) {
    case EPS_ZOLO_SOLVER_SUPERNODAL: return {BackendKind::supernodal};
    case EPS_ZOLO_SOLVER_MUMPS: return {BackendKind::mumps};
    case EPS_ZOLO_SOLVER_SUPERLU_DIST: return {BackendKind::superlu};
    case EPS_ZOLO_SOLVER_KSP: return {BackendKind::ksp};
    case EPS_ZOLO_SOLVER_AUTO: break;
  }
  if (!problem.size.assembled) return {BackendKind::ksp};
  for (const BackendKind distributed : {BackendKind::mumps, BackendKind::superlu}) {
    if (problem.resources.nodes > 1 && isBuilt(distributed)) return {BackendKind::supernodal, distributed};
  }
  return {BackendKind::supernodal};
}

/// The factors of so many complex poles, or else the real factor of a shift or a count.
double factorBytesOf(const ProblemSummary& problem, const Plan& plan, int poles) {
  const int teams = plan.teams();
  const Resources team = problem.resources.share(plan.partitions).share(teams);
  if (poles > 0 || plan.backend != BackendKind::superlu)
    return CostModel(problem.size, team, plan.backend).factorBytes((poles + teams - 1) / teams);
  // SuperLU_DIST gives no inertia.
  if (team.nodes > 1 && isBuilt(BackendKind::mumps))
    return CostModel(problem.size, team, BackendKind::mumps).factorBytes();
  return CostModel(problem.size, team.share(team.nodes)).factorBytes();
}

/// The columns beside the basis, for the start, the products with B, the solves and the certificate.
double workColumns(int width) { return 8.0 * std::max(width, productPanel); }

int blockSizeFor(const ProblemSummary& problem, const Plan& plan, const Options& options, int teams) {
  if (options.blockSize > 0) return options.blockSize;
  if (plan.backend == BackendKind::ksp) return 4;  // its solves gain nothing from width
  if (plan.backend != BackendKind::supernodal) return 16;
  // Narrow panels need shorter bases, but below 8 columns the kernel waits for a factor that is not in cache.
  // Teams that share a pole divide the panel.
  const bool cached =
      sizeof(Complex) * problem.size.factor.entries < 16 * megabyte && problem.resources.mostLanes <= 4;
  const int narrowest = cached ? 4 : 8;
  return std::clamp(narrowest * (teams / polesOf(options)), options.usesFilter() ? 16 : narrowest, 32);
}

bool hasThinFactor(const PencilSize& size) {
  constexpr double thinFactor = 80;  // entries a row; 2D meshes have fewer
  return size.factor.entries < thinFactor * size.rows;
}

/// Whether the options leave the steps to the solver.
bool mayChooseSteps(const Plan& plan, const Options& options) {
  return !options.usesFilter() && options.blockSize == 0 && polesOf(options) == 1 && plan.hasInertia();
}

bool mayUseRealPole(const ProblemSummary& problem, const Plan& plan, const Options& options) {
  const bool askedForPair = options.op == EPS_ZOLO_OPERATOR_POLES || options.orders.inner > 0 ||
                            options.orders.outer > 0 || options.gaps;
  return problem.massRank == MassRank::full && mayChooseSteps(plan, options) && !askedForPair &&
         plan.backend != BackendKind::superlu;
}

KrylovBlock firstBlockFor(const ProblemSummary& problem, const Plan& plan, const Options& options,
                          int teams) {
  if (!mayChooseSteps(plan, options) || teams > 1 || problem.size.complex || isSingular(problem.massRank))
    return {plan.blockSize};
  // Eight solves a step need a third fewer sweeps than four, and a basis longer by a quarter. That pays where
  // the factor is large, and a sweep hardly slower for them.
  const bool sweepsDominate = plan.backend != BackendKind::supernodal ||
                              (!hasThinFactor(problem.size) && problem.resources.fewestLanes == 8);
  const int width = sweepsDominate && plan.basisLimit >= fewestSteps * 16 ? 16 : 8;
  return plan.basisLimit < fewestSteps * width ? KrylovBlock{plan.blockSize}
                                               : KrylovBlock{width, Step::bothParts};
}

/// Sizes the slices of `share` eigenvalues for these steps, and forecasts their time. Returns the typical
/// basis.
int sizeSlices(Plan& plan, const CostModel& costs, const Options& options, KrylovBlock block, int share) {
  constexpr double overrun = 1.2;  // of a basis beyond the typical
  const int fitting =
      static_cast<int>((plan.basisLimit / overrun - typicalBasis(0, block.width) - block.extraBasis()) /
                       (basisPerPair * overfill));
  // The filter takes more steps as the count grows, unless it works in true gaps.
  const int filtered = options.gaps ? 200 : 100;
  // After LAPACK the slices need no pass, so a further cut would only cost a count.
  const int fastest = options.op == EPS_ZOLO_OPERATOR_DENSE ? share
                      : options.usesFilter()                ? std::max(filtered, options.basisSize)
                                                            : costs.bestSliceCount(block);
  plan.sliceCount = std::max(std::min(fastest, fitting), plan.blockSize);
  const int slices = slicesFor(share, plan.sliceCount);
  plan.seconds = slices * costs.slice(share / slices, block);
  return typicalBasis(share / slices, block.width) + block.extraBasis();
}

/// Fills in the memory and the slices, for the partitions and the kind of pole that the plan has. Its `bytes`
/// exceed the budget if it cannot be made to fit.
Plan withSlices(Plan plan, const ProblemSummary& problem, const Options& options, int count) {
  const CostModel costs = costsOf(problem, plan.backend, plan.partitions);
  const int teams = plan.teams(), share = (count - 1) / plan.partitions + 1;
  plan.blockSize = std::min(blockSizeFor(problem, plan, options, teams), problem.size.rows);
  const int width = plan.realPole ? realPoleBlock.width : plan.blockSize;

  // Without counts, the number of pairs is not known, and they take their room from the basis.
  const bool counted = options.counts(problem.size.assembled);
  const double column = costs.columnBytes(), ofCount = counted ? factorBytesOf(problem, plan, 0) : 0;
  plan.factorBytes = std::max(factorBytesOf(problem, plan, plan.realPole ? 0 : polesOf(options)), ofCount) +
                     (options.usesFilter() ? ofCount : 0);
  if (options.op == EPS_ZOLO_OPERATOR_POLYNOMIAL && !plan.hasInertia() && !problem.size.generalMass)
    plan.factorBytes = 0;
  const double fixed = standingBytes(problem, options, plan.partitions, teams) + plan.factorBytes +
                       ((counted ? share : 0) + workColumns(width)) * column;
  // The filter extraction holds its subspace and the image of it beside the basis of GMRES.
  const double perColumn = (options.usesFilter() ? 2 : 1) * column;
  double limit = std::min((plan.budget - fixed) / perColumn, 1e6);
  if (!options.usesFilter() && options.basisSize > 0) limit = std::min<double>(limit, options.basisSize);
  plan.basisLimit = static_cast<int>(std::max<double>(limit, fewestSteps * width));

  plan.firstBlock = firstBlockFor(problem, plan, options, teams);
  const int basis = sizeSlices(plan, costs, options, plan.realPole ? realPoleBlock : plan.firstBlock, share);
  if (plan.partitions > 1) plan.seconds += costs.realFactorization();  // the counts that even them out
  // Partitions keep their own vectors, and merge them once their bases are gone.
  const double merged = plan.partitions > 1 ? count * costsOf(problem, plan.backend).columnBytes() : 0;
  plan.bytes = fixed + std::max(perColumn * std::min({basis, plan.basisLimit, problem.size.rows}), merged);
  plan.countsBesideOperator = fixed + ofCount + 2 * perColumn * basis <= plan.budget || options.usesFilter();
  return plan;
}

/// Of two plans, the faster if both fit, and otherwise the smaller.
bool isBetter(const Plan& plan, const Plan& other, double worthwhile = 1) {
  return std::max(plan.bytes, other.bytes) > plan.budget ? plan.bytes < other.bytes
                                                         : plan.seconds < worthwhile * other.seconds;
}

/// With this many partitions, and the better kind of pole.
Plan withPartitions(Plan plan, const ProblemSummary& problem, const Options& options, int count,
                    int partitions) {
  plan.partitions = partitions;
  Plan pair = withSlices(plan, problem, options, count);
  const bool forced = options.op == EPS_ZOLO_OPERATOR_REAL_POLE;
  if (!forced && !mayUseRealPole(problem, plan, options)) return pair;
  plan.realPole = true;
  Plan real = withSlices(plan, problem, options, count);
  if (pair.bytes > plan.budget)
    real.poleShortage =
        shortageOf("These eigenvalues need a complex pole, which", pair.bytes, plan.budget, "");
  // A remedy may replace the real pole by a pair, whose factor leaves less room for the basis.
  real.poleBasisLimit = pair.basisLimit;
  const bool worthwhile = hasCostlyFactor(problem.size) || pair.bytes > plan.budget;
  return forced || (worthwhile && isBetter(real, pair)) ? real : pair;
}

/// What does not depend on the count, for one back end.
Plan withBackend(const ProblemSummary& problem, const Options& options, FactorsAt use, BackendKind backend) {
  const Resources& resources = problem.resources;
  Plan plan;
  plan.resources = resources;
  plan.partitions = std::max(options.partitions, 1);
  plan.budget = memoryBudget(resources, options);
  plan.backend = backend;
  if (plan.partitions > resources.ranks) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%d partitions need at least as many ranks, but there are %d; lower "
                       "-eps_zolo_partitions",
                       plan.partitions, resources.ranks));
  }
  requireBuilt(backend);
  if (plan.hasInertia() && !problem.size.assembled) {
    throw Error(PETSC_ERR_SUP,
                format("The back end %s needs the entries of A and B, which a shell matrix does not give. "
                       "Assemble them, or use -eps_zolo_solver ksp",
                       nameOf(backend)));
  }
  if (!options.counts(problem.size.assembled) && plan.partitions > 1) {
    throw Error(PETSC_ERR_SUP,
                "Partitions are cut by inertia, which the ksp back end and the certificate by the filter do "
                "without; drop -eps_zolo_partitions");
  }
  plan.poleTeams = problem.size.assembled ? std::max(options.orders.inner, 1) : 1;
  plan.countingTeams =
      backend == BackendKind::supernodal || !isBuilt(BackendKind::mumps) ? resources.nodes : plan.partitions;
  const double standing = standingBytes(problem, options, plan.partitions, plan.teams());
  const double ofCount = factorBytesOf(problem, plan, 0);
  plan.countsAtOnce =
      static_cast<int>(std::clamp<double>((plan.budget - standing) / 2 / ofCount, 1, resources.threads));
  plan.factorBytes =
      std::max(factorBytesOf(problem, plan, use == FactorsAt::poles ? polesOf(options) : 0), ofCount);
  plan.bytes = standing + plan.factorBytes;
  return plan;
}

Plan withShifts(Plan plan, const ProblemSummary& problem, const Options& options, int count) {
  // Half a panel takes 1.45 times the steps, with a smaller basis. That pays where the factor is thin, as in
  // 2D. Without factors, each column costs as much as the first, and the filter will show a missing copy.
  const bool thin = hasThinFactor(problem.size) && count < 8 * productPanel;
  plan.blockSize = options.blockSize > 0 ? options.blockSize
                   : !plan.hasInertia()  ? (problem.size.hasLongRows() ? productPanel : 1)
                   : thin                ? productPanel / 2
                                         : productPanel;
  plan.poleTeams = plan.partitions = 1;
  const CostModel costs = costsOf(problem, plan.backend);
  const double basis =
      std::min(lanczosBasis(count, plan.blockSize), problem.size.rows) + workColumns(plan.blockSize);
  plan.seconds = costs.lanczos(count, plan.blockSize);
  plan.factorBytes = factorBytesOf(problem, plan, 0);
  plan.bytes = standingBytes(problem, options, 1, plan.teams()) + plan.factorBytes +
               costs.columnBytes() * (count + basis);
  // Locating the interval takes Lanczos for a panel of pairs, and about three counts. That forecast relies
  // on a real pole only if nothing else fits.
  ProblemSummary cautious = problem;
  cautious.massRank = MassRank::unknown;
  const int located = count + 2 * productPanel;
  Plan sliced = withPartitions(plan, cautious, options, located, 1);
  if (std::min(plan.bytes, sliced.bytes) > plan.budget)
    sliced = withPartitions(plan, problem, options, located, 1);
  sliced.seconds += costs.lanczos(productPanel, plan.blockSize) + 3 * costs.realFactorization();
  const bool asked = options.op == EPS_ZOLO_OPERATOR_POLES || options.usesFilter() ||
                     options.orders.inner > 0 || options.partitions > 1 ||
                     plan.backend == BackendKind::superlu;
  plan.polePairs = options.counts(problem.size.assembled) && options.op != EPS_ZOLO_OPERATOR_REAL_POLE &&
                   options.op != EPS_ZOLO_OPERATOR_DENSE && (asked || isBetter(sliced, plan));
  if (!plan.polePairs) return plan;
  std::tie(plan.seconds, plan.bytes, plan.factorBytes) =
      std::tuple(sliced.seconds, sliced.bytes, sliced.factorBytes);
  plan.sparePairs =
      static_cast<int>(std::fmin(std::fmin(costs.realFactorization() / plan.seconds, 1) * count,
                                 std::max(plan.budget - plan.bytes, 0.0) / 2 / costs.columnBytes()));
  return plan;
}

Plan withBestPartitions(const Plan& plan, const ProblemSummary& problem, const Options& options, int count) {
  const Resources& resources = problem.resources;
  Plan best = withPartitions(plan, problem, options, count, plan.partitions);
  if (options.partitions > 0 || !options.counts(problem.size.assembled) || options.gaps) return best;
  // A node's ranks would hold this much if it were the only one.
  ProblemSummary single = problem;
  single.resources = resources.share(resources.nodes);
  Plan alone = plan;
  alone.resources = single.resources;
  const double most = resources.nodes == 1
                          ? infinity
                          : std::max(withPartitions(alone, single, options, count, 1).bytes, best.bytes);
  // Each further partition costs a count, and gains nothing once its slice is a few panels wide.
  constexpr int fewestPairs = 24;
  constexpr double worthwhile = 0.9;
  for (int parts = 2; parts <= std::min(resources.ranks, count / fewestPairs); ++parts) {
    if (resources.ranks % parts != 0 && parts != resources.nodes) continue;
    const Plan candidate = withPartitions(plan, problem, options, count, parts);
    if (candidate.bytes <= most && isBetter(candidate, best, worthwhile)) best = candidate;
  }
  return best;
}

/// Completes the plan of each back end by `complete`, and takes the best. It says so if that does not fit.
template <class Complete>
Plan bestPlan(const ProblemSummary& problem, const Options& options, int count, FactorsAt use,
              Complete complete, const char* fewer) {
  const auto choose = [&](const ProblemSummary& given, const Options& chosen, int pairs) {
    std::optional<Plan> best;
    for (const BackendKind backend : backendsFor(given, chosen)) {
      Plan plan = complete(withBackend(given, chosen, use, backend), given, chosen, pairs);
      if (!best || isBetter(plan, *best)) best = std::move(plan);
    }
    return *best;
  };
  Plan plan = choose(problem, options, count);
  if (plan.bytes <= plan.budget) return plan;
  const auto fits = [&](const ProblemSummary& given, const Options& chosen, int pairs) {
    if (chosen.solveIteratively(given.size.assembled) != options.solveIteratively(given.size.assembled))
      return false;
    const Plan other = choose(given, chosen, pairs);
    return other.bytes <= other.budget;
  };
  const bool forPairs = count > 1 && 2 * plan.factorBytes < plan.bytes;
  plan.shortage = shortageOf(forPairs ? format("%d eigenvectors and their basis", count) : "The factors",
                             plan.bytes, plan.budget, curesFor(fits, problem, options, count, fewer));
  return plan;
}

}  // namespace

int Plan::teams() const {
  const Resources partition = resources.share(partitions);
  return backend == BackendKind::supernodal ? partition.nodes : std::min(poleTeams, partition.ranks);
}

int Plan::teamsOn(Comm comm) const {
  return backend == BackendKind::supernodal ? nodesOf(comm).count : std::min(poleTeams, comm.size());
}

bool hasCostlyFactor(const PencilSize& size) {
  constexpr double leastSeconds = 0.03;  // of a real factorization
  return size.factor.flops >= leastSeconds * machine().flopRate;
}

bool wantsAnalysis(BackendKind library, const ProblemSummary& problem, const Options& options) {
  constexpr double imbalance = 4;  // the analysis gave up to twice the guess, on grids with up to 8 ranks
  const BackendKind last = backendsFor(problem, options).back();
  if (last != library && last != BackendKind::superlu)
    return false;  // SuperLU_DIST leaves its counts to MUMPS
  return imbalance * withBackend(problem, options, FactorsAt::poles, last).bytes >
         memoryBudget(problem.resources, options);
}

Plan fitting(Plan plan) {
  if (!plan.shortage.empty()) throw Error(PETSC_ERR_MEM, plan.shortage);
  return plan;
}

Plan planFactors(const ProblemSummary& problem, const Options& options, FactorsAt use) {
  const auto withTime = [](Plan plan, const ProblemSummary& given, const Options& /*chosen*/, int /*pairs*/) {
    plan.seconds = costsOf(given, plan.backend, plan.partitions).realFactorization();
    plan.bytes += workColumns(0) / 2 * costsOf(given, plan.backend, plan.countingTeams).columnBytes();
    return plan;
  };
  Plan plan = bestPlan(problem, options, 0, use, withTime, "");
  if (plan.shortage.empty() || use == FactorsAt::poles) return plan;
  // A cure for the counts alone would only lead to the next refusal.
  ProblemSummary hopeful = problem;
  if (hopeful.massRank == MassRank::unknown) hopeful.massRank = MassRank::full;
  if (const Plan least = planSlices(hopeful, options, 1); !least.shortage.empty())
    plan.shortage = least.shortage;
  return plan;
}

Plan planShifts(const ProblemSummary& problem, const Options& options, int count) {
  return bestPlan(problem, options, count, FactorsAt::realPoints, withShifts, "lower -eps_nev to %d");
}

Plan planSlices(const ProblemSummary& problem, const Options& options, int count) {
  return bestPlan(problem, options, count, FactorsAt::realPoints, withBestPartitions,
                  "narrow -eps_interval to %d eigenvalues");
}

Plan planPeaks(ProblemSummary problem, Options options, Interval interval) {
  const Density& density = problem.density.value();
  const int count = static_cast<int>(density.below(interval.b) - density.below(interval.a)) + 1;
  problem.size.factor = {};
  options.op = EPS_ZOLO_OPERATOR_POLYNOMIAL;
  options.solver = EPS_ZOLO_SOLVER_KSP;  // for B
  // A panel costs little more than one column only where the entries are at hand.
  const bool panels = problem.size.assembled && !problem.size.generalMass;
  if (options.blockSize == 0) options.blockSize = panels ? productPanel / realsIn<Scalar> : 1;
  options.heldColumns += count;  // their array is copied when it grows
  Plan plan = planSlices(problem, options, count);
  plan.spectrum = {std::max(density.lowest(), problem.lowest), std::min(density.highest(), problem.highest)};
  plan.seconds = 0;
  const CostModel costs = costsOf(problem, plan.backend);
  for (const Slice& slice : slicesOfPeaks(plan, density, interval)) {
    plan.seconds += costs.peak(
        slice.count(), plan.blockSize,
        zolotarev::Peak::degreeFor(slice.lower.at, slice.upper.at, plan.spectrum->a, plan.spectrum->b));
  }
  return plan;
}

std::vector<Slice> slicesOfPeaks(const Plan& plan, const Density& density, Interval interval) {
  const double lowest = plan.spectrum->a, highest = plan.spectrum->b;
  const auto angleOf = [&](double x) { return zolotarev::angleOf(x, lowest, highest); };
  // A peak over fewer eigenvalues would need a higher degree for the same steps. It is widened only halfway
  // to these, since they may be a cluster beyond a gap.
  const double middle = (density.below(interval.a) + density.below(interval.b)) / 2,
               fewest = 2 * (2 + plan.blockSize);
  double a = std::max(std::min(interval.a, (interval.a + density.pointAt(middle - fewest)) / 2), lowest),
         b = std::min(std::max(interval.b, (interval.b + density.pointAt(middle + fewest)) / 2), highest);
  const auto pointAt = [&](double angle) {
    return lowest + (highest - lowest) * squared(std::sin(std::clamp(angle, 0.0, M_PI) / 2));
  };
  // The degree stays below the number of rows, even where a cluster makes the density huge.
  const double centre = (angleOf(a) + angleOf(b)) / 2, least = M_PI / density.counts.back();
  std::tie(a, b) = std::pair(std::min(a, pointAt(centre - least)), std::max(b, pointAt(centre + least)));
  // Near an end of the spectrum, a peak merges with its mirror image.
  const double half = (angleOf(b) - angleOf(a)) / 2;
  if (angleOf(a) <= half) a = lowest;
  if (angleOf(b) >= M_PI - half) b = highest;

  std::vector<Slice> slices;
  Cut lower{a};
  for (std::vector<double> ends{b}; !ends.empty();) {
    const double count = density.below(ends.back()) - density.below(lower.at), from = angleOf(lower.at),
                 to = angleOf(ends.back());
    const double cut = pointAt(from + (0.5 + offCentre) * (to - from)),
                 first = density.below(cut) - density.below(lower.at);
    // Over more than a radian, the degree would be too low for a peak. A cut beside a cluster only raises it.
    if (to - from > 1 || (count > overfill * plan.sliceCount && std::min(first, count - first) > count / 4 &&
                          to - from > 4 * least)) {
      ends.push_back(cut);
      continue;
    }
    slices.push_back({lower, {ends.back(), 0, lower.below + 1 + static_cast<int>(count)}});
    lower = slices.back().upper;
    ends.pop_back();
  }
  return slices;
}

}  // namespace zolo
