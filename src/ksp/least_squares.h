// The small problem of one shift:  minimize || rhs - (H + shift I) y ||  over a growing block Hessenberg H.
#pragma once

#include <vector>

#include "ksp/arnoldi.h"

namespace zolo {

class ShiftedLeastSquares {
 public:
  /// `rhs` has the residuals' coordinates in the first block.
  ShiftedLeastSquares(Complex shift, Matrix<Complex> rhs) : shift_(shift), pending_(std::move(rhs)) {}

  /// Takes in the steps made since the last call.
  void update(const Arnoldi& arnoldi);

  [[nodiscard]] double residualNorm(int column) const { return frobeniusNorm(pending_.columns(column, 1)); }
  [[nodiscard]] Matrix<Complex> minimizer() const;

  /// A y whose residual is `directions` times `residual`, so that all shifts can restart from one block.
  struct Restart {
    Matrix<Complex> y, residual;
  };
  [[nodiscard]] Restart restartAlong(Block directions) const;

 private:
  /// One block column of the QR factorization.
  struct Step {
    int offset;
    Matrix<Complex> rotation, triangle, rhs;
  };

  void rotate(View<Complex> x) const;
  [[nodiscard]] Matrix<Complex> rotatedRhs() const;
  void backSubstitute(View<Complex> y) const;

  Complex shift_;
  std::vector<Step> steps_;
  Matrix<Complex> pending_;  ///< the rows of the rotated right-hand side that no y can match
};

}  // namespace zolo
