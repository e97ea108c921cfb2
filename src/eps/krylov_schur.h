// Krylov-Schur's own calls, for programs that were written for it.
#pragma once

#include <slepceps.h>
#include <vector>

namespace zolo {

/// Settings that are stored only so that the getters can return them. The defaults are Krylov-Schur's.
struct KrylovSchurSettings {
  PetscReal restart = 0.5;
  PetscBool locking = PETSC_TRUE, detectZeros = PETSC_FALSE;
  PetscInt partitions = 0, nev = 1, ncv = PETSC_DEFAULT, mpd = PETSC_DEFAULT;
  std::vector<PetscReal> subintervals;
};

/// Attaches the EPSKrylovSchur...() calls to an EPS of type zolo, or removes them.
void serveKrylovSchurCalls(EPS eps, bool serve);

}  // namespace zolo
