#include "eps/region.h"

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

}  // namespace zolo
