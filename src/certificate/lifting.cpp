#include "certificate/lifting.h"

#include "petsc/events.h"

namespace zolo {

Curvature testLifted(const LiftedPencil& lifted, Approximate& inverse, double mostSeconds) {
  constexpr double gain = 30;  // of a polynomial: three or four steps then do, and their own work is small
  const Timed timed(Phase::certify);
  const auto& [pencil, side, point, y, values, known] = lifted;
  const Comm comm = pencil.comm();
  Preconditioner& preconditioner = inverse.preconditioner();
  preconditioner.adapt({y, values, point, gain});
  const int probes = preconditioner.takesPanels() ? productPanel : productPanel / 2;
  const std::vector<double> points(probes, point);
  std::vector<double> weights(y.rows), heights(y.cols);
  for (int i = 0; i < y.rows; ++i) weights[i] = pencil.scales().weight(i, point);
  // The eigenvalues of the lifted matrix along the Ritz vectors. The known ones go as high as the last.
  const double top = std::max(values.back() - point, point - values.front());
  for (int k = 0; k < y.cols; ++k) heights[k] = k < known || values[k] <= point ? top : values[k] - point;
  Dense storage;
  const Block by = pencil.weighted(y, storage);

  const auto matrix = [&, &lifted = lifted](Operand operand, Block image) {
    lifted.pencil.apply({lifted.side, -lifted.point}, operand.x, image);
    if (lifted.known == 0) return;
    const Dense parts = innerProducts(comm, by.columns(0, lifted.known), operand.x);
    for (int k = 0; k < parts.rows; ++k) scale(parts.rowRange(k, 1), top + lifted.point - lifted.values[k]);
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
  return testCurvature({pencil.layout(), matrix, deflated, weights, probes, mostSteps, point});
}

}  // namespace zolo
