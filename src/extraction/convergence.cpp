#include "extraction/convergence.h"

#include "dense/simd.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

double ratio(double value, double bound) { return value == 0 ? 0 : value / bound; }

/// Partial sums over some rows of one column.
struct Sums {
  std::array<double, 3> norms{};  ///< of x, B x and r, in the user's units
  std::array<double, 4> terms{};  ///< x^H D x, r^H D^-1 r, x^H B x, and the weighted mass

  void add(const Sums& other) {
    for (int k = 0; k < sizeOf(norms); ++k) norms[k] = std::hypot(norms[k], other.norms[k]);
    for (int k = 0; k < sizeOf(terms); ++k) terms[k] += other.terms[k];
  }
};

constexpr int strip = 512;  // rows that stay in cache from one sum to the next

ZOLO_BEGIN_KERNELS

/// Adds a strip of x, A x and B x to the sums of each column.
void addStrip(const Scales& scales, int first, int rows, const std::array<Block, 3>& blocks,
              const double* values, double leastScale, Sums* sums) {
  const double *a = &scales.a[first], *b = &scales.b[first], *unit = &scales.units[first];
  std::array<Scalar, strip> r;
  std::array<double, strip> weight, inverseUnit;
  for (int i = 0; i < rows; ++i) inverseUnit[i] = 1 / unit[i];
  for (int j = 0; j < blocks[0].cols; ++j) {
    const Scalar *x = &blocks[0](first, j), *ax = &blocks[1](first, j), *bx = &blocks[2](first, j);
    const double value = values[j], shift = std::max(std::abs(value), leastScale);
    for (int i = 0; i < rows; ++i) {
      r[i] = ax[i] - value * bx[i];
      // An unused unknown has no weight, and no residual.
      weight[i] = a[i] + shift * b[i] + std::numeric_limits<double>::min();
    }
    sums[j].add({{normOver(rows, [&](int i) { return unit[i] * x[i]; }),
                  normOver(rows, [&](int i) { return inverseUnit[i] * bx[i]; }),
                  normOver(rows, [&](int i) { return inverseUnit[i] * r[i]; })},
                 {sumOver(rows, [&](int i) { return realDot(x[i], weight[i] * x[i]); }),
                  sumOver(rows, [&](int i) { return realDot(r[i], r[i] / weight[i]); }),
                  sumOver(rows, [&](int i) { return realDot(x[i], bx[i]); }),
                  sumOver(rows, [&](int i) { return realDot(x[i], b[i] * x[i]); })}});
  }
}

ZOLO_END_KERNELS

}  // namespace

std::vector<ResidualNorms> residualNorms(const Pencil& pencil, Block x, Block ax, Block bx,
                                         const double* values, double leastScale) {
  const auto sumPiece = [&](int begin, int end) {
    std::vector<Sums> sums(x.cols);
    simd::dispatch([&](auto /*lanes*/) {
      for (int first = begin; first < end; first += strip)
        addStrip(pencil.scales(), first, std::min(strip, end - first), {x, ax, bx}, values, leastScale,
                 sums.data());
    });
    return sums;
  };
  const std::vector<std::vector<Sums>> pieces = mapRows(x.rows, x.cols, sumPiece);
  std::vector<double> norms, terms;
  for (int j = 0; j < x.cols; ++j) {
    Sums column;
    for (const std::vector<Sums>& piece : pieces) column.add(piece[j]);
    norms.insert(norms.end(), column.norms.begin(), column.norms.end());
    terms.insert(terms.end(), column.terms.begin(), column.terms.end());
  }
  joinNorms(pencil.comm(), norms);
  pencil.comm().sum(terms);
  std::vector<ResidualNorms> result;
  for (std::size_t j = 0; j < static_cast<std::size_t>(x.cols); ++j) {
    const double *norm = &norms[3 * j], *term = &terms[4 * j];
    result.push_back({values[j], norm[0], norm[1], norm[2], std::sqrt(term[0]), std::sqrt(term[1]), term[2],
                      term[3], pencil.scales().coarseness});
  }
  return result;
}

void ConvergenceTest::measure(Block x, std::vector<ResidualNorms>& result) {
  const Block ax = pencil_.layout().reshape(image_, x.cols), bx = pencil_.weighted(x, weighted_);
  pencil_.applyA(x, ax);
  std::vector<double> values = columnDots(pencil_.comm(), x, ax);
  const std::vector<double> masses = columnDots(pencil_.comm(), x, bx);
  for (int j = 0; j < x.cols; ++j) values[j] /= masses[j];
  const std::vector<ResidualNorms> norms = residualNorms(pencil_, x, ax, bx, values.data(), leastScale_);
  // The rounding of plain sums moves a Rayleigh quotient about as far as that of the entries does.
  const auto isBlurred = [&](const ResidualNorms& pair) {
    return epsilon * squared(pair.weightedX) >
           tolerance_.value * std::max(std::abs(pair.value), largestWanted_);
  };
  if (pencil_.assembled() && !CompensatedSums::areOn() &&
      std::any_of(norms.begin(), norms.end(), isBlurred)) {
    const CompensatedSums compensated;
    return measure(x, result);
  }
  result.insert(result.end(), norms.begin(), norms.end());
}

Pair ConvergenceTest::verdict(const ResidualNorms& norms, bool lenient) const {
  // With mixed units, a residual can be at rounding level in the 2-norm and still too large in row weights.
  const double weighted =
      norms.weightedResidual / (weightedRoundingLevel * norms.coarseness * norms.weightedX);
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
  const double byWeights = std::min(ratio(pair.uncertainty, allowed), weighted / squared(slack));
  const double byTests = std::max(ratio(norms.residual, allowed * norms.bx), pair.error / tol);
  pair.excess =
      std::max(std::fmin(byTests, backward / (slack * roundingLevel * norms.coarseness)), byWeights);
  if (std::isnan(pair.excess + byWeights) || !std::isfinite(norms.residual)) pair.excess = infinity;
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

std::vector<Pair> ConvergenceTest::judge(Block x, Block ax, Block bx, const double* values,
                                         bool lenient) const {
  std::vector<Pair> pairs;
  for (const ResidualNorms& norms : residualNorms(pencil_, x, ax, bx, values, leastScale_))
    pairs.push_back(verdict(norms, lenient));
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
  return std::max(std::fmin(byPaper, byTest), epsilon * scales.coarseness * (scales.typical + value));
}

double ConvergenceTest::solveAccuracy(const Slice& slice) const {
  constexpr double share = 0.1, tightest = 2e-14,
                   loosest = 1e-11;  // supernodal factors usually reach the tightest
  const double scale = pencil_.scales().typical + slice.largestMagnitude();
  // The error also moves the operator's eigenvalues, which must stay within the slice's margin.
  const double move = slice.width() > 0 ? widestFilterMargin * slice.width() : infinity;
  return std::clamp(share * std::min(allowedResidual(slice), move) / scale, tightest, loosest);
}

}  // namespace zolo
