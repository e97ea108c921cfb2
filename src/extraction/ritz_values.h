// The Ritz pairs of the operator in an Arnoldi basis, which show convergence without forming any long vector.
#pragma once

#include "ksp/arnoldi.h"

namespace zolo {

class RitzValues {
 public:
  RitzValues(Comm comm, const Arnoldi& arnoldi);

  /// Ascending.
  [[nodiscard]] const std::vector<double>& values() const { return values_; }
  [[nodiscard]] double residual(int i) const { return residuals_[i]; }

  [[nodiscard]] Dense vectors(const std::vector<int>& chosen) const;
  /// The basis coordinates of Op x / value for the chosen Ritz vectors x: a power step that needs no solve.
  [[nodiscard]] Dense coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const;

 private:
  Dense vectors_;
  std::vector<double> values_, residuals_;
};

}  // namespace zolo
