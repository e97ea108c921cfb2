#include "spectrum/counter.h"

#include "dense/lapack.h"
#include "dense/random.h"
#include "petsc/events.h"

namespace zolo {

Neighbours estimateNeighbours(Inertia& inertia, double shift) {
  const Timed timed(Phase::gaps);
  constexpr int maxSteps = 16;  // enough to place a gap within 5%
  const Pencil& pencil = inertia.pencil();
  const Comm comm = pencil.comm();
  const auto basis = pencil.layout().allocate(maxSteps + 1);
  const auto projected = Dense::zeros(maxSteps, maxSteps);
  Dense weighted;
  const auto innerProducts = [&](Block x, Block y) {
    Dense result = product(Op::adjoint, x, pencil.weighted(y, weighted));
    comm.sum(result);
    return result;
  };
  const auto norm = [&](Block x) { return std::sqrt(std::max(std::real(innerProducts(x, x)(0, 0)), 0.0)); };

  RandomColumns().fill(basis.columns(0, 1), pencil.layout().mine().begin);
  int steps = 0;
  for (double length = norm(basis.columns(0, 1)); steps < maxSteps && length > 0;) {
    const Block last = basis.columns(steps, 1), next = basis.columns(steps + 1, 1);
    scale(last, 1 / length);
    pencil.applyB(last, next);
    inertia.solve(1, next, next);
    const double before = norm(next);
    const Block known = basis.columns(0, ++steps);
    for (int pass = 0; pass < 2; ++pass) {
      const Dense parts = innerProducts(known, next);
      gemm(-1, Op::plain, known, Op::plain, parts, 1, next);
      addScaled(1.0, parts, projected.block(0, steps - 1, steps, 1));
    }
    length = norm(next);
    if (!(length > 1e-13 * before)) break;
  }

  // Ritz values lie inside the spectrum of the inverse, so they overstate each distance a little.
  const std::vector<double> inverses = hermitianEigen(projected.block(0, 0, steps, steps));
  const auto neighbour = [&](double inverse, double side) {
    return side * inverse > 0 ? shift + 1 / inverse : side * infinity;
  };
  if (steps == 0) return {-infinity, infinity};
  return {neighbour(inverses.front(), -1), neighbour(inverses.back(), 1)};
}

}  // namespace zolo
