#include "plan/plan.h"
#include "zolotarev/peak.h"

namespace zolo {
namespace {

constexpr double megabyte = 1024.0 * 1024;

constexpr int fewestSteps = 16;  // a basis of fewer blocks converges too slowly to be of use

int polesOf(const Options& options) {
  constexpr int usualFilterOrder = 4;
  return options.orders.inner > 0 ? options.orders.inner : options.usesFilter() ? usualFilterOrder : 1;
}

/// For the ranks of one partition.
CostModel costsOf(const ProblemSummary& problem, BackendKind backend, int partitions = 1) {
  Resources workers = problem.resources;
  workers.ranks /= partitions;
  return {problem.size, workers, backend};
}

BackendKind chooseBackend(const PencilSize& size, const Options& options, bool crowded) {
  switch (options.solver) {
    case EPS_ZOLO_SOLVER_SUPERNODAL: return BackendKind::supernodal;
    case EPS_ZOLO_SOLVER_MUMPS: return BackendKind::mumps;
    case EPS_ZOLO_SOLVER_SUPERLU_DIST: return BackendKind::superlu;
    case EPS_ZOLO_SOLVER_KSP: return BackendKind::ksp;
    case EPS_ZOLO_SOLVER_AUTO: break;
  }
  if (!size.assembled) return BackendKind::ksp;
  for (const BackendKind distributed : {BackendKind::mumps, BackendKind::superlu}) {
    if (crowded && isBuilt(distributed)) return distributed;
  }
  return BackendKind::supernodal;
}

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

/// Whether one factor serves all of a partition's ranks, and the options leave the steps to the solver.
bool mayChooseSteps(const Plan& plan, const Options& options, int teams) {
  return !options.usesFilter() && options.blockSize == 0 && polesOf(options) == 1 && plan.hasInertia() &&
         teams == 1;
}

bool mayUseRealPole(const ProblemSummary& problem, const Plan& plan, const Options& options, int teams) {
  constexpr double leastSeconds = 0.03;  // of a real factorization, to be worth the pair's accuracy
  const bool askedForPair = options.op == EPS_ZOLO_OPERATOR_POLES || options.orders.inner > 0 ||
                            options.orders.outer > 0 || options.gaps;
  return problem.massRank == MassRank::full && mayChooseSteps(plan, options, teams) && !askedForPair &&
         plan.backend == BackendKind::supernodal &&
         problem.size.factor.flops >= leastSeconds * machine().flopRate;
}

KrylovBlock firstBlockFor(const ProblemSummary& problem, const Plan& plan, const Options& options,
                          int teams) {
  if (!mayChooseSteps(plan, options, teams) || problem.size.complex || isSingular(problem.massRank))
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

/// The plan with this many partitions; its `bytes` exceed the budget if it cannot be made to fit.
Plan withPartitions(Plan plan, const ProblemSummary& problem, const Options& options, int count,
                    int partitions) {
  plan.partitions = partitions;
  const CostModel costs = costsOf(problem, plan.backend, partitions);
  const int teams = plan.teamsAmong(problem.resources.ranks / partitions),
            share = (count - 1) / partitions + 1;
  const int width = plan.blockSize = std::min(blockSizeFor(problem, plan, options, teams), problem.size.rows);

  // Partitions keep their own vectors until the end. Besides the basis there are a slice's Ritz vectors,
  // which are fewer than half as many, and some panels.
  const double column = costs.columnBytes(), perColumn = 1.5 * column;
  const double fixed = costs.factorBytes(polesOf(options), teams) +
                       count * costsOf(problem, plan.backend).columnBytes() +
                       ((partitions > 1 ? share : 0) + 8.0 * width) * column;
  double limit = std::min((plan.budget - fixed) / perColumn, 1e6);
  if (!options.usesFilter() && options.basisSize > 0) limit = std::min<double>(limit, options.basisSize);
  plan.basisLimit = static_cast<int>(std::max<double>(limit, fewestSteps * width));

  plan.firstBlock = firstBlockFor(problem, plan, options, teams);
  int basis = sizeSlices(plan, costs, options, plan.firstBlock, share);
  const bool forced = options.op == EPS_ZOLO_OPERATOR_REAL_POLE;
  if (forced || mayUseRealPole(problem, plan, options, teams)) {
    Plan real = plan;
    real.realPole = true;
    const int longer = sizeSlices(real, costs, options, realPoleBlock, share);
    if (forced || (longer <= plan.basisLimit && real.seconds < plan.seconds))
      std::tie(plan, basis) = std::pair(real, longer);
  }
  if (partitions > 1) plan.seconds += costs.realFactorization();  // the counts that even them out
  plan.bytes = fixed + perColumn * std::min({basis, plan.basisLimit, problem.size.rows});
  return plan;
}

}  // namespace

double memoryBudget(const Resources& resources, const Options& options) {
  return options.megabytes > 0 ? options.megabytes * megabyte : resources.freeBytes;
}

std::string shortageOf(const std::string& what, double bytes, double budget, const char* cure) {
  return format(
      "%s would need about %.0f MB of memory on each rank, but only %.0f MB is available. %s, "
      "or set the limit with -eps_zolo_memory",
      what.c_str(), std::ceil(bytes / megabyte), budget / megabyte, cure);
}

Plan fitting(Plan plan) {
  if (!plan.shortage.empty()) throw Error(PETSC_ERR_MEM, plan.shortage);
  return plan;
}

Plan planFactors(const ProblemSummary& problem, const Options& options, FactorsAt use) {
  const int ranks = problem.resources.ranks, partitions = std::max(options.partitions, 1),
            poles = use == FactorsAt::poles ? polesOf(options) : 0;
  if (partitions > ranks) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%d partitions need at least as many ranks, but there are %d; lower "
                       "-eps_zolo_partitions",
                       partitions, ranks));
  }
  Plan plan;
  plan.resources = problem.resources;
  plan.partitions = partitions;
  plan.budget = memoryBudget(problem.resources, options);
  const int nodes = plan.nodesAmong(ranks / partitions);
  const double whole = costsOf(problem, BackendKind::supernodal, partitions).factorBytes(poles, nodes);
  plan.backend = chooseBackend(problem.size, options, nodes > 1 && whole > plan.budget / 2);
  requireBuilt(plan.backend);
  if (plan.hasInertia() && !problem.size.assembled) {
    throw Error(PETSC_ERR_SUP,
                format("The back end %s needs the entries of A and B, which a shell matrix does not give. "
                       "Assemble them, or use -eps_zolo_solver ksp",
                       nameOf(plan.backend)));
  }
  if (!options.counts(problem.size.assembled) && partitions > 1) {
    throw Error(PETSC_ERR_SUP,
                "Partitions are cut by inertia, which the ksp back end and the certificate by the filter do "
                "without; drop -eps_zolo_partitions");
  }
  plan.poleTeams = problem.size.assembled ? std::max(options.orders.inner, 1) : 1;
  plan.countingTeams = plan.backend == BackendKind::supernodal || !isBuilt(BackendKind::mumps)
                           ? plan.nodesAmong(ranks)
                           : partitions;
  plan.countsAtOnce = static_cast<int>(std::clamp<double>(
      plan.budget / 2 / costsOf(problem, BackendKind::supernodal).factorBytes(), 1, plan.resources.threads));
  plan.bytes =
      costsOf(problem, plan.backend, partitions).factorBytes(poles, plan.teamsAmong(ranks / partitions));
  if (plan.bytes > plan.budget) {
    plan.shortage = shortageOf("The factors", plan.bytes, plan.budget,
                               "Use -eps_zolo_solver mumps on more nodes, fewer -eps_zolo_partitions, "
                               "-eps_zolo_order 1, -eps_zolo_solver ksp");
  }
  return plan;
}

Plan planShifts(const ProblemSummary& problem, const Options& options, int count) {
  Plan plan = planFactors(problem, options, FactorsAt::realPoints);
  // Half a panel takes 1.45 times the steps, with a smaller basis. That pays where the factor is thin, as in
  // 2D. Without factors, each column costs as much as the first, and the filter will show a missing copy.
  const bool thin = hasThinFactor(problem.size) && count < 8 * productPanel;
  plan.blockSize = options.blockSize > 0 ? options.blockSize
                   : !plan.hasInertia()  ? (problem.size.hasLongRows() ? productPanel : 1)
                   : thin                ? productPanel / 2
                                         : productPanel;
  plan.poleTeams = plan.partitions = 1;
  const int ranks = problem.resources.ranks,
            basis = std::min(lanczosBasis(count, plan.blockSize) + 8 * plan.blockSize, problem.size.rows);
  const CostModel costs = costsOf(problem, plan.backend);
  plan.seconds = costs.lanczos(count, plan.blockSize);
  plan.bytes = costs.factorBytes(0, plan.teamsAmong(ranks)) + costs.columnBytes() * (2.0 * count + basis);
  // Locating the interval takes Lanczos for a panel of pairs, and about three counts. That forecast does not
  // rely on a real pole.
  ProblemSummary cautious = problem;
  cautious.massRank = MassRank::unknown;
  const Plan sliced = withPartitions(plan, cautious, options, count, 1);
  const double locating = costs.lanczos(productPanel, plan.blockSize) + 3 * costs.realFactorization(),
               least = std::min(plan.bytes, sliced.bytes);
  if (plan.shortage.empty() && least > plan.budget && plan.nodesAmong(ranks) == 1)
    plan.shortage = shortageOf(format("The factors and %d eigenvectors", count), least, plan.budget,
                               "Lower -eps_nev, use more nodes");
  const bool asked = options.op == EPS_ZOLO_OPERATOR_POLES || options.usesFilter() ||
                     options.orders.inner > 0 || options.partitions > 1 ||
                     plan.backend == BackendKind::superlu;
  plan.polePairs = options.counts(problem.size.assembled) && options.op != EPS_ZOLO_OPERATOR_REAL_POLE &&
                   options.op != EPS_ZOLO_OPERATOR_DENSE &&
                   (asked || plan.bytes > plan.budget ||
                    (sliced.bytes <= plan.budget && sliced.seconds + locating < plan.seconds));
  if (plan.polePairs) plan.seconds = sliced.seconds + locating;
  plan.sparePairs = static_cast<int>(std::fmin(costs.realFactorization() / plan.seconds, 1) * count);
  return plan;
}

Plan planSlices(const ProblemSummary& problem, const Options& options, int count) {
  const Plan plan = planFactors(problem, options, FactorsAt::poles);
  const int ranks = problem.resources.ranks;
  const bool automatic = options.partitions == 0 && options.counts(problem.size.assembled) && !options.gaps;
  Plan best = withPartitions(plan, problem, options, count, plan.partitions);
  // Each further partition costs a count, and gains nothing once its slice is a few panels wide.
  constexpr int fewestPairs = 24;
  constexpr double worthwhile = 0.9;
  for (int parts = 2; automatic && parts <= std::min(ranks, count / fewestPairs); ++parts) {
    if (ranks % parts != 0) continue;
    const Plan candidate = withPartitions(plan, problem, options, count, parts);
    if (candidate.bytes <= plan.budget && candidate.seconds < worthwhile * best.seconds) best = candidate;
  }
  if (best.shortage.empty() && best.bytes > plan.budget) {
    best.shortage = shortageOf(format("%d eigenvectors and their basis", count), best.bytes, plan.budget,
                               "Narrow -eps_interval, lower -eps_zolo_block_size, use more nodes");
  }
  return best;
}

Plan planPeaks(ProblemSummary problem, Options options, Interval interval) {
  const Density& density = problem.density.value();
  const int count = static_cast<int>(density.below(interval.b) - density.below(interval.a)) + 1;
  problem.size.factor = {};
  options.solver = EPS_ZOLO_SOLVER_KSP;  // for B
  // A panel costs little more than one column only where the entries are at hand.
  const bool panels = problem.size.assembled && !problem.size.generalMass;
  if (options.blockSize == 0) options.blockSize = panels ? productPanel / realsIn<Scalar> : 1;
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
