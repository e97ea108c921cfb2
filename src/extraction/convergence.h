// Measures true residuals, and decides which pairs have converged.
#pragma once

#include <functional>

#include "extraction/subspace.h"
#include "spectrum/slicing.h"

namespace zolo {

constexpr double nearRounding = 1e4;  ///< a Pair::excess that stalls below this may be due to rounding

struct Tolerance {
  double value;
  /// SLEPc's convergence test: the error estimate for an eigenvalue and a residual of a unit vector.
  std::function<double(double, double)> errorOf;
  bool ownScale = false;  ///< each pair is held to its own magnitude, since not all will be returned
  /// Caps the test's scale s at an eigenvalue of a transformed pencil, so that the user's pair passes too.
  std::function<double(double)> largestScale = [](double) { return infinity; };
};

/// The norms of a pair (value, x) and its residual r. D holds the row weights of A - value B. The 2-norms are
/// in the user's units.
struct ResidualNorms {
  double value, x, bx, residual;
  double weightedX;           ///< ||D^1/2 x||
  double weightedResidual;    ///< ||D^-1/2 r||
  double mass, weightedMass;  ///< x^H B x, and a bound on the sum of its terms' magnitudes
  double coarseness = 1;      ///< see Scales

  /// How far rounding can move the value; and a first-order bound on its distance to an eigenvalue.
  [[nodiscard]] double rounding() const { return roundingUnit * coarseness * squared(weightedX); }
  [[nodiscard]] double uncertainty() const { return weightedResidual * weightedX; }
  /// The relative rounding error of x^H B x.
  [[nodiscard]] double massRounding() const {
    return roundingUnit * coarseness * weightedMass / std::abs(mass);
  }
  [[nodiscard]] double backwardError(const Scales& scales) const {
    return residual == 0 ? 0 : residual / x / (scales.normA + std::abs(value) * scales.normB);
  }
};

/// The norms for each column of x, given A x, B x and its value. D takes |value| as at least `leastScale`.
std::vector<ResidualNorms> residualNorms(const Pencil& pencil, Block x, Block ax, Block bx,
                                         const double* values, double leastScale);

/// A pair has converged when it passes both SLEPc's test and the paper's, ||r|| <= tol s ||B x|| with s the
/// largest wanted |eigenvalue|; or when its backward error is at rounding level.
class ConvergenceTest {
 public:
  ConvergenceTest(const Pencil& pencil, Tolerance tolerance)
      : pencil_(pencil), tolerance_(std::move(tolerance)) {}

  /// Records that some wanted eigenvalue is at least this large in magnitude.
  void noteMagnitude(double magnitude) {
    if (!tolerance_.ownScale) largestWanted_ = std::max(largestWanted_, magnitude);
  }

  /// Values below the rounding of this scale need not be told apart, however small their rows are.
  void coarsenTo(double scale, double weightOfZero = 0) {
    leastScale_ = std::max(leastScale_, std::min(std::max(scale, weightOfZero), pencil_.scales().stiffest));
    weightOfZero_ = std::max(weightOfZero_, weightOfZero);
  }
  /// The scale that coarsenTo has set, and the weight x^H D x of a zero eigenvalue; the gate checks both.
  [[nodiscard]] double leastScale() const { return leastScale_; }
  [[nodiscard]] double weightOfZero() const { return weightOfZero_; }
  /// The smallest scale on which a pair is judged.
  [[nodiscard]] double smallestScale() const { return std::max(leastScale_, pencil_.scales().smallest); }

  /// Tests B-normalized vectors at their Rayleigh quotients. `lenient` accepts a larger rounding level.
  std::vector<Pair> assess(Block vectors, const Slice& slice, bool lenient = false);
  /// As assess, for vectors whose products and values are already known.
  [[nodiscard]] std::vector<Pair> judge(Block x, Block ax, Block bx, const double* values,
                                        bool lenient) const;

  [[nodiscard]] const Pencil& pencil() const { return pencil_; }
  [[nodiscard]] double tolerance() const { return tolerance_.value; }
  [[nodiscard]] double largestWanted() const { return largestWanted_; }
  /// The largest B-inner product allowed between vectors from different slices.
  [[nodiscard]] double overlapTolerance() const { return std::clamp(tolerance(), 1e-14, loosestOverlap); }
  /// A forecast of the largest ||r|| / ||B x|| that will pass anywhere in the slice.
  [[nodiscard]] double allowedResidual(const Slice& slice) const;

  /// The backward error that the solves may have, since it comes back as the residual of the vectors.
  [[nodiscard]] double solveAccuracy(const Slice& slice) const;

 private:
  void measure(Block x, std::vector<ResidualNorms>& result);
  [[nodiscard]] Pair verdict(const ResidualNorms& norms, bool lenient) const;

  const Pencil& pencil_;
  Tolerance tolerance_;
  double largestWanted_ = 0, leastScale_ = 0, weightOfZero_ = 0;

  Dense image_, weighted_;
};

}  // namespace zolo
