#include "filter/estimate.h"

#include "dense/random.h"

namespace zolo {

int estimateCount(Filter& filter, double a, double b) {
  constexpr int probes = 8;
  filter.setDesign(zolotarev::focusedFilter(a, b, 1, 1e-3), 1e-11);
  const Layout& layout = filter.inner().pencil().layout();
  const Dense z = layout.allocate(probes), once = layout.allocate(probes), twice = layout.allocate(probes);
  RandomColumns(3).fill(z, layout.mine().begin);
  // This similarity keeps the trace, and takes the units of the unknowns out of the estimate's variance.
  const Scales& scales = filter.inner().pencil().scales();
  copy<Scalar>(z, twice);
  scales.weighByMass(twice, -0.5);
  multiply(filter.inner().shell(), twice, once);
  multiply(filter.inner().shell(), once, twice);
  scales.weighByMass(twice, 0.5);
  // The entries of z have variance 1/3. The operator is 2 / (1 + y^2) at y half-widths from the centre, and
  // its square integrates to pi times the width.
  const double count = 3 * layout.comm().reduced(realDot<Scalar>(z, twice), MPI_SUM) / probes / PETSC_PI;
  return static_cast<int>(std::lround(std::fmin(std::fmax(count, 0.0), layout.total())));
}

}  // namespace zolo
