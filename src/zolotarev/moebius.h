// The Moebius map T that turns an interval with a gap at each end into the sign problem.
#pragma once

#include <complex>

namespace zolo::zolotarev {

/// The stretches (aMinus, aPlus) and (bMinus, bPlus) in which the filter may take any value.
struct Gaps {
  double aMinus, aPlus, bMinus, bPlus;

  /// Strictly ascending, with only the outer two allowed to be infinite.
  [[nodiscard]] bool valid() const;
};

/// T(aMinus) = -1, T(aPlus) = 1, T(bMinus) = ell, T(bPlus) = -ell.
class Moebius {
 public:
  /// Throws std::invalid_argument for gaps that are not valid.
  explicit Moebius(const Gaps& gaps);

  [[nodiscard]] double ell() const { return ell_; }
  [[nodiscard]] double operator()(double x) const;
  [[nodiscard]] std::complex<double> inverse(std::complex<double> t) const;
  [[nodiscard]] std::complex<double> inverseDerivative(std::complex<double> t) const;

 private:
  // T(x) = (1 - p y) / (1 + q y) with y = (x - origin) / width, a form that survives infinite gaps.
  double origin_, width_, ell_, p_, q_;
};

}  // namespace zolo::zolotarev
