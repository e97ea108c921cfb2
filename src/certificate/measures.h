// Measures the residuals, errors and overlaps of an answer against the user's matrices, for the gate.
#pragma once

#include "extraction/convergence.h"
#include "form/changes.h"

namespace zolo {

struct Question {
  Mat a, b;            ///< the user's; b is null for the identity
  const Pencil& copy;  ///< of a and b, for fast products; for shells it calls their MatMult
  const Request& request;
  const Tolerance& tolerance;
  bool massNormalized;   ///< the vectors have B-norm 1; otherwise 2-norm 1
  Block deflation = {};  ///< B-orthogonal columns, to which the answer must be B-orthogonal too
  std::function<ShiftedSolve(double shift)> factorizeAt = nullptr;
};

struct Measured {
  ResidualNorms norms;
  double fixedResidual = 0;  ///< the part of the weighted residual in the fixed rows
  double weight = 0;         ///< (|x|^T |A| |x| + |lambda| |x|^T |B| |x|) / |x^H B x|, or a bound on it
  double error = 0;          ///< a bound on the distance to an eigenvalue
  double overlap = 0;        ///< the norm of its row of (X^H B X - diagonal) times a random matrix

  /// A count within this distance of the value may have put the eigenvalue on either side.
  [[nodiscard]] double radius() const { return 2 * (norms.rounding() / std::abs(norms.mass) + error); }
};

/// All vectors are in the user's units.
class Measures {
 public:
  Measures(const Question& question, const Changes& changes, const std::vector<double>& values,
           Block vectors);

  /// Measures each pair with the copy, or with the user's matrices if `byUser`. The weights take |lambda| to
  /// be at least `leastScale`. A weight is a cheap bound, unless that bound exceeds `harmless`.
  std::vector<Measured> ofPairs(bool byUser, double leastScale, double harmless);
  /// Fills in the overlaps. Returns whether the copy and the user's matrices give the same products with
  /// random combinations of the vectors, up to the rounding of each row.
  [[nodiscard]] bool sketch(std::vector<Measured>& pairs) const;
  /// Tightens the first-order error bounds of the `doubtful` pairs, by a shifted solve with their residuals.
  void sharpen(std::vector<Measured>& pairs, const std::vector<int>& doubtful);
  /// Returns B x, with the user's own B.
  [[nodiscard]] Dense massTimes(Block x) const;

 private:
  /// Some vectors and their products with A and B, in the copy's units.
  struct Products {
    Block x, ax, bx;
  };

  Products productsOf(Block vectors, bool byUser);
  void sharpenPanel(std::vector<Measured>& pairs, const std::vector<int>& some, double shift,
                    const ShiftedSolve& solve);
  [[nodiscard]] std::vector<double> weightsOf(Block x, const double* values, double leastScale) const;

  const Question& question_;
  const Changes& changes_;
  const Pencil& copy_;
  const std::vector<double>& values_;
  Block vectors_;
  bool byUser_ = false;
  Dense constraints_, forces_, ours_, image_, weighted_;
};

}  // namespace zolo
