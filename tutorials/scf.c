static char help[] =
    "A self-consistent field loop: electrons in a square box that repel each other through their density.\n"
    "Each solve starts from the last one's orbitals, and reuses its ordering and analysis.\n"
    "  -n <40>          grid points along each side\n"
    "  -electrons <20>  occupied orbitals\n\n";

#include <slepcepszolo.h>

static PetscErrorCode CreateKinetic(PetscInt n, Mat* T) {
  PetscInt first, last;

  PetscFunctionBeginUser;
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n * n, n * n, 5, NULL, 4, NULL, T));
  PetscCall(MatGetOwnershipRange(*T, &first, &last));
  for (PetscInt row = first; row < last; row++) {
    /* PETSc skips negative columns. */
    const PetscInt columns[5] = {row, row % n > 0 ? row - 1 : -1, row % n < n - 1 ? row + 1 : -1, row - n,
                                 row + n < n * n ? row + n : -1};
    const PetscScalar values[5] = {4, -1, -1, -1, -1};
    PetscCall(MatSetValues(*T, 1, &row, 5, columns, values, INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(*T, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*T, MAT_FINAL_ASSEMBLY);
}

/* Adds up the occupied orbitals' density, and hands all orbitals back as the next start. */
static PetscErrorCode UseOrbitals(EPS eps, PetscInt electrons, Vec density) {
  PetscInt found;
  Vec *orbitals, square;

  PetscFunctionBeginUser;
  PetscCall(EPSGetConverged(eps, &found));
  PetscCall(VecDuplicateVecs(density, found, &orbitals));
  PetscCall(VecDuplicate(density, &square));
  PetscCall(VecSet(density, 0));
  for (PetscInt i = 0; i < found; i++) {
    PetscCall(EPSGetEigenvector(eps, i, orbitals[i], NULL));
    PetscCall(VecCopy(orbitals[i], square));
    PetscCall(VecConjugate(square));
    PetscCall(VecPointwiseMult(square, square, orbitals[i]));
    PetscCall(VecAXPY(density, i < electrons ? 1 : 0, square));
  }
  PetscCall(EPSSetInitialSpace(eps, found, orbitals));
  PetscCall(VecDestroy(&square));
  return VecDestroyVecs(found, &orbitals);
}

int main(int argc, char** argv) {
  const PetscReal repulsion = 0.1;
  Mat H;
  Vec potential, change;
  EPS eps;
  PetscInt n = 40, electrons = 20, solves;
  PetscReal size = 1;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-electrons", &electrons, NULL));
  PetscCall(CreateKinetic(n, &H));
  PetscCall(MatCreateVecs(H, &potential, &change));

  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_SMALLEST_REAL));
  PetscCall(EPSSetDimensions(eps, electrons, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(eps));

  for (int step = 1; step <= 30 && size > 1e-10; step++) {
    PetscCall(EPSSetOperators(eps, H, NULL));
    PetscCall(EPSSolve(eps));
    PetscCall(EPSZoloGetStatistics(eps, NULL, NULL, &solves));
    PetscCall(UseOrbitals(eps, electrons, change));
    PetscCall(VecAXPBY(change, -1, repulsion, potential));
    PetscCall(VecAXPY(potential, 1, change));
    PetscCall(MatDiagonalSet(H, change, ADD_VALUES));
    PetscCall(VecNorm(change, NORM_INFINITY, &size));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                          "step %d: %" PetscInt_FMT " shifted solves, potential changes by %.0e\n", step,
                          solves, (double)size));
  }
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, size <= 1e-10 ? "Self-consistent\n" : "Not converged\n"));

  PetscCall(EPSDestroy(&eps));
  PetscCall(VecDestroy(&potential));
  PetscCall(VecDestroy(&change));
  PetscCall(MatDestroy(&H));
  return SlepcFinalize();
}
