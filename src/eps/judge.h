// Measures true residuals, and decides which pairs have converged.
#pragma once

#include <functional>

#include "eps/subspace.h"
#include "pencil/slicing.h"

namespace zolo {

struct Tolerance {
  double value;
  /// SLEPc's convergence test: the error estimate for an eigenvalue and a residual of a unit vector.
  std::function<double(double, double)> errorOf;
};

/// A pair has converged when it passes both SLEPc's test and the paper's, ||r|| <= tol s ||B x|| with s the
/// largest wanted |eigenvalue|; or when its backward error is at rounding level.
class Judge {
 public:
  /// Leniency allows this much more backward error, and its square in row weights.
  static constexpr double lenientFactor = 16;

  Judge(const Pencil& pencil, Tolerance tolerance) : pencil_(pencil), tolerance_(std::move(tolerance)) {}

  /// Some wanted eigenvalue is at least this large in magnitude.
  void noteMagnitude(double magnitude) { largestWanted_ = std::max(largestWanted_, magnitude); }
  /// Whether to accept what rounding leaves once more work has stopped helping.
  void setLenient(bool lenient) { lenient_ = lenient; }

  /// The Rayleigh quotients and verdicts of B-normalized vectors.
  std::vector<Pair> assess(Block vectors, const Slice& slice);

  void setTolerance(double tolerance) { tolerance_.value = tolerance; }
  [[nodiscard]] double tolerance() const { return tolerance_.value; }
  [[nodiscard]] double largestWanted() const { return largestWanted_; }
  /// For the inner products of vectors from different slices.
  [[nodiscard]] double overlapTolerance() const { return std::clamp(tolerance(), 1e-14, loosestOverlap); }
  /// A forecast of the largest ||r|| / ||B x|| that will pass anywhere in the slice.
  [[nodiscard]] double allowedResidual(const Slice& slice) const;

 private:
  struct Norms;

  void measure(Block x, std::vector<Norms>& result);
  [[nodiscard]] Pair verdict(const Norms& norms) const;

  const Pencil& pencil_;
  Tolerance tolerance_;
  double largestWanted_ = 0;
  bool lenient_ = false;
  Dense image_, weighted_;
};

}  // namespace zolo
