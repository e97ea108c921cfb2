#include "zolotarev/moebius.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace zolo::zolotarev {

bool Gaps::valid() const { return aMinus < aPlus && aPlus < bMinus && bMinus < bPlus; }

Moebius::Moebius(const Gaps& gaps) : origin_(gaps.aPlus), width_(gaps.bMinus - gaps.aPlus) {
  if (!gaps.valid()) throw std::invalid_argument("The gaps must satisfy a- < a+ < b- < b+");
  double lower = width_ / (gaps.aPlus - gaps.aMinus);
  double upper = width_ / (gaps.bPlus - gaps.bMinus);
  // Two infinite gaps leave nothing to separate (ell = 1); very wide finite ones serve as well.
  constexpr double narrowest = 1e-3;
  if (std::max(lower, upper) < narrowest) lower = upper = narrowest;
  // The cross ratio of the four points equals 4 ell / (1 + ell)^2.
  const double ratio = 1 / ((1 + lower) * (1 + upper));
  const double root = 1 + std::sqrt((lower + upper + lower * upper) * ratio);
  ell_ = ratio / (root * root);
  p_ = (1 - ell_ - 2 * lower * ell_) / (1 + ell_);
  q_ = (1 - ell_ + 2 * lower) / (1 + ell_);
}

double Moebius::operator()(double x) const {
  if (std::isinf(x)) return -p_ / q_;
  const double y = (x - origin_) / width_;
  return (1 - p_ * y) / (1 + q_ * y);
}

std::complex<double> Moebius::inverse(std::complex<double> t) const {
  return origin_ + width_ * (1.0 - t) / (p_ + q_ * t);
}

std::complex<double> Moebius::inverseDerivative(std::complex<double> t) const {
  return -width_ * (p_ + q_) / ((p_ + q_ * t) * (p_ + q_ * t));
}

}  // namespace zolo::zolotarev
