// What the user's matrices say of an answer. The gate draws the conclusions.
#pragma once

#include "extraction/convergence.h"
#include "form/changes.h"

namespace zolo {

/// Replaces x, in the copy's units, by (A - shift B)^-1 x up to its sign. It factorizes.
using ShiftedSolve = std::function<void(double shift, Block x)>;

struct Question {
  Mat a, b;            ///< the user's; b is null for the identity
  const Pencil& copy;  ///< of them, for fast products. Without entries, it multiplies by them itself
  const Request& request;
  const Tolerance& tolerance;
  bool massNormalized;   ///< otherwise the vectors have length 1
  Block deflation = {};  ///< the vectors must be B-orthogonal to these, which are so to each other
  ShiftedSolve solveShifted = nullptr;
};

struct Measured {
  ResidualNorms norms;
  double fixedResidual = 0;  ///< the part of the weighted residual in the fixed rows
  double weight = 0;         ///< (|x|^T |A| |x| + |lambda| |x|^T |B| |x|) / |x^H B x|, or a bound on it
  double error = 0;          ///< a bound on the distance to an eigenvalue
  double overlap = 0;        ///< the norm of its row of (X^H B X - diagonal) times a random matrix

  /// A count this near may have put the eigenvalue on either side.
  [[nodiscard]] double radius() const { return 2 * (norms.rounding() / std::abs(norms.mass) + error); }
};

/// All vectors are in the user's units.
class Measures {
 public:
  Measures(const Question& question, const Changes& changes, const std::vector<double>& values,
           Block vectors);

  /// By the copy, or by the user's matrices a column at a time. Smaller values count as `leastScale` in the
  /// weights. A weight is computed from the entries only where its bound is above `harmless`.
  std::vector<Measured> ofPairs(bool byUser, double leastScale, double harmless);
  /// Fills in the overlaps. Returns whether the copy's products with random combinations of the vectors are
  /// the user's, but for the rounding of each row.
  [[nodiscard]] bool sketch(std::vector<Measured>& pairs) const;
  /// Replaces the errors of these pairs, which are of first order, by what a shifted solve makes of their
  /// residuals.
  void sharpen(std::vector<Measured>& pairs, const std::vector<int>& doubtful);
  /// By the user's B.
  [[nodiscard]] Dense massTimes(Block x) const;

 private:
  /// Of some vectors, in the copy's units.
  struct Products {
    Block x, ax, bx;
  };

  Products productsOf(Block vectors, bool byUser);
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
