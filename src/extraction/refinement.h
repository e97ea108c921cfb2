// Turns converged Ritz vectors of a real shift into locked pairs.
#pragma once

#include "extraction/extraction.h"

namespace zolo {

/// A step of inverse iteration on the unconverged vectors, with `weight` (A - shift B)^-1 B. It solves for
/// the residuals, so the errors of the solves hardly matter.
void correctByResiduals(const Pencil& pencil, Mat inverse, double weight, const Subspace& subspace);

class Refinement {
 public:
  /// `inverse` is (A - shift B)^-1 B, or null if the shift is infinite. If B may be singular, `finite` is
  /// where eigenvalues are known not to be infinite ones.
  Refinement(const Pencil& pencil, ConvergenceTest& test, LockedPairs& locked, Mat inverse, bool lenient,
             std::optional<Interval> finite)
      : pencil_(pencil),
        test_(test),
        locked_(locked),
        inverse_(inverse),
        lenient_(lenient),
        finite_(finite) {}

  /// Works until at least `wanted` pass the test, or nothing helps. Locks those that pass, and returns the
  /// others. `magnitude` is that of their values.
  Subspace lockConverged(Dense vectors, int wanted, double magnitude);

 private:
  [[nodiscard]] Subspace extract(Dense vectors, bool lenient = false);
  void orthogonalize(Block x);
  void reviseLocked(Subspace& fresh);

  /// Removing a trace of such a vector from the fresh ones would put its rounding, greatly magnified, into
  /// their residuals.
  [[nodiscard]] bool isStiff(const Pair& pair) const {
    return std::abs(pair.value) > widestScaleRatio * scale_;
  }

  const Pencil& pencil_;
  ConvergenceTest& test_;
  LockedPairs& locked_;
  Mat inverse_;
  bool lenient_;
  std::optional<Interval> finite_;
  double scale_ = 0;
};

}  // namespace zolo
