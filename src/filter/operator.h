// The function g of the pencil that a pass applies to its blocks, and the way back from g's values to lambda.
#pragma once

#include <cmath>

#include <optional>
#include "zolotarev/design.h"
#include "zolotarev/peak.h"

namespace zolo {

class Operator {
 public:
  Operator() = default;
  /// The decaying part of the design's inner function.
  explicit Operator(const zolotarev::Design& design) : poles_(design.poles) {}
  /// 1 / (lambda - shift) in the unit of the eigenvalues, or lambda itself for an infinite shift.
  static Operator shiftAndInvert(double shift, double unit) {
    Operator result;
    result.poles_ = {{shift, std::isinf(shift) ? 0.5 : std::ldexp(0.5, std::ilogb(unit + std::abs(shift)))}};
    return result;
  }

  /// A polynomial in B^-1 A.
  static Operator polynomial(zolotarev::Peak peak) {
    Operator result = shiftAndInvert(HUGE_VAL, 1);
    result.peak_ = std::move(peak);
    return result;
  }

  [[nodiscard]] const std::optional<zolotarev::Peak>& peak() const { return peak_; }
  /// Whether its only pole is at infinity.
  [[nodiscard]] bool solvesWithMass() const { return std::isinf(shift()); }
  [[nodiscard]] double valueAt(double x) const {
    if (solvesWithMass()) return peak_ ? (*peak_)(x) : x;
    double sum = 0;
    for (const auto& [position, weight] : poles_)
      sum += position.imag() == 0 ? residue() / (x - shift()) : 2 * std::real(weight / (x - position));
    return sum;
  }

  [[nodiscard]] const std::vector<zolotarev::Pole>& poles() const { return poles_; }
  /// Whether each value of g belongs to one eigenvalue only. With complex poles, g takes each value twice.
  [[nodiscard]] bool isInvertible() const { return !peak_ && poles_.front().position.imag() == 0; }
  /// Whether it is B^-1 A, which magnifies stiff modes where the others damp them.
  [[nodiscard]] bool isProduct() const { return !peak_ && solvesWithMass(); }
  [[nodiscard]] bool hasRealPole() const { return isInvertible() && !isProduct(); }

  /// The rest is for an invertible operator: g = residue / (lambda - shift).
  [[nodiscard]] double shift() const { return poles_.front().position.real(); }
  [[nodiscard]] double residue() const { return 2 * poles_.front().weight.real(); }
  [[nodiscard]] double eigenvalueAt(double theta) const {
    return isProduct() ? theta : shift() + residue() / theta;
  }

 private:
  std::vector<zolotarev::Pole> poles_;
  std::optional<zolotarev::Peak> peak_;
};

}  // namespace zolo
