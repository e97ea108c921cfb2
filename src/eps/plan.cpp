#include "eps/plan.h"

#include "dense/simd.h"
#include "pencil/slicing.h"
#include "petsc/memory.h"

namespace zolo {
namespace {

constexpr double megabyte = 1024.0 * 1024;
constexpr int fewestSteps = 16;  // a basis of fewer blocks converges too slowly to be of use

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

BackendKind chooseBackend(const Site& site, const Options& options, bool crowded) {
  switch (options.solver) {
    case EPS_ZOLO_SOLVER_SUPERNODAL: return BackendKind::supernodal;
    case EPS_ZOLO_SOLVER_MUMPS: return BackendKind::mumps;
    case EPS_ZOLO_SOLVER_SUPERLU_DIST: return BackendKind::superlu;
    case EPS_ZOLO_SOLVER_KSP: return BackendKind::ksp;
    case EPS_ZOLO_SOLVER_AUTO: break;
  }
  if (!site.pencil().assembled()) return BackendKind::ksp;
  return crowded && isBuilt(BackendKind::mumps) ? BackendKind::mumps : BackendKind::supernodal;
}

int blockSizeFor(const Site& site, const Plan& plan, const Options& options, int ranksInGroup) {
  if (options.blockSize > 0) return options.blockSize;
  if (plan.backend == BackendKind::ksp) return 4;  // its solves gain nothing from width
  if (plan.backend != BackendKind::supernodal) return 16;
  // Narrow panels need shorter bases, but below 8 columns the kernel waits for a factor that is not in cache.
  // Teams that share a pole divide the panel.
  const bool cached =
      sizeof(Complex) * site.structure()->factorEntries < 16 * megabyte && simd::widestLanes() <= 4;
  return std::clamp((cached ? 4 : 8) * (ranksInGroup / polesOf(options)),
                    usesFilter(options) ? 16
                    : cached            ? 4
                                        : 8,
                    32);
}

/// The plan with this many groups; its `bytes` exceed the budget if it cannot be made to fit.
Plan withPartitions(Plan plan, const Site& site, const Options& options, const MemoryModel& memory, int count,
                    int partitions) {
  const int ranks = site.comm().size() / partitions, share = (count + partitions - 1) / partitions;
  plan.partitions = partitions;
  plan.blockSize = std::min(blockSizeFor(site, plan, options, ranks), site.pencil().size());
  const int width = plan.blockSize;

  // Groups keep their own vectors until the end. Besides the basis there are a slice's Ritz vectors, which
  // are fewer than half as many, and some panels.
  const double column = memory.column(partitions), perColumn = 1.5 * column;
  const double fixed = memory.factors(plan.backend, partitions, plan.teamsAmong(ranks)) +
                       count * memory.column() + ((partitions > 1 ? share : 0) + 8.0 * width) * column;
  double limit = std::min((plan.budget - fixed) / perColumn, 1e6);
  if (!usesFilter(options) && options.basisSize > 0) limit = std::min<double>(limit, options.basisSize);
  plan.basisLimit = static_cast<int>(std::max<double>(limit, fewestSteps * width));

  // A slice may hold 1.4 times its share, and its basis may run a fifth over the usual.
  const CostModel costs(site, plan.backend, ranks);
  const int fitting = static_cast<int>((plan.basisLimit / 1.2 - typicalBasis(0, width)) / (2.2 * 1.4));
  const int fastest = usesFilter(options) ? std::max(200, options.basisSize) : costs.bestSliceCount(width);
  plan.sliceCount = std::max(std::min(fastest, fitting), width);

  const int slices = slicesFor(share, plan.sliceCount);
  plan.seconds = slices * costs.slice(share / slices, width);
  plan.bytes = fixed + perColumn * std::min({typicalBasis(share / slices, width), plan.basisLimit,
                                             site.pencil().size()});
  return plan;
}

}  // namespace

Plan planFactors(const Site& site, const Options& options) {
  const int ranks = site.comm().size(), partitions = std::max(options.partitions, 1);
  if (partitions > ranks) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%d partitions need at least as many ranks, but there are %d; lower "
                       "-eps_zolo_partitions",
                       partitions, ranks));
  }
  const MemoryModel memory(site, polesOf(options));
  Plan plan;
  plan.budget = options.megabytes > 0 ? options.megabytes * megabyte : availableMemory(site.comm());
  const bool crowded = ranks > partitions && memory.factors(BackendKind::supernodal, partitions,
                                                            ranks / partitions) > plan.budget / 2;
  plan.backend = chooseBackend(site, options, crowded);
  requireBuilt(plan.backend);
  if (plan.backend != BackendKind::ksp && !site.pencil().assembled()) {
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
  plan.poleTeams = site.pencil().assembled() ? std::max(options.orders.inner, 1) : 1;
  plan.countingTeams =
      plan.backend == BackendKind::supernodal || !isBuilt(BackendKind::mumps) ? ranks : partitions;
  plan.bytes = memory.factors(plan.backend, partitions, plan.teamsAmong(ranks / partitions));
  if (plan.bytes > plan.budget) {
    refuse("The factors", plan.bytes, plan.budget,
           "Use -eps_zolo_solver mumps on more nodes, fewer -eps_zolo_partitions, -eps_zolo_order 1, "
           "-eps_zolo_solver ksp");
  }
  return plan;
}

void planVectors(Plan& plan, const Site& site, const Options& options, int count) {
  const MemoryModel memory(site, polesOf(options));
  const int ranks = site.comm().size();
  const bool automatic = options.partitions == 0 && plan.backend != BackendKind::ksp && !options.gaps;
  Plan best = withPartitions(plan, site, options, memory, count, std::max(options.partitions, 1));
  // Each further group costs a count, and gains nothing once its slice is a few panels wide.
  for (int partitions = 2; automatic && partitions <= std::min(ranks, count / 24); ++partitions) {
    if (ranks % partitions != 0) continue;
    const Plan candidate = withPartitions(plan, site, options, memory, count, partitions);
    if (candidate.bytes <= plan.budget && candidate.seconds < 0.9 * best.seconds) best = candidate;
  }
  if (best.bytes > plan.budget) {
    refuse(format("%d eigenvectors and their basis", count), best.bytes, plan.budget,
           "Narrow -eps_interval, lower -eps_zolo_block_size, use more nodes");
  }
  plan = best;
}

}  // namespace zolo
