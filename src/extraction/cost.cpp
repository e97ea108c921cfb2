#include "extraction/cost.h"

namespace zolo {
namespace {

constexpr double flopRate = 30e9;  // typical of the kernels on one core
constexpr double scalarFlops = isComplex<Scalar> ? 4 : 1;

}  // namespace

CostModel::CostModel(const OrderedPencil& ordered, BackendKind backend, int ranks)
    : rows_(ordered.pencil().size()), ranks_(ranks) {
  const SymbolicFactor& symbolic = *ordered.symbolic();
  const double sides = ordered.pencil().rows().complex ? 2 : 1;
  const double rowOverhead = backend == BackendKind::supernodal ? 400
                             : backend == BackendKind::ksp      ? 1e5
                                                                : 3000;
  solve_ = sides * (16 * symbolic.factorEntries + rowOverhead * rows_) / flopRate;
  factorization_ =
      sides * (6 * symbolic.factorFlops + 2000 * symbolic.factorEntries) / flopRate / std::pow(ranks, 0.7);
}

double CostModel::step(int size, int width) const {
  return width * (solve_ + scalarFlops * rows_ * (2.5 * size + 32.0 * width) / flopRate) / ranks_;
}

double CostModel::realStep(int size, int width) const {
  return width * (solve_ / 3 + scalarFlops * rows_ * (4.0 * size + 32.0 * width) / flopRate) / ranks_;
}

double CostModel::lanczos(int count, int width) const {
  const int basis = lanczosBasis(count, width);
  const double steps = 3.5 * count / width + 12, restarts = 2;
  const double extraction =
      scalarFlops * rows_ * count * (2.0 * basis * (1 + restarts) + 6.0 * count) / flopRate / ranks_;
  return 2.5 * realFactorization() + steps * realStep(3 * basis / 4, width) +
         (4 + 2 * restarts) * check(basis) + extraction;
}

int CostModel::checkStride(int size, double stepCost) const {
  return std::clamp(static_cast<int>(std::lround(std::sqrt(5 * check(size) / stepCost))), 1, 8);
}

double CostModel::check(int size) const {
  return scalarFlops * (10.0 * size + 1500) * size * size / flopRate;
}

double CostModel::slice(int count, int width) const {
  const int basis = typicalBasis(count, width);
  const double extraction = scalarFlops * rows_ * count * (2.0 * basis + 6.0 * count) / flopRate / ranks_;
  return factorization_ + step(basis / 2, width) * basis / width + 2.5 * check(basis) + extraction;
}

int CostModel::bestSliceCount(int width) const {
  int best = 40;
  while (best < 400 && slice(best + 10, width) / (best + 10) < slice(best, width) / best) best += 10;
  return best;
}

}  // namespace zolo
