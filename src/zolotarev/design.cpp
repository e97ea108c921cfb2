#include "zolotarev/design.h"

#include <algorithm>
#include <cmath>

namespace zolo::zolotarev {
namespace {

template <class Error>
int lowestOrder(double tolerance, Error signErrorOf) {
  int order = 1;
  while (order < maxOrder && signErrorOf(order) / 2 > tolerance) ++order;
  return order;
}

/// The lowest orders with a filter error within `tolerance`; equal ones when neither is given.
Orders selectOrders(const Modulus& ell, double tolerance, Orders given) {
  if (given.inner > 0 && given.outer > 0) return given;
  const auto completed = [&](int order) {
    return Orders{given.inner > 0 ? given.inner : order, given.outer > 0 ? given.outer : order};
  };
  return completed(lowestOrder(tolerance, [&](int order) {
    const Orders orders = completed(order);
    return signError(2 * orders.inner * orders.outer, ell);
  }));
}

}  // namespace

Orders Design::orders() const {
  return {static_cast<int>(poles.size()), static_cast<int>(outer.terms.size())};
}

double Design::decayingPart(double x) const {
  if (std::isinf(x)) return 0;
  double sum = 0;
  for (const auto& [position, weight] : poles) sum += 2 * std::real(weight / (x - position));
  return sum;
}

double Design::fromDecayingPart(double value) const {
  if (hasRealPole()) return std::abs(value + atInfinity) < 1 ? 0 : 1;
  return (outer(value + atInfinity) + 1) / 2;
}

std::vector<Pole> Design::outerPoles() const {
  std::vector<Pole> result;
  result.reserve(outer.terms.size());
  for (const auto& [offset, residue] : outer.terms) {
    result.push_back({{-atInfinity, std::sqrt(offset)}, outer.scale * residue / 4});
  }
  return result;
}

Design Design::nudged() const {
  // A real pole moves by this part of the width. A simple fraction might hit another eigenvalue of a grid.
  constexpr double realPoleMove = 0.013;
  const double width = gaps.bMinus - gaps.aPlus, centre = gaps.aPlus + width / 2;
  if (hasRealPole())
    return realPoleFilter(gaps.aPlus, gaps.bMinus,
                          (poles.front().position.real() - gaps.aPlus) / width + realPoleMove);
  const double factor =
      1 + 0.02 * std::min({gaps.aPlus - gaps.aMinus, gaps.bPlus - gaps.bMinus, width}) / width;
  Design result = *this;
  for (double* x : {&result.gaps.aMinus, &result.gaps.aPlus, &result.gaps.bMinus, &result.gaps.bPlus})
    *x = centre + factor * (*x - centre);
  for (Pole& pole : result.poles) pole = {centre + factor * (pole.position - centre), factor * pole.weight};
  return result;
}

Design composeFilter(const Gaps& gaps, double tolerance, Orders given) {
  const Moebius map(gaps);
  const Modulus ell(map.ell());
  const Orders orders = selectOrders(ell, tolerance, given);
  const SignFunction inner(orders.inner, ell);
  const double peak = 1 + inner.error;

  Design design;
  design.gaps = gaps;
  for (const auto& [offset, residue] : inner.terms) {
    const std::complex<double> t(0, -std::sqrt(offset));
    design.poles.push_back({map.inverse(t), inner.scale * residue / (2 * peak) * map.inverseDerivative(t)});
  }
  design.atInfinity = inner(map(HUGE_VAL)) / peak;
  design.outer = SignFunction(orders.outer, imageModulus(orders.inner, ell));
  return design;
}

Gaps wideGaps(double a, double b, double ratio) {
  const double half = (b - a) / 2, outward = half * (ratio - 1), inward = half * (1 - 1 / ratio);
  return {a - outward, a + inward, b - inward, b + outward};
}

Design focusedFilter(double a, double b, double height, double tolerance, int outerOrder, double gapRatio) {
  // With y = (x - centre) / halfWidth, G = height^2 (1 - y^2) / (y^2 + height^2): 1 at the centre, 0 at the
  // ends.
  const double halfWidth = (b - a) / 2, peak = 1 + height * height;
  Design design;
  design.gaps = wideGaps(a, b, gapRatio);
  design.poles = {{{a + halfWidth, height * halfWidth}, {0, -peak * height * halfWidth / 2}}};
  design.atInfinity = -height * height;
  const auto magnitude = [&](double x) { return std::abs(design.decayingPart(x) + design.atInfinity); };
  const Modulus ell(std::min(magnitude(design.gaps.aMinus), magnitude(design.gaps.aPlus)));
  if (outerOrder == 0) outerOrder = lowestOrder(tolerance, [&](int order) { return signError(order, ell); });
  design.outer = SignFunction(outerOrder, ell);
  return design;
}

Design realPoleFilter(double a, double b, double share) {
  Design design;
  design.gaps = {a, a, b, b};
  design.poles = {{a + share * (b - a), share * (1 - share) * (b - a)}};
  design.atInfinity = 1 - 2 * share;
  return design;
}

}  // namespace zolo::zolotarev
