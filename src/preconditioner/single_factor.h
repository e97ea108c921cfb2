// A factor in single precision: half the time and memory of one in double, and as good a preconditioner.
#pragma once

#include "preconditioner/preconditioner.h"
#include "supernodal/panel.h"

namespace zolo {

/// Of side A - shift B, for ranks that share memory. It outlives its pencil, to serve the next ones of a
/// sequence.
struct SingleFactor {
  [[nodiscard]] bool exists() const { return real || complex; }

  /// Both are null until a preconditioner has been set up on it.
  std::unique_ptr<supernodal::Factor<float>> real;
  std::unique_ptr<supernodal::Factor<SingleComplex>> complex;
  std::vector<double> rowFactors;  ///< of the matrix that was factorized, in the user's units
  double side = 1;
  int solvesWhenNew = 0, solvesLost = 0;  ///< in its first solve, and in later ones beyond that many
};

/// Computes the factor unless `kept` has one.
std::unique_ptr<Preconditioner> createFactorPreconditioner(std::shared_ptr<OrderedPencil> ordered,
                                                           double shift, std::shared_ptr<SingleFactor> kept);

}  // namespace zolo
