static char help[] =
    "The lowest states of -Laplacian/2 + three Gaussian wells in the unit cube, as in Li and Yang's paper.\n"
    "  -n <24>              grid points along each side\n"
    "  -eps_interval <a,b>  the energies wanted; 0,215 by default\n\n";

#include <slepcepszolo.h>

static PetscReal Potential(PetscReal x, PetscReal y, PetscReal z) {
  /* Each well's centre, then its depth. */
  static const PetscReal wells[3][4] = {
      {0.27, 0.04, 0.02, 0.36}, {0.91, 0.61, 0.73, 0.19}, {0.94, 0.82, 0.35, 0.46}};
  PetscReal sum = 0;

  for (int w = 0; w < 3; w++) {
    const PetscReal distance2 =
        PetscSqr(x - wells[w][0]) + PetscSqr(y - wells[w][1]) + PetscSqr(z - wells[w][2]);
    sum -= wells[w][3] * PetscExpReal(-distance2 / 0.08);
  }
  return sum;
}

static PetscErrorCode SetRow(Mat H, PetscInt n, PetscInt row) {
  const PetscInt point[3] = {row % n, row / n % n, row / (n * n)}, stride[3] = {1, n, n * n};
  const PetscReal h = 1.0 / (PetscReal)(n + 1), hop = -0.5 / (h * h);
  const PetscReal well =
      Potential(h * (PetscReal)(point[0] + 1), h * (PetscReal)(point[1] + 1), h * (PetscReal)(point[2] + 1));

  PetscFunctionBeginUser;
  PetscCall(MatSetValue(H, row, row, well - 6 * hop, INSERT_VALUES));
  for (int d = 0; d < 3; d++) {
    if (point[d] > 0) PetscCall(MatSetValue(H, row, row - stride[d], hop, INSERT_VALUES));
    if (point[d] < n - 1) PetscCall(MatSetValue(H, row, row + stride[d], hop, INSERT_VALUES));
  }
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  Mat H;
  EPS eps;
  PetscInt n = 24, first, last, found, solves;
  EPSConvergedReason reason;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));

  PetscCall(
      MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, n * n * n, n * n * n, 7, NULL, 6, NULL, &H));
  PetscCall(MatGetOwnershipRange(H, &first, &last));
  for (PetscInt row = first; row < last; row++) PetscCall(SetRow(H, n, row));
  PetscCall(MatAssemblyBegin(H, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(H, MAT_FINAL_ASSEMBLY));

  /* The interval is all that the solver needs. */
  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, H, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetInterval(eps, 0, 215));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));

  /* A positive reason certifies that no eigenvalue in the interval is missing. */
  PetscCall(EPSGetConvergedReason(eps, &reason));
  PetscCall(EPSGetConverged(eps, &found));
  PetscCall(EPSZoloGetStatistics(eps, NULL, NULL, &solves));
  PetscCall(
      PetscPrintf(PETSC_COMM_WORLD, "\n3-D Hamiltonian with %" PetscInt_FMT " unknowns\n\n", n * n * n));
  PetscCall(EPSErrorView(eps, EPS_ERROR_RELATIVE, NULL));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD,
                        " %s: %" PetscInt_FMT " eigenpairs from %" PetscInt_FMT " shifted solves\n",
                        reason > 0 ? "Complete" : "Incomplete", found, solves));

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&H));
  PetscCall(SlepcFinalize());
  return reason > 0 ? 0 : 1;
}
