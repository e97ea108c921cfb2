#include "zolotarev/peak.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace zolo::zolotarev {
namespace {

/// The degree times the angle at which a peak has fallen to 0.3. Steeper ones need more products, and flatter
/// ones a longer basis.
constexpr double degreeTimesAngle = 3.45;

/// The series of a point mass, with Lanczos's damping.
void centreOn(Peak& peak, double angle, int degree) {
  peak.coefficients.assign(1, 1.0);
  for (int k = 1; k <= degree; ++k) {
    const double phase = k * M_PI / (degree + 1);
    peak.coefficients.push_back(2 * std::sin(phase) / phase * std::cos(k * (M_PI - angle)));
  }
  const double top = peak(peak.centre - peak.half * std::cos(angle));
  for (double& coefficient : peak.coefficients) coefficient /= top;
}

}  // namespace

double angleOf(double x, double lowest, double highest) {
  return std::acos(std::clamp(1 - 2 * (x - lowest) / (highest - lowest), -1.0, 1.0));
}

double Peak::degreeFor(double a, double b, double lowest, double highest) {
  const double width = angleOf(b, lowest, highest) - angleOf(a, lowest, highest);
  return std::max(std::floor(degreeTimesAngle / (a <= lowest || b >= highest ? width : width / 2)) - 1, 1.0);
}

Peak Peak::over(double a, double b, double lowest, double highest) {
  Peak peak{(lowest + highest) / 2, (highest - lowest) / 2};
  const double from = angleOf(a, lowest, highest), to = angleOf(b, lowest, highest);
  centreOn(peak,
           a <= lowest    ? 0
           : b >= highest ? M_PI
                          : (from + to) / 2,
           static_cast<int>(degreeFor(a, b, lowest, highest)));
  peak.level = std::min(peak(std::max(a, lowest)), peak(std::min(b, highest)));
  return peak;
}

double Peak::operator()(double x) const {
  const double y = (x - centre) / half;
  double next = 0, last = 0;
  for (std::size_t k = coefficients.size() - 1; k > 0; --k)
    last = std::exchange(next, coefficients[k] + 2 * y * next - last);
  return coefficients.front() + y * next - last;
}

}  // namespace zolo::zolotarev
