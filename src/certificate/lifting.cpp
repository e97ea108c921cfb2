#include "certificate/lifting.h"

#include "pencil/matrix_free.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// y^H D y for each column.
std::vector<double> weightsAlong(Comm comm, Block y, const std::vector<double>& weights) {
  std::vector<double> sums(y.cols);
  forEachOnThreads(y.cols, 1.0 * y.rows * y.cols, [&](int k, int /*thread*/) {
    sums[k] = sumOver(y.rows, [&, x = y.column(k)](int i) { return weights[i] * squared(x[i]); });
  });
  comm.sum(sums);
  return sums;
}

}  // namespace

Curvature testLifted(const LiftedPencil& lifted, Approximate& inverse, double mostSeconds) {
  constexpr double gain = 30;  // of a polynomial: three or four steps then do, and their own work is small
  if (!inverse.preconditioner().isDefinite()) {
    const OwnedST definite = Approximate::create(lifted.pencil, createPolynomial(lifted.pencil, lifted.side));
    return testLifted(lifted, Approximate::of(definite), mostSeconds);
  }
  const Timed timed(Phase::certify);
  const auto& [pencil, side, point, y, values, known] = lifted;
  const Comm comm = pencil.comm();
  Preconditioner& preconditioner = inverse.preconditioner();
  preconditioner.adapt({y, values, point, gain});
  std::vector<double> weights(y.rows);
  for (int i = 0; i < y.rows; ++i) weights[i] = pencil.scales().weight(i, point);
  // The eigenvalues of the lifted matrix along the Ritz vectors. A known one goes as high as the weight of
  // its own rows, since the rounding of a greater lift would swamp them.
  std::vector<double> heights = weightsAlong(comm, y, weights);
  // Fewer probes must each converge further, which rounding forbids just before an eigenvalue.
  bool tight = false;
  for (int k = known; k < y.cols; ++k) {
    tight = tight || (values[k] - point) * std::sqrt(mostChance) < epsilon * heights[k];
    if (values[k] > point) heights[k] = values[k] - point;
  }
  const int probes = preconditioner.takesPanels() || tight ? productPanel : productPanel / 2;
  const std::vector<double> points(probes, point);
  Dense storage;
  const Block by = pencil.weighted(y, storage);

  const auto matrix = [&, &lifted = lifted](Operand operand, Block image) {
    lifted.pencil.apply({lifted.side, -lifted.point}, operand.x, image);
    if (lifted.known == 0) return;
    const Dense parts = innerProducts(comm, by.columns(0, lifted.known), operand.x);
    for (int k = 0; k < parts.rows; ++k)
      scale(parts.rowRange(k, 1), heights[k] + lifted.point - lifted.values[k]);
    combine(1, by.columns(0, lifted.known), parts, 1, image);
  };
  // Exact on the Ritz vectors, and the preconditioner on what is B-orthogonal to them.
  const auto deflated = [&, &lifted = lifted](Operand operand, Block z) {
    const Dense parts = innerProducts(comm, lifted.vectors, operand.x);
    copy(operand.x, z);
    combine(-1, by, parts, 1, z);
    inverse.solve(z, points.data(), z);
    for (int k = 0; k < parts.rows; ++k) scale(parts.rowRange(k, 1), 1 / heights[k]);
    addScaled<Scalar>(-1.0, innerProducts(comm, by, z), parts);
    combine(1, lifted.vectors, parts, 1, z);
  };
  constexpr double fewestSteps = 20;  // a good preconditioner needs up to so many
  const double affordable = mostSeconds / preconditioner.seconds(probes);
  // In exact arithmetic, CG ends after as many steps as there are rows.
  const int mostSteps = static_cast<int>(fewestSteps + std::min(affordable, 2.0 * pencil.size()));
  return testCurvature({pencil.layout(), matrix, deflated, weights, probes, mostSteps,
                        std::hash<double>()(point) + lifted.known});
}

}  // namespace zolo
