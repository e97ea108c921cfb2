// A pole pair that has met on the axis, inside the slice. Its factor costs a third as much and its sweeps
// half, for a longer basis and larger rounding errors.
#pragma once

#include "extraction/extraction.h"
#include "extraction/ritz_values.h"

namespace zolo {

class RealPole {
 public:
  /// Not for a cluster, which the pole would lie in.
  [[nodiscard]] static bool suits(const Slice& slice, const Scales& scales);

  RealPole(const Extraction::Context& context, const Slice& slice);

  [[nodiscard]] const zolotarev::Design& design() const { return design_; }
  /// `target` is for the pair that the convergence test holds tightest.
  [[nodiscard]] Passband passband(double margin, double target) const;
  /// Errors up to this are cheaper to correct afterwards than to refine in every solve.
  [[nodiscard]] double solveAccuracy() const;
  /// Removes most of those errors from the unconverged vectors.
  void correct(const Subspace& subspace) const;

 private:
  const Extraction::Context& context_;
  Slice slice_;
  zolotarev::Design design_;
};

}  // namespace zolo
