#include "ksp/shifted_systems.h"

#include "dense/lapack.h"
#include "petsc/tall.h"

namespace zolo {

using Small = Matrix<Complex>;

void ShiftedSystems::start(Block rhs, int capacity, Block locked) {
  capacity_ = capacity;
  const Dense coordinates = arnoldi_.start(rhs, capacity, locked);
  rhsNorms_.clear();
  for (int j = 0; j < rhs.cols; ++j) rhsNorms_.push_back(frobeniusNorm(coordinates.columns(j, 1)));
  problems_.clear();
  for (const Complex shift : shifts_) problems_.emplace_back(shift, Small::copyOf(coordinates));
}

double ShiftedSystems::residual(int shift, int column) {
  problems_[shift].update(arnoldi_);
  return rhsNorms_[column] > 0 ? problems_[shift].residualNorm(column) / rhsNorms_[column] : 0;
}

bool ShiftedSystems::add(const std::vector<Small>& corrections, const std::vector<SolutionSum>& sums) const {
  for (const Small& y : corrections) {
    if (!std::isfinite(frobeniusNorm(y))) return false;
  }
  for (const auto& [weights, target] : sums) {
    const Small total = Small::zeros(arnoldi_.size(), columns());
    for (int j = 0; j < sizeOf(weights); ++j) addScaled(weights[j], corrections[j], total);
    combine(1, arnoldi_.basis().columns(0, total.rows), Dense::copyOf(total), 1, target);
  }
  return true;
}

bool ShiftedSystems::addCorrections(const std::vector<SolutionSum>& sums) {
  std::vector<Small> corrections;
  for (ShiftedLeastSquares& problem : problems_) {
    problem.update(arnoldi_);
    corrections.push_back(problem.minimizer());
  }
  return add(corrections, sums);
}

/// The residual directions of GMRES for a real seed, the real part of the slowest shift (after Frommer and
/// Glaessner). They are real in a real build; and for a self-adjoint operator the seed's residual polynomial
/// has real roots, so shifts straight above or below the seed do at least as well as it does.
Dense ShiftedSystems::restartDirections() {
  double slowest = -1, seed = 0;
  for (int j = 0; j < sizeOf(shifts_); ++j) {
    for (int column = 0; column < columns(); ++column) {
      if (residual(j, column) <= slowest) continue;
      slowest = residual(j, column);
      seed = shifts_[j].real();
    }
  }
  const Dense shifted = Dense::copyOf(arnoldi_.hessenberg());
  for (int i = 0; i < shifted.cols; ++i) shifted(i, i) += seed;
  return Dense::copyOf(factorQr<Scalar>(shifted).columns(shifted.cols, arnoldi_.width()));
}

bool ShiftedSystems::restart(const std::vector<SolutionSum>& sums, const Layout& layout) {
  const Dense directions = restartDirections();
  std::vector<Small> corrections, residuals;
  for (const ShiftedLeastSquares& problem : problems_) {
    auto [y, residual] = problem.restartAlong(directions);
    corrections.push_back(std::move(y));
    residuals.push_back(std::move(residual));
  }
  if (!add(corrections, sums)) return false;
  const Dense first = layout.allocate(directions.cols);
  combine(1, arnoldi_.basis(), directions, 0, first);
  const Small coordinates = Small::copyOf(arnoldi_.start(first, capacity_));
  for (int j = 0; j < sizeOf(shifts_); ++j) problems_[j] = {shifts_[j], product(coordinates, residuals[j])};
  return true;
}

}  // namespace zolo
