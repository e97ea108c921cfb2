#include "eps/region.h"

#include <slepc/private/epsimpl.h>
#include "petsc/error.h"
#include "petsc/methods.h"
#include "plan/options.h"

namespace zolo {
namespace {

std::optional<Interval> sectionOfShape(RG rg) {
  if (hasType(rg, RGINTERVAL)) {
    PetscReal a = 0, b = 0, bottom = 0, top = 0;
    call(RGIntervalGetEndpoints(rg, &a, &b, &bottom, &top));
    return a < b && bottom <= 0 && top >= 0 ? std::optional(Interval{endOf(a), endOf(b)}) : std::nullopt;
  }
  if (!hasType(rg, RGELLIPSE))
    throw Error(PETSC_ERR_SUP,
                "zolo takes a region of type interval or ellipse. Give its real part with -eps_interval a,b");
  Scalar centre = 0;
  PetscReal radius = 0, flatness = 1;
  call(RGEllipseGetParameters(rg, &centre, &radius, &flatness));
  const double height = std::abs(std::imag(centre)) / flatness,
               half = std::sqrt((radius - height) * (radius + height));
  return half > 0 ? std::optional(Interval{std::real(centre) - half, std::real(centre) + half})
                  : std::nullopt;
}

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

Region realSection(RG rg) {
  PetscBool trivial = PETSC_TRUE, complement = PETSC_FALSE;
  PetscReal factor = 1;
  call(RGIsTrivial(rg, &trivial));
  if (trivial) return {{-infinity, infinity}};
  call(RGGetComplement(rg, &complement));
  call(RGGetScale(rg, &factor));
  std::optional<Interval> inside = sectionOfShape(rg);
  if (inside)
    inside = {std::min(factor * inside->a, factor * inside->b),
              std::max(factor * inside->a, factor * inside->b)};
  if (!complement) return inside ? Region{*inside} : Region();
  if (!inside) return {{-infinity, infinity}};
  Region outside;
  if (inside->a > -infinity) outside.push_back({-infinity, inside->a});
  if (inside->b < infinity) outside.push_back({inside->b, infinity});
  return outside;
}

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
