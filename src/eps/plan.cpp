#include "eps/plan.h"

#include "dense/simd.h"
#include "petsc/memory.h"

namespace zolo {
namespace {

constexpr double flopRate = 30e9;
constexpr double scalarFlops = isComplex<Scalar> ? 4 : 1;
constexpr double megabyte = 1024.0 * 1024;
constexpr int fewestSteps = 16;  // a basis of fewer blocks converges too slowly to be of use

int polesOf(const Options& options) {
  constexpr int usualFilterOrder = 4;
  if (options.orders.inner > 0) return options.orders.inner;
  return options.extraction == EPS_ZOLO_EXTRACTION_FILTER ? usualFilterOrder : 1;
}

/// In bytes, on each rank.
class MemoryModel {
 public:
  MemoryModel(const Site& site, const Options& options)
      : site_(site),
        poles_(polesOf(options)),
        budget_(options.megabytes > 0 ? options.megabytes * megabyte : availableMemory(site.comm())),
        nonzeros_(
            site.comm().reduced(static_cast<double>(site.pencil().rows().pattern.column.size()), MPI_SUM)) {}

  [[nodiscard]] double budget() const { return budget_; }

  [[nodiscard]] double factors(const Plan& plan) const {
    const double ranksInTeam = static_cast<double>(site_.comm().size()) / plan.teams;
    const double polesInTeam = std::ceil(static_cast<double>(poles_) / plan.teams);
    const double overhead = plan.backend == BackendKind::supernodal ? 1.15 : 1.6;
    // The count's real factor takes half the room of a pole's.
    const double entries =
        (site_.pencil().rows().complex ? 2 : 1) * (polesInTeam + 0.5) * site_.structure()->factorEntries;
    return (overhead * sizeof(Complex) * entries + 40 * nonzeros_ + 200.0 * site_.pencil().size()) /
           ranksInTeam;
  }

  [[nodiscard]] double column() const {
    return sizeof(Scalar) * std::ceil(static_cast<double>(site_.pencil().size()) / site_.comm().size());
  }

  [[noreturn]] void refuse(const char* what, double needed, const char* cure) const {
    throw Error(PETSC_ERR_MEM,
                format("%s would need about %.0f MB of memory on each rank, but only %.0f MB is available. "
                       "%s, or set the limit with -eps_zolo_memory",
                       what, std::ceil(needed / megabyte), budget_ / megabyte, cure));
  }

 private:
  const Site& site_;
  int poles_;
  double budget_, nonzeros_;
};

}  // namespace

CostModel::CostModel(const Site& site, BackendKind backend)
    : rows_(site.pencil().size()), ranks_(site.comm().size()) {
  const Structure& structure = *site.structure();
  const double sides = site.pencil().rows().complex ? 2 : 1;
  const double rowOverhead = backend == BackendKind::supernodal ? 300 : 3000;
  solve_ = sides * (16 * structure.factorEntries + rowOverhead * rows_) / flopRate;
  factorization_ = sides * (6 * structure.factorFlops + 1500 * structure.factorEntries) / flopRate;
}

double CostModel::step(int size, int width) const {
  return width * (solve_ + scalarFlops * rows_ * (4.0 * size + 32.0 * width) / flopRate) / ranks_;
}

double CostModel::check(int size) const {
  return scalarFlops * (10.0 * size + 1500) * size * size / flopRate;
}

int CostModel::bestSliceCount(int width) const {
  const auto perPair = [&](int count) {
    const int basis = typicalBasis(count, width);
    const double extraction = scalarFlops * rows_ * count * (2.0 * basis + 6.0 * count) / flopRate / ranks_;
    return (factorization_ + step(basis / 2, width) * basis / width + 2.5 * check(basis) + extraction) /
           count;
  };
  int best = 40;
  while (best < 400 && perPair(best + 10) < perPair(best)) best += 10;
  return best;
}

int typicalBasis(int count, int width) { return static_cast<int>(2.2 * count) + 7 * width; }

Plan planFactors(const Site& site, const Options& options) {
  const MemoryModel memory(site, options);
  const int ranks = site.comm().size();
  Plan plan{BackendKind::supernodal, ranks};
  const bool crowded = ranks > 1 && memory.factors(plan) > memory.budget() / 2;
  if (options.solver == EPS_ZOLO_SOLVER_MUMPS || (options.solver == EPS_ZOLO_SOLVER_AUTO && crowded)) {
    plan = {BackendKind::mumps, 1};
  }
  if (memory.factors(plan) > memory.budget()) {
    memory.refuse("The factors", memory.factors(plan),
                  "Use -eps_zolo_solver mumps on more nodes, or -eps_zolo_order 1");
  }
  return plan;
}

void planVectors(Plan& plan, const Site& site, const Options& options, int count) {
  const MemoryModel memory(site, options);
  const bool filter = options.extraction == EPS_ZOLO_EXTRACTION_FILTER;
  const int sharing = std::max(1, plan.teams / polesOf(options));
  const int vectorized = std::clamp(sharing * simd::widestLanes(), 8, 32);
  plan.blockSize = options.blockSize > 0                               ? options.blockSize
                   : filter || plan.backend != BackendKind::supernodal ? 16
                                                                       : vectorized;
  plan.blockSize = std::min(plan.blockSize, site.pencil().size());

  // Besides the basis there are a slice's Ritz vectors, which are fewer than half as many, and some panels.
  const double fixed = memory.factors(plan) + (count + 8.0 * plan.blockSize) * memory.column();
  const double perColumn = 1.5 * memory.column();
  const int smallest = std::min(fewestSteps * plan.blockSize, site.pencil().size());
  if (fixed + smallest * perColumn > memory.budget()) {
    memory.refuse(format("%d eigenvectors and their basis", count).c_str(), fixed + smallest * perColumn,
                  "Narrow -eps_interval, lower -eps_zolo_block_size, use more nodes");
  }
  double limit = std::min((memory.budget() - fixed) / perColumn, 1e6);
  if (!filter && options.basisSize > 0) limit = std::min<double>(limit, options.basisSize);
  plan.basisLimit = std::max(static_cast<int>(limit), fewestSteps * plan.blockSize);

  // A slice may hold 1.4 times its share, and its basis may run a fifth over the usual.
  const int fitting =
      static_cast<int>((plan.basisLimit / 1.2 - typicalBasis(0, plan.blockSize)) / (2.2 * 1.4));
  const int fastest = filter ? std::max(200, options.basisSize)
                             : CostModel(site, plan.backend).bestSliceCount(plan.blockSize);
  plan.sliceCount = std::max(std::min(fastest, fitting), plan.blockSize);
}

}  // namespace zolo
