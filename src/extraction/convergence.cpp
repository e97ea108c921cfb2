#include "extraction/convergence.h"

namespace zolo {
namespace {

/// The first-order bound is pessimistic, so it may exceed the tolerance: far if the norms pass their tests
/// too.
constexpr double marginWithTests = 1e3, marginAtRounding = 10;

double ratio(double value, double bound) { return value == 0 ? 0 : value / bound; }

}  // namespace

/// D holds the row weights of A - value B.
struct ConvergenceTest::Norms {
  double value, x, bx, residual;
  double weightedX;         ///< ||D^1/2 x||
  double weightedResidual;  ///< ||D^-1/2 r||
};

void ConvergenceTest::measure(Block x, std::vector<Norms>& result) {
  const Block ax = pencil_.layout().reshape(image_, x.cols), bx = pencil_.weighted(x, weighted_);
  pencil_.applyA(x, ax);
  const auto quotients = Matrix<double>::zeros(2, x.cols), squares = Matrix<double>::zeros(5, x.cols);
  for (int j = 0; j < x.cols; ++j) {
    quotients(0, j) = realDot(x.columns(j, 1), ax.columns(j, 1));
    quotients(1, j) = realDot(x.columns(j, 1), bx.columns(j, 1));
  }
  pencil_.comm().sum(quotients);
  const auto valueOf = [&](int j) { return quotients(0, j) / quotients(1, j); };
  for (int j = 0; j < x.cols; ++j) {
    const double value = valueOf(j);
    const Scalar* const u = x.column(j);
    Scalar* const residual = ax.column(j);
    addScaled(-value, bx.columns(j, 1), ax.columns(j, 1));
    const auto weight = [&](int i) { return pencil_.scales().weight(i, value); };
    squares(0, j) = realDot(x.columns(j, 1), x.columns(j, 1));
    squares(1, j) = realDot(bx.columns(j, 1), bx.columns(j, 1));
    squares(2, j) = realDot(ax.columns(j, 1), ax.columns(j, 1));
    squares(3, j) = sumOver(x.rows, [&](int i) { return squared(u[i]) * weight(i); });
    squares(4, j) = sumOver(x.rows, [&](int i) { return squared(residual[i]) / weight(i); });
  }
  pencil_.comm().sum(squares);
  for (int j = 0; j < x.cols; ++j) {
    const auto norm = [&](int k) { return std::sqrt(squares(k, j)); };
    result.push_back({valueOf(j), norm(0), norm(1), norm(2), norm(3), norm(4)});
  }
}

Pair ConvergenceTest::verdict(const Norms& norms, bool lenient) const {
  const Scales& scales = pencil_.scales();
  // In mixed units a residual can be at rounding level in the norm alone, and more work will still lower it.
  const double weighted = norms.weightedResidual / (weightedRoundingLevel * norms.weightedX);
  const double tol = tolerance_.value,
               slack = lenient && weighted <= squared(lenientFactor) ? lenientFactor : 1;
  Pair pair;
  pair.value = norms.value;
  pair.rounding = roundingUnit * squared(norms.weightedX);
  pair.uncertainty = norms.weightedResidual * norms.weightedX;
  pair.error = norms.residual == 0 ? 0 : tolerance_.errorOf(norms.value, norms.residual / norms.x);

  const double backward =
      ratio(norms.residual, (scales.normA + std::abs(norms.value) * scales.normB) * norms.x);
  // Stiff modes in the interval must not excuse an error that is large on the pair's own scale.
  const double allowed = tol * std::min(std::max(largestWanted_, std::abs(norms.value) - pair.uncertainty),
                                        squared(norms.weightedX));
  // Norms are blind to rows of small entries, so the residual must be small in row weights as well.
  const auto byWeights = [&](double margin) {
    return std::min(ratio(pair.uncertainty, margin * allowed), weighted / squared(slack));
  };
  const double byTests =
      std::max({ratio(norms.residual, allowed * norms.bx), pair.error / tol, byWeights(marginWithTests)});
  const double byRounding = std::max(backward / (slack * roundingLevel), byWeights(marginAtRounding));
  pair.excess = std::fmin(byTests, byRounding);
  if (std::isnan(pair.excess) || !std::isfinite(norms.residual)) pair.excess = infinity;
  if (pair.converged() && !(pair.error <= tol)) pair.error = backward;
  return pair;
}

std::vector<Pair> ConvergenceTest::assess(Block vectors, const Slice& slice, bool lenient) {
  std::vector<Norms> measured;
  for (int first = 0; first < vectors.cols; first += productPanel) {
    measure(vectors.columns(first, std::min(productPanel, vectors.cols - first)), measured);
  }
  for (const Norms& norms : measured) {
    const double doubt = norms.weightedResidual * norms.weightedX;
    if (norms.value - doubt > slice.lower.at && norms.value + doubt < slice.upper.at) {
      noteMagnitude(std::abs(norms.value) - doubt);
    }
  }
  std::vector<Pair> pairs;
  pairs.reserve(measured.size());
  for (const Norms& norms : measured) pairs.push_back(verdict(norms, lenient));
  return pairs;
}

double ConvergenceTest::allowedResidual(const Slice& slice) const {
  const Scales& scales = pencil_.scales();
  const double spacing = slice.width() / std::max(slice.count(), 1);
  const double value = std::max(slice.smallestMagnitude(), spacing / 2);
  const double byPaper = tolerance_.value * std::max(value, largestWanted_);
  // Convergence tests are linear in the residual, or near enough for a forecast.
  const double mass = std::max(scales.normB, std::numeric_limits<double>::min());
  const double byTest = byPaper * tolerance_.value / tolerance_.errorOf(value, byPaper * mass);
  return std::max(std::fmin(byPaper, byTest), epsilon * (scales.typical + value));
}

double ConvergenceTest::solveAccuracy(const Slice& slice) const {
  constexpr double share = 0.1, tightest = 2e-14,
                   loosest = 1e-11;  // unpivoted factors usually reach the tightest
  const double scale = pencil_.scales().typical + slice.largestMagnitude();
  return std::clamp(share * allowedResidual(slice) / scale, tightest, loosest);
}

}  // namespace zolo
