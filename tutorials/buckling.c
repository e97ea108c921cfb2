/* Linear buckling: K x = lambda G x, for a column that is pinned at both ends. The reference load compresses
   its lower half and pulls on its upper half, so G is indefinite, and the load factors have both signs: a
   negative one buckles the column when the load is reversed. K is definite, and EPS_GHIEP says the rest.
     -n <400>   -tension <0.5>   -eps_nev <4>, or -eps_interval a,b */
#include <slepcepszolo.h>

/* Adds weight d d^T, for the difference d of some neighbouring deflections. Those at the pins are left out.
 */
static PetscErrorCode AddEnergy(Mat matrix, PetscInt n, PetscInt first, PetscInt count, const PetscReal* d,
                                PetscReal weight) {
  PetscFunctionBeginUser;
  for (PetscInt i = PetscMax(first, 0); i < PetscMin(first + count, n); i++) {
    for (PetscInt j = PetscMax(first, 0); j < PetscMin(first + count, n); j++)
      PetscCall(MatSetValue(matrix, i, j, weight * d[i - first] * d[j - first], ADD_VALUES));
  }
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  const PetscReal curvature[] = {1, -2, 1}, slope[] = {-1, 1};
  PetscInt n = 400, first, last, found;
  PetscReal tension = 0.5;
  PetscBool interval;
  Mat K, G;
  EPS eps;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, NULL));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(PetscOptionsGetReal(NULL, NULL, "-tension", &tension, NULL));
  PetscCall(PetscOptionsHasName(NULL, NULL, "-eps_interval", &interval));

  /* Length and bending stiffness are 1, so Euler's load under -tension -1 is pi^2. */
  const PetscReal h = 1.0 / (PetscReal)(n + 1);
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 5, NULL, 4, NULL, &K));
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n, n, 3, NULL, 2, NULL, &G));
  PetscCall(MatGetOwnershipRange(K, &first, &last));
  for (PetscInt i = first; i < last; i++) {
    PetscCall(AddEnergy(K, n, i - 1, 3, curvature, 1 / (h * h * h)));
    PetscCall(AddEnergy(G, n, i, 2, slope, (2 * i < n - 1 ? 1 : -tension) / h));
    if (i == 0) PetscCall(AddEnergy(G, n, -1, 2, slope, 1 / h));
  }
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyBegin(G, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(G, MAT_FINAL_ASSEMBLY));

  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, K, G));
  PetscCall(EPSSetProblemType(eps, EPS_GHIEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  if (!interval) PetscCall(EPSSetWhichEigenpairs(eps, EPS_SMALLEST_MAGNITUDE));
  PetscCall(EPSSetDimensions(eps, 4, PETSC_DEFAULT, PETSC_DEFAULT));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));

  PetscCall(EPSGetConverged(eps, &found));
  for (PetscInt i = 0; i < found; i++) {
    PetscScalar factor;
    PetscCall(EPSGetEigenvalue(eps, i, &factor, NULL));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "load factor %8.2f\n", (double)PetscRealPart(factor)));
  }

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&K));
  PetscCall(MatDestroy(&G));
  return SlepcFinalize();
}
