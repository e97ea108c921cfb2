#include "extraction/cost.h"

namespace zolo {
namespace {

constexpr double scalarFlops = isComplex<Scalar> ? 4 : 1;

/// Times at a real pole, in flops of the machine model, fitted to a 2D and a 3D problem.
struct BackendCosts {
  double solvePerEntry, solvePerRow;
  double factorPerFlop, factorPerRow;          ///< with a count
  double solveScaling = 1, factorScaling = 1;  ///< exponents of the ranks, for another library's schedule
};

BackendCosts costsOf(BackendKind backend) {
  switch (backend) {
    case BackendKind::supernodal: return {4, 133, 0.83, 6700};
    case BackendKind::mumps: return {23, 2000, 2, 1e5, 0.45, 0.5};
    case BackendKind::superlu: return {27, 1000, 3.3, 2.3e5, 0.3, 0.5};
    case BackendKind::ksp: break;
  }
  return {0, 3.3e4, 0, 0};
}

}  // namespace

CostModel::CostModel(const OrderedPencil& ordered, BackendKind backend, Workers workers)
    : rows_(ordered.pencil().size()),
      cores_(workers.ranks * threadCount()),
      bandwidth_(machine_.nodeBandwidth * workers.ranks / workers.nodeRanks) {
  constexpr double factorPerEntry = 100;  // for fresh pages and the checks
  const SymbolicFactor& symbolic = *ordered.symbolic();
  const BackendCosts costs = costsOf(backend);
  const double sides = (ordered.pencil().rows().complex ? 2 : 1),
               solve = costs.solvePerEntry * symbolic.factorEntries + costs.solvePerRow * rows_,
               factorization = costs.factorPerFlop * symbolic.factorFlops +
                               factorPerEntry * symbolic.factorEntries + costs.factorPerRow * rows_;
  if (backend != BackendKind::supernodal) {
    solve_ = sides * solve / machine_.flopRate / std::pow(workers.ranks, costs.solveScaling);
    factorization_ = machine_.factorization * sides * factorization / machine_.flopRate /
                     std::pow(workers.ranks, costs.factorScaling);
    return;
  }
  // The critical path: each block on the longest chain waits for an update by the one before, and for its own
  // diagonal block. A factorization also divides a tile by that.
  constexpr double block = supernodal::maxWidth;
  const auto scheduled = [&](double work, double path) {
    return (work + (cores_ - 1) * std::min(path, work)) / cores_ / machine_.flopRate;
  };
  const double panelBytes = 2 * sizeof(double) * (symbolic.factorEntries + 2 * productPanel * rows_);
  solve_ = sides * std::max(scheduled(solve, costs.solvePerEntry * 1.5 * block * symbolic.chainColumns),
                            panelBytes / productPanel / bandwidth_);
  factorization_ =
      machine_.factorization * sides *
      scheduled(factorization, costs.factorPerFlop * 2.3 * block * block * symbolic.chainColumns);
}

double CostModel::onRows(double flops, double entries) const {
  return rows_ *
         std::max(scalarFlops * flops / machine_.flopRate / cores_, sizeof(Scalar) * entries / bandwidth_);
}

double CostModel::step(int size, KrylovBlock block) const {
  // Partial reorthogonalization reads the basis in one step of two or three.
  const double share = block.bothParts() ? 1.5 : 2.5;
  return block.solves() * solve_ * (block.step == Step::realPole ? 1 : machine_.complexSolve) +
         onRows(block.width * (share * size + 32.0 * block.width), share * size / 2 + 8.0 * block.width);
}

double CostModel::realStep(int size, int width) const {
  return width * solve_ + onRows(width * (4.0 * size + 32.0 * width), 2.0 * size + 8.0 * width);
}

double CostModel::lanczos(int count, int width) const {
  const int basis = lanczosBasis(count, width);
  const double steps = 3.5 * count / width + 12, restarts = 2;
  const double extraction =
      onRows(count * (2.0 * basis * (1 + restarts) + 6.0 * count), basis * (1 + restarts));
  return 2.5 * realFactorization() + steps * realStep(3 * basis / 4, width) +
         (4 + 2 * restarts) * check(basis) + extraction;
}

int CostModel::checkStride(int size, double stepCost) const {
  return std::clamp(static_cast<int>(std::lround(std::sqrt(5 * check(size) / stepCost))), 1, 8);
}

double CostModel::check(int size) const {
  return scalarFlops * (10.0 * size + 1500) * size * size / machine_.flopRate;
}

double CostModel::slice(int count, KrylovBlock block) const {
  const int basis = typicalBasis(count, block.width) + block.extraBasis();
  const double extraction = onRows(count * (2.0 * basis + (block.bothParts() ? 2.0 : 6.0) * count), basis);
  return (block.step == Step::realPole ? 3 : machine_.complexFactorization) * factorization_ +
         step(basis / 2, block) * basis / block.width + 2.5 * check(basis) + extraction;
}

int CostModel::bestSliceCount(KrylovBlock block) const {
  int best = 40;
  while (best < 400 && slice(best + 10, block) / (best + 10) < slice(best, block) / best) best += 10;
  return best;
}

}  // namespace zolo
