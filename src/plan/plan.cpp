#include "plan/plan.h"

#include "dense/simd.h"
#include "petsc/memory.h"
#include "ranks/node.h"

namespace zolo {
namespace {

constexpr double megabyte = 1024.0 * 1024;

constexpr int fewestSteps = 16;  // a basis of fewer blocks converges too slowly to be of use

/// Bytes on each rank; docs/parallel.md has the fitted terms.
class MemoryModel {
 public:
  MemoryModel(const OrderedPencil& ordered, int poles) : ordered_(ordered), poles_(poles) {}

  /// When each of `partitions` holds the factors of all poles, in teams of its ranks.
  [[nodiscard]] double factors(BackendKind backend, int partitions, int teams) const {
    const double ranksInTeam = std::max(1, ordered_.comm().size() / partitions / teams);
    const double polesInTeam = std::ceil(static_cast<double>(poles_) / teams);
    const double overhead = backend == BackendKind::supernodal ? 1.15
                            : backend == BackendKind::mumps    ? 1.6
                                                               : 3;
    // The count's real factor takes half the room of a pole's.
    const double entries =
        (ordered_.pencil().rows().complex ? 2 : 1) * (polesInTeam + 0.5) * ordered_.symbolic()->factorEntries;
    return (overhead * sizeof(Complex) * entries + 40 * ordered_.pencil().entries() +
            200.0 * ordered_.pencil().size()) /
           ranksInTeam;
  }

  /// One vector that is spread over the ranks of one partition.
  [[nodiscard]] double column(int partitions = 1) const {
    const int ranks = ordered_.comm().size() / partitions;
    return sizeof(Scalar) * std::ceil(static_cast<double>(ordered_.pencil().size()) / ranks);
  }

 private:
  const OrderedPencil& ordered_;
  int poles_;
};

bool usesFilter(const Options& options) { return options.extraction == EPS_ZOLO_EXTRACTION_FILTER; }

int polesOf(const Options& options) {
  constexpr int usualFilterOrder = 4;
  return options.orders.inner > 0 ? options.orders.inner : usesFilter(options) ? usualFilterOrder : 1;
}

[[noreturn]] void refuse(const std::string& what, double needed, double budget, const char* cure) {
  throw Error(PETSC_ERR_MEM,
              format("%s would need about %.0f MB of memory on each rank, but only %.0f MB is available. %s, "
                     "or set the limit with -eps_zolo_memory",
                     what.c_str(), std::ceil(needed / megabyte), budget / megabyte, cure));
}

BackendKind chooseBackend(const OrderedPencil& ordered, const Options& options, bool crowded) {
  switch (options.solver) {
    case EPS_ZOLO_SOLVER_SUPERNODAL: return BackendKind::supernodal;
    case EPS_ZOLO_SOLVER_MUMPS: return BackendKind::mumps;
    case EPS_ZOLO_SOLVER_SUPERLU_DIST: return BackendKind::superlu;
    case EPS_ZOLO_SOLVER_KSP: return BackendKind::ksp;
    case EPS_ZOLO_SOLVER_AUTO: break;
  }
  if (!ordered.pencil().assembled()) return BackendKind::ksp;
  for (const BackendKind distributed : {BackendKind::mumps, BackendKind::superlu}) {
    if (crowded && isBuilt(distributed)) return distributed;
  }
  return BackendKind::supernodal;
}

int blockSizeFor(const OrderedPencil& ordered, const Plan& plan, const Options& options, int ranks) {
  if (options.blockSize > 0) return options.blockSize;
  if (plan.backend == BackendKind::ksp) return 4;  // its solves gain nothing from width
  if (plan.backend != BackendKind::supernodal) return 16;
  // Narrow panels need shorter bases, but below 8 columns the kernel waits for a factor that is not in cache.
  // Teams that share a pole divide the panel.
  const bool cached = sizeof(Complex) * ordered.symbolic()->factorEntries < 16 * megabyte &&
                      ordered.comm().reduced(simd::widestLanes(), MPI_MAX) <= 4;
  return std::clamp((cached ? 4 : 8) * (plan.teamsAmong(ranks) / polesOf(options)),
                    usesFilter(options) ? 16
                    : cached            ? 4
                                        : 8,
                    32);
}

bool hasThinFactor(const OrderedPencil& ordered) {
  constexpr double thinFactor = 80;  // entries a row; 2D meshes have fewer
  return ordered.symbolic()->factorEntries < thinFactor * ordered.pencil().size();
}

/// Whether one factor serves all of a partition's ranks, and the options leave the steps to the solver.
bool mayChooseSteps(const Plan& plan, const Options& options, int ranks) {
  return !usesFilter(options) && options.blockSize == 0 && polesOf(options) == 1 &&
         plan.backend != BackendKind::ksp && plan.teamsAmong(ranks) == 1;
}

bool mayUseRealPole(const OrderedPencil& ordered, const Plan& plan, const Options& options, int ranks) {
  constexpr double leastSeconds = 0.03;  // of a real factorization, to be worth the pair's accuracy
  const bool askedForPair = options.orders.inner > 0 || options.orders.outer > 0 || options.gaps;
  return mayChooseSteps(plan, options, ranks) && !askedForPair && plan.backend == BackendKind::supernodal &&
         ordered.symbolic()->factorFlops >= leastSeconds * machine().flopRate;
}

KrylovBlock firstBlockFor(const OrderedPencil& ordered, const Plan& plan, const Options& options, int ranks) {
  if (!mayChooseSteps(plan, options, ranks) || ordered.pencil().rows().complex) return {plan.blockSize};
  // Eight solves a step need a third fewer sweeps than four, and a basis longer by a quarter. That pays where
  // the factor is large, and a sweep hardly slower for them.
  const bool sweepsDominate =
      plan.backend != BackendKind::supernodal ||
      (!hasThinFactor(ordered) && ordered.comm().reduced(simd::widestLanes(), MPI_MIN) == 8);
  const int width = sweepsDominate && plan.basisLimit >= fewestSteps * 16 ? 16 : 8;
  return plan.basisLimit < fewestSteps * width ? KrylovBlock{plan.blockSize}
                                               : KrylovBlock{width, Step::bothParts};
}

/// Sizes the slices of `share` eigenvalues for these steps, and forecasts their time. Returns the typical
/// basis.
int planSlices(Plan& plan, const CostModel& costs, const Options& options, KrylovBlock block, int share) {
  constexpr double overrun = 1.2;  // of a basis beyond the typical
  const int fitting =
      static_cast<int>((plan.basisLimit / overrun - typicalBasis(0, block.width) - block.extraBasis()) /
                       (basisPerPair * overfill));
  // The filter takes more steps as the count grows, unless it works in true gaps.
  const int filtered = options.gaps ? 200 : 100;
  const int fastest =
      usesFilter(options) ? std::max(filtered, options.basisSize) : costs.bestSliceCount(block);
  plan.sliceCount = std::max(std::min(fastest, fitting), plan.blockSize);
  const int slices = slicesFor(share, plan.sliceCount);
  plan.seconds = slices * costs.slice(share / slices, block);
  return typicalBasis(share / slices, block.width) + block.extraBasis();
}

/// The plan with this many partitions; its `bytes` exceed the budget if it cannot be made to fit.
Plan withPartitions(Plan plan, const OrderedPencil& ordered, const Options& options,
                    const MemoryModel& memory, int count, MassRank massRank, int partitions) {
  plan.partitions = partitions;
  const int ranks = ordered.comm().size() / partitions, share = (count - 1) / partitions + 1;
  plan.blockSize = std::min(blockSizeFor(ordered, plan, options, ranks), ordered.pencil().size());
  const int width = plan.blockSize;

  // Partitions keep their own vectors until the end. Besides the basis there are a slice's Ritz vectors,
  // which are fewer than half as many, and some panels.
  const double column = memory.column(partitions), perColumn = 1.5 * column;
  const double fixed = memory.factors(plan.backend, partitions, plan.teamsAmong(ranks)) +
                       count * memory.column() + ((partitions > 1 ? share : 0) + 8.0 * width) * column;
  double limit = std::min((plan.budget - fixed) / perColumn, 1e6);
  if (!usesFilter(options) && options.basisSize > 0) limit = std::min<double>(limit, options.basisSize);
  plan.basisLimit = static_cast<int>(std::max<double>(limit, fewestSteps * width));

  plan.firstBlock = isSingular(massRank) ? KrylovBlock{width} : firstBlockFor(ordered, plan, options, ranks);
  const CostModel costs(ordered, plan.backend, {ranks, plan.nodeRanks});
  int basis = planSlices(plan, costs, options, plan.firstBlock, share);
  if (massRank == MassRank::full && mayUseRealPole(ordered, plan, options, ranks)) {
    Plan real = plan;
    real.realPole = true;
    const int longer = planSlices(real, costs, options, realPoleBlock, share);
    if (longer <= plan.basisLimit && real.seconds < plan.seconds)
      std::tie(plan, basis) = std::pair(real, longer);
  }
  if (partitions > 1) plan.seconds += costs.realFactorization();  // the counts that even them out
  plan.bytes = fixed + perColumn * std::min({basis, plan.basisLimit, ordered.pencil().size()});
  return plan;
}

}  // namespace

double memoryBudget(Comm comm, const Options& options) {
  return options.megabytes > 0 ? options.megabytes * megabyte : availableMemory(comm);
}

double singleFactorBytes(const OrderedPencil& ordered) {
  return MemoryModel(ordered, 0).factors(BackendKind::supernodal, 1, 1) / 2;
}

Plan planFactors(const OrderedPencil& ordered, const Options& options, Factors factors) {
  const int ranks = ordered.comm().size(), partitions = std::max(options.partitions, 1);
  if (partitions > ranks) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%d partitions need at least as many ranks, but there are %d; lower "
                       "-eps_zolo_partitions",
                       partitions, ranks));
  }
  const MemoryModel memory(ordered, factors == Factors::poles ? polesOf(options) : 0);
  Plan plan;
  plan.partitions = partitions;
  plan.ranks = ranks;
  plan.byFilter = usesFilter(options);
  plan.nodeRanks = ranksSharingMemory(ordered.comm());
  plan.budget = memoryBudget(ordered.comm(), options);
  const int nodes = plan.nodesAmong(ranks / partitions);
  const bool crowded =
      nodes > 1 && memory.factors(BackendKind::supernodal, partitions, nodes) > plan.budget / 2;
  plan.backend = chooseBackend(ordered, options, crowded);
  requireBuilt(plan.backend);
  if (plan.backend != BackendKind::ksp && !ordered.pencil().assembled()) {
    throw Error(PETSC_ERR_SUP,
                format("The back end %s needs the entries of A and B, which a shell matrix does not give. "
                       "Assemble them, or use -eps_zolo_solver ksp",
                       nameOf(plan.backend)));
  }
  if (plan.backend == BackendKind::ksp && partitions > 1) {
    throw Error(
        PETSC_ERR_SUP,
        "Partitions are cut by inertia, which the ksp back end does not have; drop -eps_zolo_partitions");
  }
  plan.poleTeams = ordered.pencil().assembled() ? std::max(options.orders.inner, 1) : 1;
  plan.countingTeams = plan.backend == BackendKind::supernodal || !isBuilt(BackendKind::mumps)
                           ? plan.nodesAmong(ranks)
                           : partitions;
  plan.countsAtOnce = static_cast<int>(std::clamp<double>(
      plan.budget / 2 / MemoryModel(ordered, 0).factors(BackendKind::supernodal, 1, 1), 1, plan.threads));
  plan.bytes = memory.factors(plan.backend, partitions, plan.teamsAmong(ranks / partitions));
  if (plan.bytes > plan.budget) {
    refuse("The factors", plan.bytes, plan.budget,
           "Use -eps_zolo_solver mumps on more nodes, fewer -eps_zolo_partitions, -eps_zolo_order 1, "
           "-eps_zolo_solver ksp");
  }
  return plan;
}

Plan planSelection(const OrderedPencil& ordered, const Options& options, int count) {
  Plan plan = planFactors(ordered, options, Factors::real);
  // Half a panel takes 1.45 times the steps, with a smaller basis. That pays where the factor is thin, as in
  // 2D.
  // Without factors, width only serves to tell a double eigenvalue from a higher multiple.
  const bool thin = hasThinFactor(ordered) && count < 8 * productPanel;
  plan.blockSize = options.blockSize > 0              ? options.blockSize
                   : plan.backend == BackendKind::ksp ? 3
                   : thin                             ? productPanel / 2
                                                      : productPanel;
  if (plan.backend == BackendKind::ksp) plan.blockSize = std::max(plan.blockSize, 2);
  plan.poleTeams = plan.partitions = 1;
  const int ranks = ordered.comm().size();
  const MemoryModel memory(ordered, 0);
  const CostModel costs(ordered, plan.backend, {ranks, plan.nodeRanks});
  plan.seconds = costs.lanczos(count, plan.blockSize);
  plan.bytes =
      memory.factors(plan.backend, 1, plan.teamsAmong(ranks)) +
      memory.column() * (2.0 * count + std::min(lanczosBasis(count, plan.blockSize) + 8 * plan.blockSize,
                                                ordered.pencil().size()));
  // Locating the interval takes Lanczos for a panel of pairs, and about three counts.
  const Plan sliced = withPartitions(plan, ordered, options, MemoryModel(ordered, polesOf(options)), count,
                                     MassRank::unknown, 1);
  const double locating = costs.lanczos(productPanel, plan.blockSize) + 3 * costs.realFactorization();
  const bool asked = usesFilter(options) || options.orders.inner > 0 || options.partitions > 1 ||
                     plan.backend == BackendKind::superlu;
  if (const double least = std::min(plan.bytes, sliced.bytes);
      least > plan.budget && plan.nodesAmong(ranks) == 1)
    refuse(format("The factors and %d eigenvectors", count), least, plan.budget,
           "Lower -eps_nev, use more nodes");
  plan.polePairs = plan.backend != BackendKind::ksp &&
                   (asked || plan.bytes > plan.budget ||
                    (sliced.bytes <= plan.budget && sliced.seconds + locating < plan.seconds));
  return plan;
}

void planVectors(Plan& plan, const OrderedPencil& ordered, const Options& options, int count,
                 MassRank massRank) {
  const MemoryModel memory(ordered, polesOf(options));
  const int ranks = ordered.comm().size();
  const bool automatic = options.partitions == 0 && plan.backend != BackendKind::ksp && !options.gaps;
  Plan best =
      withPartitions(plan, ordered, options, memory, count, massRank, std::max(options.partitions, 1));
  // Each further partition costs a count, and gains nothing once its slice is a few panels wide.
  constexpr int fewestPairs = 24;
  constexpr double worthwhile = 0.9;
  for (int parts = 2; automatic && parts <= std::min(ranks, count / fewestPairs); ++parts) {
    if (ranks % parts != 0) continue;
    const Plan candidate = withPartitions(plan, ordered, options, memory, count, massRank, parts);
    if (candidate.bytes <= plan.budget && candidate.seconds < worthwhile * best.seconds) best = candidate;
  }
  if (best.bytes > plan.budget) {
    refuse(format("%d eigenvectors and their basis", count), best.bytes, plan.budget,
           "Narrow -eps_interval, lower -eps_zolo_block_size, use more nodes");
  }
  plan = best;
}

}  // namespace zolo
