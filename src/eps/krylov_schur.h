// Krylov-Schur's own calls, for programs that were written for it.
#pragma once

#include <slepceps.h>
#include <vector>

namespace zolo {

/// What those programs set, only so that they can get it back. The defaults are Krylov-Schur's.
struct KrylovSchurSettings {
  PetscReal restart = 0.5;
  PetscBool locking = PETSC_TRUE, detectZeros = PETSC_FALSE;
  PetscInt partitions = 0, nev = 1, ncv = PETSC_DEFAULT, mpd = PETSC_DEFAULT;
  std::vector<PetscReal> subintervals;
};

/// Composes them on an EPS of type zolo, or takes them off.
void serveKrylovSchurCalls(EPS eps, bool serve);

}  // namespace zolo
