#include "extraction/convergence.h"

namespace zolo {
namespace {

/// The first-order bound is pessimistic, so it may exceed the tolerance: far if the norms pass their tests
/// too.
constexpr double marginWithTests = 1e3, marginAtRounding = 10;

double ratio(double value, double bound) { return value == 0 ? 0 : value / bound; }

/// For each column j of x, the sums over all rows i of the `Count` numbers in termsOf(j)(i).
template <int Count, class TermsOf>
Matrix<double> sumTerms(Comm comm, Block x, TermsOf termsOf) {
  constexpr int strip = 512;  // rows that stay in cache from one sum to the next
  Matrix<double> total = Matrix<double>::zeros(Count, x.cols);
  for (const Matrix<double>&part : mapRows(x.rows, x.cols, [&](int begin, int end) {
         Matrix<double> sums = Matrix<double>::zeros(Count, x.cols);
         std::array<std::array<double, strip>, Count> values;
         for (int j = 0; j < x.cols; ++j) {
           const auto terms = termsOf(j);
           for (int first = begin; first < end; first += strip) {
             const int rows = std::min(strip, end - first);
             for (int i = 0; i < rows; ++i) {
               const std::array<double, Count> row = terms(first + i);
               for (int k = 0; k < Count; ++k) values[k][i] = row[k];
             }
             for (int k = 0; k < Count; ++k) sums(k, j) += sumOver(rows, [&](int i) { return values[k][i]; });
           }
         }
         return sums;
       }))
    addScaled<double>(1.0, part, total);
  comm.sum<double>(total);
  return total;
}

}  // namespace

std::vector<ResidualNorms> residualNorms(const Pencil& pencil, Block x, Block ax, Block bx,
                                         const double* values) {
  const Matrix<double> sums = sumTerms<7>(pencil.comm(), x, [&](int j) {
    return [u = x.column(j), au = ax.column(j), bu = bx.column(j), value = values[j],
            a = pencil.scales().a.data(), b = pencil.scales().b.data()](int i) {
      // An unused unknown has no weight, and no residual.
      const double weight = a[i] + std::abs(value) * b[i] + std::numeric_limits<double>::min(),
                   residual = squared(au[i] - value * bu[i]), square = squared(u[i]);
      return std::array{square,          squared(bu[i]),    residual,
                        square * weight, residual / weight, realDot(u[i], bu[i]),
                        square * b[i]};
    };
  });
  std::vector<ResidualNorms> result;
  for (int j = 0; j < x.cols; ++j) {
    const auto norm = [&](int k) { return std::sqrt(sums(k, j)); };
    result.push_back({values[j], norm(0), norm(1), norm(2), norm(3), norm(4), sums(5, j), sums(6, j)});
  }
  return result;
}

void ConvergenceTest::measure(Block x, std::vector<ResidualNorms>& result) {
  const Block ax = pencil_.layout().reshape(image_, x.cols), bx = pencil_.weighted(x, weighted_);
  pencil_.applyA(x, ax);
  const Matrix<double> quotients = sumTerms<2>(pencil_.comm(), x, [&](int j) {
    return [u = x.column(j), au = ax.column(j), bu = bx.column(j)](int i) {
      return std::array{realDot(u[i], au[i]), realDot(u[i], bu[i])};
    };
  });
  std::vector<double> values(x.cols);
  for (int j = 0; j < x.cols; ++j) values[j] = quotients(0, j) / quotients(1, j);
  for (const ResidualNorms& norms : residualNorms(pencil_, x, ax, bx, values.data())) result.push_back(norms);
}

Pair ConvergenceTest::verdict(const ResidualNorms& norms, bool lenient) const {
  // In mixed units a residual can be at rounding level in the norm alone, and more work will still lower it.
  const double weighted = norms.weightedResidual / (weightedRoundingLevel * norms.weightedX);
  const double tol = tolerance_.value,
               slack = lenient && weighted <= squared(lenientFactor) ? lenientFactor : 1;
  Pair pair;
  pair.value = norms.value;
  pair.rounding = norms.rounding();
  pair.uncertainty = norms.uncertainty();
  pair.error = norms.residual == 0 ? 0 : tolerance_.errorOf(norms.value, norms.residual / norms.x);

  const double backward = norms.backwardError(pencil_.scales());
  // Stiff modes in the interval must not excuse an error that is large on the pair's own scale.
  const double allowed = tol * std::min({std::max(largestWanted_, std::abs(norms.value) - pair.uncertainty),
                                         squared(norms.weightedX), tolerance_.largestScale(norms.value)});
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
  std::vector<ResidualNorms> measured;
  for (int first = 0; first < vectors.cols; first += productPanel) {
    measure(vectors.columns(first, std::min(productPanel, vectors.cols - first)), measured);
  }
  for (const ResidualNorms& norms : measured) {
    const double error = norms.uncertainty();
    if (norms.value - error > slice.lower.at && norms.value + error < slice.upper.at) {
      noteMagnitude(std::abs(norms.value) - error);
    }
  }
  std::vector<Pair> pairs;
  pairs.reserve(measured.size());
  for (const ResidualNorms& norms : measured) pairs.push_back(verdict(norms, lenient));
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
                   loosest = 1e-11;  // supernodal factors usually reach the tightest
  const double scale = pencil_.scales().typical + slice.largestMagnitude();
  return std::clamp(share * allowedResidual(slice) / scale, tightest, loosest);
}

}  // namespace zolo
