// A polynomial that stands for the inner function G where no factor can be had.
#pragma once

#include <vector>

namespace zolo::zolotarev {

/// A Chebyshev series in (x - centre) / half. It is 1 at its top, at least `level` on a stretch, and small on
/// the rest of the range.
struct Peak {
  double centre = 0, half = 1, level = 0;
  std::vector<double> coefficients = {};

  /// For the stretch [a,b] of a spectrum within [lowest, highest]. Where the stretch reaches such a bound,
  /// the peak stands on it and goes on rising beyond, so that bound need not be right.
  static Peak over(double a, double b, double lowest, double highest);
  /// The degree of that peak.
  static double degreeFor(double a, double b, double lowest, double highest);

  [[nodiscard]] double operator()(double x) const;
};

/// The angle of x on the half circle over the range, from 0 at its lower end. A peak is symmetric in that
/// angle.
double angleOf(double x, double lowest, double highest);

}  // namespace zolo::zolotarev
