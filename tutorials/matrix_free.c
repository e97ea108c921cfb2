static char help[] =
    "Eigenvalues of a 1-D Schroedinger operator that is known only by its product with a vector.\n"
    "zolo applies a polynomial in it. With -eps_zolo_solver ksp it solves shifted systems iteratively.\n"
    "  -n <200>  grid points\n\n";

#include <petscdmda.h>
#include <slepcepszolo.h>

/* y = -x''/2 + t^2 x/2 on [-8,8]: the harmonic oscillator, with eigenvalues near 1/2, 3/2, ... */
static PetscErrorCode Multiply(Mat H, Vec x, Vec y) {
  DM grid;
  DMDALocalInfo info;
  Vec ghosted;
  const PetscScalar* in;
  PetscScalar* out;

  PetscFunctionBeginUser;
  PetscCall(MatShellGetContext(H, &grid));
  PetscCall(DMDAGetLocalInfo(grid, &info));
  PetscCall(DMGetLocalVector(grid, &ghosted));
  PetscCall(VecSet(ghosted, 0));
  PetscCall(DMGlobalToLocal(grid, x, INSERT_VALUES, ghosted));
  PetscCall(DMDAVecGetArrayRead(grid, ghosted, (void*)&in));
  PetscCall(DMDAVecGetArray(grid, y, &out));
  for (PetscInt i = info.xs; i < info.xs + info.xm; i++) {
    const PetscReal h = 16.0 / (PetscReal)(info.mx + 1), t = -8 + h * (PetscReal)(i + 1);
    out[i] = (2 * in[i] - in[i - 1] - in[i + 1]) / (2 * h * h) + t * t / 2 * in[i];
  }
  PetscCall(DMDAVecRestoreArray(grid, y, &out));
  PetscCall(DMDAVecRestoreArrayRead(grid, ghosted, (void*)&in));
  PetscCall(DMRestoreLocalVector(grid, &ghosted));
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  DM grid;
  Mat H;
  EPS eps;
  PetscInt n = 200, rows;
  PetscBool certified;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(DMDACreate1d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, n, 1, 1, NULL, &grid));
  PetscCall(DMSetUp(grid));
  PetscCall(DMDAGetCorners(grid, NULL, NULL, NULL, &rows, NULL, NULL));
  PetscCall(MatCreateShell(PETSC_COMM_WORLD, rows, rows, n, n, grid, &H));
  PetscCall(MatShellSetOperation(H, MATOP_MULT, (void (*)(void))Multiply));

  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, H, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetInterval(eps, 3, 9));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSErrorView(eps, EPS_ERROR_RELATIVE, NULL));

  PetscCall(EPSZoloGetCertified(eps, &certified));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, " The count is %s\n", certified ? "certified" : "not certified"));

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&H));
  PetscCall(DMDestroy(&grid));
  PetscCall(SlepcFinalize());
  return 0;
}
