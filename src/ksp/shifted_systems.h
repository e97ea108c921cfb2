// The systems (Op + shift_j I) x_j = b that share one Krylov space, and their solutions so far.
#pragma once

#include <vector>

#include "ksp/least_squares.h"

namespace zolo {

/// Where solutions are added: the real part of sum_j weights[j] x_j, or all of it in a complex build.
struct SolutionSum {
  std::vector<Complex> weights;
  Block target;
};

class ShiftedSystems {
 public:
  ShiftedSystems(Arnoldi arnoldi, std::vector<Complex> shifts)
      : arnoldi_(std::move(arnoldi)), shifts_(std::move(shifts)) {}

  void start(Block rhs, int capacity, Block locked);
  [[nodiscard]] Arnoldi& arnoldi() { return arnoldi_; }
  [[nodiscard]] int columns() const { return sizeOf(rhsNorms_); }

  /// The residual norm, relative to the norm of that column of b.
  [[nodiscard]] double residual(int shift, int column);
  [[nodiscard]] double rhsNorm(int column) const { return rhsNorms_[column]; }

  /// Adds this cycle's minimal-residual corrections; false if they are not finite.
  bool addCorrections(const std::vector<SolutionSum>& sums);
  /// Adds corrections that leave all shifts with residuals in one block, and starts a cycle from it.
  bool restart(const std::vector<SolutionSum>& sums, const Layout& layout);

 private:
  [[nodiscard]] bool add(const std::vector<Matrix<Complex>>& corrections,
                         const std::vector<SolutionSum>& sums) const;
  [[nodiscard]] Dense restartDirections();

  Arnoldi arnoldi_;
  std::vector<Complex> shifts_;
  int capacity_ = 0;
  std::vector<double> rhsNorms_;
  std::vector<ShiftedLeastSquares> problems_;
};

}  // namespace zolo
