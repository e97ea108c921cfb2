// The outer function of a filter, as a sum of partial fractions in the values of the inner one.
#pragma once

#include <cmath>
#include <vector>

#include "zolotarev/design.h"

namespace zolo {

struct OuterFunction {
  std::vector<zolotarev::Pole> poles = {};  ///< each with its conjugate
  double constant = 0;

  /// Adds (Z(side (x - at) / unit) + 1) / 2, which rises from 0 to 1 towards that side.
  void addStep(const zolotarev::SignFunction& sign, double side, double at, double unit) {
    for (const auto& [offset, residue] : sign.terms)
      poles.push_back({{at, unit * std::sqrt(offset)}, side * unit * sign.scale * residue / 4});
    constant += 0.5;
  }

  /// As a function of (x - origin) / unit.
  [[nodiscard]] OuterFunction inUnits(double origin, double unit) const {
    OuterFunction result = *this;
    for (zolotarev::Pole& pole : result.poles) pole = {(pole.position - origin) / unit, pole.weight / unit};
    return result;
  }

  /// The function (f(x) - f(0)) / x.
  [[nodiscard]] OuterFunction slopeFromZero() const {
    OuterFunction result{poles};
    for (zolotarev::Pole& pole : result.poles) pole.weight /= pole.position;
    return result;
  }
  [[nodiscard]] double atZero() const {
    double sum = constant;
    for (const auto& [position, weight] : poles) sum -= 2 * (weight / position).real();
    return sum;
  }

  /// For a self-adjoint operator, how much the result can change with the residuals of its shifted systems
  /// (1), or with the operator itself (2).
  [[nodiscard]] double sensitivity(int power) const {
    double sum = 0;
    for (const auto& [position, weight] : poles) {
      sum += 2 * std::abs(weight) / position.imag() / (power == 2 ? position.imag() : 1);
    }
    return sum;
  }
};

}  // namespace zolo
