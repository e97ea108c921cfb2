#include "zolotarev/elliptic.h"

#include <cmath>
#include <stdexcept>
#include <utility>

namespace zolo::zolotarev {
namespace {

constexpr long double pi = 3.141592653589793238462643383279502884L;
constexpr long double negligibleExponent = 48;  // exp(-48) is below the precision of long double

long double arithmeticGeometricMean(long double a, long double b) {
  for (int step = 0; step < 32; ++step) a = (a + std::exchange(b, std::sqrt(a * b))) / 2;
  return a;
}

long double complement(long double modulus) { return std::sqrt((1 - modulus) * (1 + modulus)); }

/// Jacobi's product for the modulus; short when logNome >= pi.
long double modulusProduct(long double logNome) {
  long double result = 4 * std::exp(-logNome / 2);
  for (int n = 1; (2 * n - 1) * logNome < negligibleExponent; ++n) {
    result *= std::pow((1 + std::exp(-2 * n * logNome)) / (1 + std::exp((1 - 2 * n) * logNome)), 4);
  }
  return result;
}

long double modulusOf(long double logNome) {
  return logNome >= pi ? modulusProduct(logNome) : complement(modulusProduct(pi * pi / logNome));
}

}  // namespace

Modulus::Modulus(double ell) {
  if (!(ell > 0 && ell < 1)) throw std::invalid_argument("The modulus ell must lie strictly between 0 and 1");
  logNome_ = pi * arithmeticGeometricMean(1, complement(ell)) / arithmeticGeometricMean(1, ell);
}

long double Modulus::value() const { return modulusOf(logNome_); }

long double Modulus::landen() const { return modulusOf(2 * pi * pi / logNome_); }

Modulus Modulus::transformed(int degree) const {
  Modulus result;
  result.logNome_ = logNome_ / degree;
  return result;
}

long double Modulus::scaledTangent(long double fraction) const {
  // sc(u; ell') = -i sn(i u; ell), and on the imaginary axis sn's theta product has positive factors only.
  const auto factor = [&](long double power) { return -std::expm1(-logNome_ * power); };
  long double result = std::sqrt(value()) * std::exp(logNome_ * (fraction / 2 - 0.25L)) * factor(fraction);
  for (int n = 1; (2 * n - 2) * logNome_ < negligibleExponent; ++n) {
    result *= factor(2 * n - fraction) * factor(2 * n + fraction) /
              (factor(2 * n - 1 - fraction) * factor(2 * n - 1 + fraction));
  }
  return result;
}

}  // namespace zolo::zolotarev
