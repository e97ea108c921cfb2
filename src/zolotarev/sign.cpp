#include "zolotarev/sign.h"

#include <cmath>
#include <stdexcept>
#include <string>

namespace zolo::zolotarev {

Modulus imageModulus(int order, const Modulus& ell) { return ell.transformed(2 * order); }

double signError(int order, const Modulus& ell) {
  return static_cast<double>(imageModulus(order, ell).landen());
}

SignFunction::SignFunction(int order, const Modulus& ell) {
  if (order < 1 || order > maxOrder) {
    throw std::invalid_argument("A Zolotarev order must be between 1 and " + std::to_string(maxOrder));
  }
  // Z has poles where x^2 = -poles[j] and zeros where x^2 = -zeros[j]; the two interlace.
  std::vector<long double> poles, zeros;
  for (int j = 1; j < 2 * order; ++j) {
    (j % 2 == 1 ? poles : zeros).push_back(std::pow(ell.scaledTangent(j / (2.0L * order)), 2));
  }
  const long double edge = ell.value();
  long double unscaledAtEdge = 0;
  for (int j = 0; j < order; ++j) {
    long double residue = 1;
    for (int k = 0; k + 1 < order; ++k)
      residue *= (zeros[k] - poles[j]) / (poles[k < j ? k : k + 1] - poles[j]);
    terms.push_back({static_cast<double>(poles[j]), static_cast<double>(residue)});
    unscaledAtEdge += edge * residue / (edge * edge + poles[j]);
  }
  // Z(ell) = 1 - error = 2 image / (1 + image), which stays accurate when the error is near 1.
  const long double image = imageModulus(order, ell).value();
  scale = static_cast<double>(2 * image / (1 + image) / unscaledAtEdge);
  error = signError(order, ell);
}

double SignFunction::operator()(double x) const {
  if (std::isinf(x)) return 0;
  double sum = 0;
  for (const auto& [offset, residue] : terms) sum += residue / (x * x + offset);
  return scale * x * sum;
}

}  // namespace zolo::zolotarev
