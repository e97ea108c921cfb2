#include "eps/judge.h"

#include <array>

namespace zolo {
namespace {

constexpr double roundingLevel = 24 * epsilon;
constexpr double lenientFactor = 16;
/// For the backward error in row weights, which a few stiff rows do not flatter.
constexpr double weightedRoundingLevel = 512 * epsilon;

double ratio(double value, double bound) { return value == 0 ? 0 : value / bound; }

}  // namespace

/// D holds the row weights of A - value B.
struct Judge::Norms {
  double value, x, bx, residual;
  double weightedX;         ///< ||D^1/2 x||
  double weightedResidual;  ///< ||D^-1/2 r||
};

void Judge::measure(Block x, std::vector<Norms>& result) {
  const Block ax = pencil_.layout().reshape(image_, x.cols), bx = pencil_.weighted(x, weighted_);
  pencil_.applyA(x, ax);
  const auto quotients = Matrix<double>::zeros(2, x.cols), squares = Matrix<double>::zeros(5, x.cols);
  for (int j = 0; j < x.cols; ++j) {
    double numerator = 0, denominator = 0;
    for (int i = 0; i < x.rows; ++i) {
      numerator += realDot(x(i, j), ax(i, j));
      denominator += realDot(x(i, j), bx(i, j));
    }
    quotients(0, j) = numerator;
    quotients(1, j) = denominator;
  }
  pencil_.comm().sum(quotients);
  const auto valueOf = [&](int j) { return quotients(0, j) / quotients(1, j); };
  for (int j = 0; j < x.cols; ++j) {
    const double value = valueOf(j);
    std::array<double, 5> sums{};
    for (int i = 0; i < x.rows; ++i) {
      const double entry = squared(x(i, j)), residual = squared(ax(i, j) - value * bx(i, j));
      const double weight = pencil_.scales().weight(i, value);
      sums[0] += entry;
      sums[1] += squared(bx(i, j));
      sums[2] += residual;
      sums[3] += entry * weight;
      sums[4] += residual / weight;
    }
    std::copy(sums.begin(), sums.end(), squares.column(j));
  }
  pencil_.comm().sum(squares);
  for (int j = 0; j < x.cols; ++j) {
    const auto norm = [&](int k) { return std::sqrt(squares(k, j)); };
    result.push_back({valueOf(j), norm(0), norm(1), norm(2), norm(3), norm(4)});
  }
}

Pair Judge::verdict(const Norms& norms) const {
  const Scales& scales = pencil_.scales();
  const double tol = tolerance_.value, slack = lenient_ ? lenientFactor : 1;
  Pair pair;
  pair.value = norms.value;
  pair.rounding = roundingUnit * squared(norms.weightedX);
  pair.uncertainty = norms.weightedResidual * norms.weightedX;
  pair.error = norms.residual == 0 ? 0 : tolerance_.errorOf(norms.value, norms.residual / norms.x);

  const double backward =
      ratio(norms.residual, (scales.normA + std::abs(norms.value) * scales.normB) * norms.x);
  const double paper = ratio(norms.residual, tol * largestWanted_ * norms.bx);
  const double byTests = std::max(paper, pair.error / tol), byRounding = backward / (slack * roundingLevel);
  // Both are blind to rows of small entries, so the residual must be small in row weights as well.
  const double byWeights =
      std::min(ratio(pair.uncertainty, 1e3 * tol * largestWanted_),
               norms.weightedResidual / (squared(slack) * weightedRoundingLevel * norms.weightedX));
  pair.excess = std::max(std::fmin(byTests, byRounding), byWeights);
  if (std::isnan(pair.excess) || !std::isfinite(norms.residual)) pair.excess = infinity;
  if (pair.converged() && !(pair.error <= tol)) pair.error = backward;
  return pair;
}

std::vector<Pair> Judge::assess(Block vectors, const Slice& slice) {
  constexpr int panel = 8;
  std::vector<Norms> measured;
  for (int first = 0; first < vectors.cols; first += panel) {
    measure(vectors.columns(first, std::min(panel, vectors.cols - first)), measured);
  }
  for (const Norms& norms : measured) {
    const double doubt = norms.weightedResidual * norms.weightedX;
    if (norms.value - doubt > slice.lower.at && norms.value + doubt < slice.upper.at) {
      noteMagnitude(std::abs(norms.value) - doubt);
    }
  }
  std::vector<Pair> pairs;
  pairs.reserve(measured.size());
  for (const Norms& norms : measured) pairs.push_back(verdict(norms));
  return pairs;
}

double Judge::allowedResidual(const Slice& slice) const {
  const Scales& scales = pencil_.scales();
  const double spacing = slice.width() / std::max(slice.count(), 1);
  const double value = std::max(slice.smallestMagnitude(), spacing / 2);
  const double byPaper = tolerance_.value * std::max(value, largestWanted_);
  // Convergence tests are linear in the residual, or near enough for a forecast.
  const double mass = std::max(scales.normB, std::numeric_limits<double>::min());
  const double byTest = byPaper * tolerance_.value / tolerance_.errorOf(value, byPaper * mass);
  return std::max(std::fmin(byPaper, byTest), epsilon * (scales.typical + value));
}

}  // namespace zolo
