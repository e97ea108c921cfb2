#include "eps/threshold.h"

#include <slepc/private/epsimpl.h>

#include "petsc/error.h"

namespace zolo {
namespace {

struct Threshold {
  double value;
  bool relative;
};

std::optional<Threshold> thresholdOf([[maybe_unused]] EPS eps) {
#if SLEPC_VERSION_GE(3, 23, 0)
  // Krylov-Schur with a polynomial filter sets the test without a value.
  if (eps->stop == EPS_STOP_THRESHOLD && eps->thres != PETSC_MIN_REAL)
    return Threshold{eps->thres, eps->threlative == PETSC_TRUE};
#endif
  return std::nullopt;
}

}  // namespace

bool hasThreshold(EPS eps) { return thresholdOf(eps).has_value(); }

Region regionOfThreshold(EPS eps, const std::function<double()>& firstValue) {
  const auto [value, relative] = thresholdOf(eps).value();
  if (!std::isfinite(value))
    throw Error(PETSC_ERR_ARG_OUTOFRANGE, "The threshold is infinite or NaN; give a finite one");
  if (eps->which == EPS_SMALLEST_REAL) return {{-infinity, value}};
  if (eps->which == EPS_LARGEST_REAL) return {{value, infinity}};
  if (value <= 0)
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                "A threshold on magnitudes must be positive. For a signed one, pass -eps_smallest_real or "
                "-eps_largest_real");
  const double level = relative ? value * std::abs(firstValue()) : value;
  // With a target, SLEPc reads a relative threshold below 1 as a request for the large magnitudes.
  const bool large =
      eps->which == EPS_LARGEST_MAGNITUDE || (eps->which == EPS_TARGET_MAGNITUDE && relative && value < 1);
  if (large)
    return level > 0 ? Region{{-infinity, -level}, {level, infinity}} : Region{{-infinity, infinity}};
  if (level > 0) return {{-level, level}};
  throw Error(PETSC_ERR_ARG_WRONG, "The first eigenvalue is 0, so give an absolute threshold");
}

}  // namespace zolo
