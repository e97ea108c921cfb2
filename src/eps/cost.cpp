#include "eps/cost.h"

namespace zolo {
namespace {

constexpr double flopRate = 30e9;
constexpr double scalarFlops = isComplex<Scalar> ? 4 : 1;

}  // namespace

int typicalBasis(int count, int width) { return static_cast<int>(2.2 * count) + 7 * width; }

CostModel::CostModel(const Site& site, BackendKind backend, int ranks)
    : rows_(site.pencil().size()), ranks_(ranks) {
  const Structure& structure = *site.structure();
  const double sides = site.pencil().rows().complex ? 2 : 1;
  const double rowOverhead = backend == BackendKind::supernodal ? 400
                             : backend == BackendKind::ksp      ? 1e5
                                                                : 3000;
  solve_ = sides * (16 * structure.factorEntries + rowOverhead * rows_) / flopRate;
  factorization_ =
      sides * (6 * structure.factorFlops + 2000 * structure.factorEntries) / flopRate / std::pow(ranks, 0.7);
}

double CostModel::step(int size, int width) const {
  return width * (solve_ + scalarFlops * rows_ * (2.5 * size + 32.0 * width) / flopRate) / ranks_;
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

MemoryModel::MemoryModel(const Site& site, int poles)
    : site_(site),
      poles_(poles),
      nonzeros_(
          site.comm().reduced(static_cast<double>(site.pencil().rows().pattern.column.size()), MPI_SUM)) {}

double MemoryModel::factors(BackendKind backend, int partitions, int teams) const {
  const double ranksInTeam = std::max(1, site_.comm().size() / partitions / teams);
  const double polesInTeam = std::ceil(static_cast<double>(poles_) / teams);
  const double overhead = backend == BackendKind::supernodal ? 1.15 : backend == BackendKind::mumps ? 1.6 : 3;
  // The count's real factor takes half the room of a pole's.
  const double entries =
      (site_.pencil().rows().complex ? 2 : 1) * (polesInTeam + 0.5) * site_.structure()->factorEntries;
  return (overhead * sizeof(Complex) * entries + 40 * nonzeros_ + 200.0 * site_.pencil().size()) /
         ranksInTeam;
}

double MemoryModel::column(int partitions) const {
  const int ranks = site_.comm().size() / partitions;
  return sizeof(Scalar) * std::ceil(static_cast<double>(site_.pencil().size()) / ranks);
}

}  // namespace zolo
