#include "plan/plan.h"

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
  if (!plan.hasInertia() && partitions > 1) {
    throw Error(
        PETSC_ERR_SUP,
        "Partitions are cut by inertia, which the ksp back end does not have; drop -eps_zolo_partitions");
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
  // 2D. Without factors, width only serves to tell a double eigenvalue from a higher multiple.
  const bool thin = hasThinFactor(problem.size) && count < 8 * productPanel;
  plan.blockSize = options.blockSize > 0 ? options.blockSize
                   : !plan.hasInertia()  ? 3
                   : thin                ? productPanel / 2
                                         : productPanel;
  if (!plan.hasInertia()) plan.blockSize = std::max(plan.blockSize, 2);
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
  plan.polePairs = plan.hasInertia() && options.op != EPS_ZOLO_OPERATOR_REAL_POLE &&
                   options.op != EPS_ZOLO_OPERATOR_DENSE &&
                   (asked || plan.bytes > plan.budget ||
                    (sliced.bytes <= plan.budget && sliced.seconds + locating < plan.seconds));
  return plan;
}

Plan planSlices(const ProblemSummary& problem, const Options& options, int count) {
  const Plan plan = planFactors(problem, options, FactorsAt::poles);
  const int ranks = problem.resources.ranks;
  const bool automatic = options.partitions == 0 && plan.hasInertia() && !options.gaps;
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

}  // namespace zolo
