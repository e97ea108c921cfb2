// Complex numbers in extended precision, on GMP's floats.
#pragma once

#include <gmpxx.h>

#include <vector>

#include "dense/matrix.h"

namespace zolo::test {

/// About 270 digits, so that an elimination without pivoting may lose 200 of them.
inline constexpr mp_bitcnt_t wideBits = 896;

inline mpf_class widened(double x) { return {x, wideBits}; }

struct Wide {
  mpf_class re, im;

  Wide(Complex z = 0) : re(z.real(), wideBits), im(z.imag(), wideBits) {}

  [[nodiscard]] Complex rounded() const { return {re.get_d(), im.get_d()}; }
  [[nodiscard]] Wide conjugated() const {
    Wide result = *this;
    result.im = -im;
    return result;
  }
  void operator*=(const mpf_class& factor) {
    re *= factor;
    im *= factor;
  }

  /// Adds x y.
  void add(const Wide& x, const Wide& y) { accumulate(x, y, false, false); }
  /// Adds conj(x) y.
  void addConjugate(const Wide& x, const Wide& y) { accumulate(x, y, true, false); }
  void subtract(const Wide& x, const Wide& y) { accumulate(x, y, false, true); }
  void subtractConjugate(const Wide& x, const Wide& y) { accumulate(x, y, true, true); }

 private:
  /// GMP's C calls avoid the temporaries that its operators would allocate in this innermost loop.
  static void addTerm(mpf_ptr sum, mpf_srcptr x, mpf_srcptr y, bool negated) {
    static mpf_class scratch = widened(0);
    if (mpf_sgn(x) == 0 || mpf_sgn(y) == 0) return;
    mpf_ptr term = scratch.get_mpf_t();
    mpf_mul(term, x, y);
    (negated ? mpf_sub : mpf_add)(sum, sum, term);
  }

  void accumulate(const Wide& x, const Wide& y, bool conjugateX, bool negated) {
    addTerm(re.get_mpf_t(), x.re.get_mpf_t(), y.re.get_mpf_t(), negated);
    if (mpf_sgn(x.im.get_mpf_t()) == 0 && mpf_sgn(y.im.get_mpf_t()) == 0) return;
    addTerm(re.get_mpf_t(), x.im.get_mpf_t(), y.im.get_mpf_t(), negated == conjugateX);
    addTerm(im.get_mpf_t(), x.re.get_mpf_t(), y.im.get_mpf_t(), negated);
    addTerm(im.get_mpf_t(), x.im.get_mpf_t(), y.re.get_mpf_t(), negated != conjugateX);
  }
};

using WideVector = std::vector<Wide>;

/// The real part of x^H y.
inline mpf_class innerProduct(const WideVector& x, const WideVector& y) {
  Wide sum;
  for (int i = 0; i < sizeOf(x); ++i) sum.addConjugate(x[i], y[i]);
  return sum.re;
}

}  // namespace zolo::test
