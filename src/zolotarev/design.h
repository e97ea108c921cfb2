// The filter R(x) = (Z(G(x)) + 1) / 2 of an interval: an inner function G by its poles, and an outer Z.
#pragma once

#include <complex>
#include <vector>

#include "zolotarev/moebius.h"
#include "zolotarev/sign.h"

namespace zolo::zolotarev {

/// One term weight / (x - position) of a real rational function; its conjugate term is implied.
struct Pole {
  std::complex<double> position, weight;
};

/// An order of 0 is chosen from the tolerance.
struct Orders {
  int inner = 0, outer = 0;
};

struct Design {
  Gaps gaps{};
  std::vector<Pole> poles;  ///< of G, in the upper half plane
  double atInfinity = 0;    ///< G(infinity)
  SignFunction outer;

  [[nodiscard]] Orders orders() const;
  /// Whether G has one real pole in place of conjugate pairs.
  [[nodiscard]] bool hasRealPole() const { return poles.size() == 1 && poles.front().position.imag() == 0; }
  /// The largest distance of R from 0 or 1 outside the gaps.
  [[nodiscard]] double error() const { return outer.error / 2; }
  /// G(x) - G(infinity)
  [[nodiscard]] double decayingPart(double x) const;
  /// R where the decaying part has this value.
  [[nodiscard]] double fromDecayingPart(double value) const;
  [[nodiscard]] double operator()(double x) const { return fromDecayingPart(decayingPart(x)); }
  /// R(x) = 1/2 + the sum of these terms and their conjugates, at the decaying part's value.
  [[nodiscard]] std::vector<Pole> outerPoles() const;
  /// The same filter with other poles: stretched about its centre, by a small part of the narrower gap.
  [[nodiscard]] Design nudged() const;
};

/// Li and Yang's filter, with G = Z(T(x)) / (1 + error).
Design composeFilter(const Gaps& gaps, double tolerance, Orders given = {});

/// The usual height of a pole pair, in half-widths of the slice. Lower poles shorten the basis very little.
inline constexpr double lowPole = 0.3;
inline constexpr double usualGapRatio = 1.35;

/// Gaps of about (ratio - 1) (b - a), which keep the poles far from the real axis, placed so that G(a) = G(b)
/// = 0.
Gaps wideGaps(double a, double b, double ratio = usualGapRatio);

/// A filter for wideGaps(a, b) with one pole pair, at `height` half-widths above the centre.
/// Height 1 is the order-1 Zolotarev function. Lower poles give the order-1 function of a narrower
/// interval, here shifted to change sign at a and b; it is steeper there, which shortens Krylov bases.
Design focusedFilter(double a, double b, double height, double tolerance, int outerOrder = 0,
                     double gapRatio = usualGapRatio);

/// A filter with one real pole, at this share of the way from a to b. G is the Moebius map that takes the
/// ends to -1 and 1 and the pole to infinity. There is no outer function: R is the ideal step.
Design realPoleFilter(double a, double b, double share);

}  // namespace zolo::zolotarev
