// Elliptic functions of a modulus, held as its period ratio so that moduli next to 0 and to 1 lose nothing.
#pragma once

namespace zolo::zolotarev {

class Modulus {
 public:
  /// Throws std::invalid_argument unless 0 < ell < 1.
  explicit Modulus(double ell);

  [[nodiscard]] long double value() const;
  /// (1 - ell) / (1 + ell), without cancellation.
  [[nodiscard]] long double landen() const;
  /// The modulus whose K'/K is `degree` times smaller.
  [[nodiscard]] Modulus transformed(int degree) const;
  /// ell sn(u; ell') / cn(u; ell') at u = fraction K', for 0 < fraction < 1.
  [[nodiscard]] long double scaledTangent(long double fraction) const;

 private:
  Modulus() = default;

  long double logNome_ = 0;  ///< pi K' / K; the nome is its negative exponential
};

}  // namespace zolo::zolotarev
