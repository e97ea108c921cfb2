#include "extraction/cost.h"

namespace zolo {
namespace {

constexpr double scalarFlops = isComplex<Scalar> ? 4 : 1;

/// Times at a real pole, in flops of the machine model, fitted to a 2D and a 3D problem.
struct BackendCosts {
  double solvePerEntry, solvePerRow;
  double factorPerFlop, factorPerRow;  ///< with a count
  double solveScaling, factorScaling;  ///< exponents of the cores
};

BackendCosts costsOf(BackendKind backend) {
  switch (backend) {
    case BackendKind::supernodal: return {4, 133, 0.83, 6700, 1, 0.9};
    case BackendKind::mumps: return {23, 2000, 2, 1e5, 0.45, 0.5};
    case BackendKind::superlu: return {27, 1000, 3.3, 2.3e5, 0.3, 0.5};
    case BackendKind::ksp: break;
  }
  return {0, 3.3e4, 0, 0, 1, 1};
}

}  // namespace

CostModel::CostModel(const OrderedPencil& ordered, BackendKind backend, int ranks)
    : rows_(ordered.pencil().size()), cores_(ranks * threadCount()) {
  constexpr double factorPerEntry = 100;  // for fresh pages and the checks
  const SymbolicFactor& symbolic = *ordered.symbolic();
  const BackendCosts costs = costsOf(backend);
  const double sides = ordered.pencil().rows().complex ? 2 : 1,
               workers = backend == BackendKind::supernodal ? cores_ : ranks;
  solve_ = sides * (costs.solvePerEntry * symbolic.factorEntries + costs.solvePerRow * rows_) /
           machine_.flopRate / std::pow(workers, costs.solveScaling);
  factorization_ = machine_.factorization * sides *
                   (costs.factorPerFlop * symbolic.factorFlops + factorPerEntry * symbolic.factorEntries +
                    costs.factorPerRow * rows_) /
                   machine_.flopRate / std::pow(workers, costs.factorScaling);
}

double CostModel::step(int size, KrylovBlock block) const {
  const double orthogonalization = (block.bothParts() ? 1.5 : 2.5) * size + 32.0 * block.width;
  return block.solves() * solve_ * (block.step == Step::realPole ? 1 : machine_.complexSolve) +
         block.width * scalarFlops * rows_ * orthogonalization / machine_.flopRate / cores_;
}

double CostModel::realStep(int size, int width) const {
  return width * (solve_ + scalarFlops * rows_ * (4.0 * size + 32.0 * width) / machine_.flopRate / cores_);
}

double CostModel::lanczos(int count, int width) const {
  const int basis = lanczosBasis(count, width);
  const double steps = 3.5 * count / width + 12, restarts = 2;
  const double extraction =
      scalarFlops * rows_ * count * (2.0 * basis * (1 + restarts) + 6.0 * count) / machine_.flopRate / cores_;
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
  const double extraction = scalarFlops * rows_ * count *
                            (2.0 * basis + (block.bothParts() ? 2.0 : 6.0) * count) / machine_.flopRate /
                            cores_;
  return (block.step == Step::realPole ? 3 : machine_.complexFactorization) * factorization_ +
         step(basis / 2, block) * basis / block.width + 2.5 * check(basis) + extraction;
}

int CostModel::bestSliceCount(KrylovBlock block) const {
  int best = 40;
  while (best < 400 && slice(best + 10, block) / (best + 10) < slice(best, block) / best) best += 10;
  return best;
}

}  // namespace zolo
