// Zolotarev's best rational approximation of sign(x) on [-1,-ell] and [ell,1].
#pragma once

#include <vector>

#include "zolotarev/elliptic.h"

namespace zolo::zolotarev {

inline constexpr int maxOrder = 128;

/// Z(x) = scale x sum_j residue_j / (x^2 + offset_j), of type (2r-1, 2r) for order r.
struct SignFunction {
  struct Term {
    double offset, residue;
  };

  SignFunction() = default;
  /// Throws std::invalid_argument unless 1 <= order <= maxOrder.
  SignFunction(int order, const Modulus& ell);

  [[nodiscard]] double operator()(double x) const;

  std::vector<Term> terms;
  double scale = 0;
  double error = 1;  ///< max |Z - 1| on [ell,1]
};

/// The error of the function of this order, which may exceed maxOrder.
double signError(int order, const Modulus& ell);

/// The ell of the image of [ell,1] under Z / (1 + error).
Modulus imageModulus(int order, const Modulus& ell);

}  // namespace zolo::zolotarev
