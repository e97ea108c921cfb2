// The Ritz pairs of the operator in an Arnoldi basis, which show convergence without forming any long vector.
#pragma once

#include "filter/both_parts.h"

namespace zolo {

class RitzValues {
 public:
  RitzValues(Comm comm, const Arnoldi& arnoldi);

  /// Ascending.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] double residual(int i) const { return residuals_[i]; }

  [[nodiscard]] Dense vectors(const std::vector<int>& chosen) const;
  /// The same, corrected for the basis's loss of orthogonality.
  [[nodiscard]] Dense invariantVectors(const Arnoldi& arnoldi, const std::vector<int>& chosen) const;
  /// The basis coordinates of Op x / value for the chosen Ritz vectors x: a power step that needs no solve.
  [[nodiscard]] Dense coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const;

 private:
  Dense vectors_;
  std::vector<double> values_, residuals_;
};

/// The inner operator has the same value on either side of a slice's centre, so its Ritz vectors may be
/// mixtures. The resolvent tells them apart in the coordinates of the basis, which saves Rayleigh-Ritz.
/// Turns the coordinates of converged Ritz vectors into those of the pencil's, by ascending eigenvalue.
/// False, with no change, if the resolvent is not known on the whole basis.
[[nodiscard]] bool separateMixtures(Comm comm, const BothParts& bothParts, Block coordinates);

}  // namespace zolo
