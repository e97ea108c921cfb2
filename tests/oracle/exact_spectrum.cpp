#include "oracle/exact_spectrum.h"

#include <stdexcept>

namespace zolo::test {
namespace {

/// Eigenvalues beyond these magnitudes count as infinite and as zero.
constexpr double largestFinite = 1e50, smallestNonzero = 1e-60;
constexpr double enclosureWidth = 1e-13;

bool isNarrow(double low, double high) {
  const double size = std::max(-low, high);
  return size <= 2 * smallestNonzero || high - low <= enclosureWidth * size;
}

/// Halves the range of exponents, since the spectrum may span many decades.
double bisect(double low, double high) {
  if (low < 0 && high > 0) return 0;
  if (high <= 0) return -bisect(-high, -low);
  return std::sqrt(std::max(low, smallestNonzero) * high);
}

/// Improves x by inverse iteration, scales it to |x^H B x| = 1, and returns its Rayleigh quotient's distance
/// from the factor's shift.
double iterate(const WidePencil& pencil, const WideFactor& factor, WideVector& x, int steps) {
  WideVector load, weighted = pencil.timesB(x);
  for (int step = 0; step < steps; ++step) {
    load = std::move(weighted);
    x = factor.solve(load);
    weighted = pencil.timesB(x);
  }
  const mpf_class mass = innerProduct(x, weighted);
  if (sgn(mass) == 0) throw std::runtime_error("The reference met a vector without mass");
  const mpf_class distance = innerProduct(x, load) / mass, unit = 1 / sqrt(abs(mass));
  for (Wide& entry : x) entry *= unit;
  return distance.get_d();
}

}  // namespace

ExactSpectrum::ExactSpectrum(const Problem& problem) : pencil_(problem), definiteA_(problem.definiteA) {
  // Away from the origin, each eigenvalue that is passed adds a negative pivot.
  negativesAtOrigin_ = pencil_.factor(definiteA_ ? 0 : -largestFinite).negativePivots();
  belowOrigin_ = -below(-infinity);
  size_ = below(infinity);
  counts_ = {{-largestFinite, 0}, {largestFinite, size_}};
  const int constraints = problem.multipliers + sizeOf(problem.deflation);
  isDefinite_ = definiteA_ ? negativesAtOrigin_ == constraints && isFirmAt(0)
                           : isFirmAt(-infinity) && isFirmAt(infinity);
}

int ExactSpectrum::countFrom(const WideFactor& factor, double x) const {
  const int passed = factor.negativePivots() - negativesAtOrigin_;
  return belowOrigin_ + (definiteA_ && x < 0 ? -passed : passed);
}

int ExactSpectrum::below(double x, Nudge nudge) const {
  const double point = std::clamp(x, -largestFinite, largestFinite);
  return countFrom(pencil_.factor(point, nudge), point);
}

std::pair<double, double> ExactSpectrum::enclosureOf(int index) const {
  const auto above =
      std::find_if(counts_.begin(), counts_.end(), [&](const auto& count) { return count.second > index; });
  return {std::prev(above)->first, above->first};
}

double ExactSpectrum::locate(int index) {
  constexpr int mostProposals = 40;  // plain bisection then finishes, however the iteration behaves
  WideVector x;
  double proposal = infinity;
  for (int step = 0;; ++step) {
    const auto [low, high] = enclosureOf(index);
    if (isNarrow(low, high)) return std::max(-low, high) <= 2 * smallestNonzero ? 0 : (low + high) / 2;
    const bool proposed = low < proposal && proposal < high && step < mostProposals;
    const double point = proposed ? proposal : bisect(low, high);
    const WideFactor factor = pencil_.factor(point);
    const int count = counts_[point] = countFrom(factor, point);
    if (high - low > std::abs(point)) continue;
    if (!proposed) x = pencil_.randomVector(step);
    // The next count goes just beyond the quotient, so that two counts enclose a value that has converged.
    const double quotient = point + iterate(pencil_, factor, x, 2);
    proposal = quotient + (count <= index ? 1 : -1) * std::abs(quotient) * enclosureWidth / 4;
  }
}

const ExactPair& ExactSpectrum::operator[](int index) {
  if (index < 0 || index >= size_) throw std::out_of_range("The pencil has no such eigenvalue");
  if (const auto known = pairs_.find(index); known != pairs_.end()) return known->second;
  ExactPair pair;
  pair.value = locate(index);
  // The copies of a multiple eigenvalue get independent vectors, as their starts differ.
  WideVector x = pencil_.randomVector(index);
  iterate(pencil_, pencil_.factor(pair.value * (1 + enclosureWidth) - smallestNonzero), x, 3);
  pair.rounding = pencil_.roundingOf(pair.value, x);
  for (const Wide& entry : x) pair.vector.push_back(entry.rounded());
  return pairs_[index] = std::move(pair);
}

}  // namespace zolo::test
