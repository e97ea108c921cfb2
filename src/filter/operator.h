// The function g of the pencil that a pass applies to its blocks, and the way back from g's values to lambda.
#pragma once

#include <cmath>

#include "zolotarev/design.h"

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

  [[nodiscard]] const std::vector<zolotarev::Pole>& poles() const { return poles_; }
  /// Whether each value of g belongs to one eigenvalue only. With complex poles, g takes each value twice.
  [[nodiscard]] bool isInvertible() const { return poles_.front().position.imag() == 0; }
  /// Whether it is B^-1 A, which magnifies stiff modes where the others damp them.
  [[nodiscard]] bool isProduct() const { return std::isinf(shift()); }
  [[nodiscard]] bool hasRealPole() const { return isInvertible() && !isProduct(); }

  /// The rest is for an invertible operator: g = residue / (lambda - shift).
  [[nodiscard]] double shift() const { return poles_.front().position.real(); }
  [[nodiscard]] double residue() const { return 2 * poles_.front().weight.real(); }
  [[nodiscard]] double eigenvalueAt(double theta) const {
    return isProduct() ? theta : shift() + residue() / theta;
  }

 private:
  std::vector<zolotarev::Pole> poles_;
};

}  // namespace zolo
