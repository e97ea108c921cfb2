// The phases that -log_view reports, and the messages of -info.
#pragma once

#include <string>

#include "petsc/compat.h"

namespace zolo {

enum class Phase { check, order, count, gaps, factor, solve, multiply, orthogonalize, ritz, extract };

void registerPhases();

/// Prints under -info.
void inform(const std::string& message);

class Timed : Pinned {
 public:
  explicit Timed(Phase phase);
  ~Timed();

 private:
  PetscLogEvent event_;
};

/// Takes real operations; a complex PETSc multiplies what it is told by four.
inline void logFlops(double flops) { (void)PetscLogFlops(isComplex<Scalar> ? flops / 4 : flops); }

}  // namespace zolo
