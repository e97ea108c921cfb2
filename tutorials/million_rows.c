static char help[] =
    "The lowest modes of a cube whose stiffness varies, certified with multigrid in place of a "
    "factorization.\n"
    "  -n <100>  grid points along each side\n\n";

#include <petscdmda.h>
#include <slepcepszolo.h>

/* Of -div(c grad u): a stiff ball in a soft cube. The arguments are grid coordinates. */
static PetscReal Stiffness(PetscInt n, PetscReal i, PetscReal j, PetscReal k) {
  const PetscReal h = 1.0 / (PetscReal)(n + 1);
  const PetscReal distance2 =
      PetscSqr(h * (i + 1) - 0.4) + PetscSqr(h * (j + 1) - 0.55) + PetscSqr(h * (k + 1) - 0.7);

  return (1 + 100 * PetscExpReal(-distance2 / 0.02)) / (h * h);
}

static PetscErrorCode SetRow(Mat K, PetscInt n, MatStencil row) {
  MatStencil columns[7] = {row};
  PetscScalar values[7] = {0};

  PetscFunctionBeginUser;
  for (int face = 0; face < 6; face++) {
    const PetscInt step = face % 2 ? 1 : -1;
    const PetscInt di = face / 2 == 0 ? step : 0, dj = face / 2 == 1 ? step : 0,
                   dk = face / 2 == 2 ? step : 0;
    const PetscReal c = Stiffness(n, row.i + 0.5 * di, row.j + 0.5 * dj, row.k + 0.5 * dk);

    /* PETSc leaves out a neighbour beyond the grid, which fixes the boundary at zero. */
    columns[face + 1] = (MatStencil){.i = row.i + di, .j = row.j + dj, .k = row.k + dk};
    values[face + 1] = -c;
    values[0] += c;
  }
  PetscCall(MatSetValuesStencil(K, 1, &row, 7, columns, values, INSERT_VALUES));
  PetscFunctionReturn(0);
}

int main(int argc, char** argv) {
  DM grid;
  DMDALocalInfo mine;
  Mat K;
  EPS eps;
  PetscInt n = 100;
  const char *preconditioner, *certificate;

  PetscCall(SlepcInitialize(&argc, &argv, NULL, help));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED, DM_BOUNDARY_GHOSTED,
                         DMDA_STENCIL_STAR, n, n, n, PETSC_DECIDE, PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL,
                         NULL, NULL, &grid));
  PetscCall(DMSetUp(grid));
  PetscCall(DMDAGetLocalInfo(grid, &mine));
  PetscCall(DMCreateMatrix(grid, &K));
  for (PetscInt k = mine.zs; k < mine.zs + mine.zm; k++) {
    for (PetscInt j = mine.ys; j < mine.ys + mine.ym; j++) {
      for (PetscInt i = mine.xs; i < mine.xs + mine.xm; i++)
        PetscCall(SetRow(K, n, (MatStencil){.i = i, .j = j, .k = k}));
    }
  }
  PetscCall(MatAssemblyBegin(K, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(K, MAT_FINAL_ASSEMBLY));

  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, K, NULL));
  PetscCall(EPSSetProblemType(eps, EPS_HEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetWhichEigenpairs(eps, EPS_SMALLEST_REAL));
  PetscCall(EPSSetDimensions(eps, 4, PETSC_DEFAULT, PETSC_DEFAULT));
  /* As -eps_zolo_solver ksp -eps_zolo_st_pc_type gamg; the command line can name another. */
  PetscCall(EPSZoloSetSolver(eps, EPS_ZOLO_SOLVER_KSP));
  PetscBool named;
  PetscCall(PetscOptionsHasName(NULL, NULL, "-eps_zolo_st_pc_type", &named));
  if (!named) PetscCall(PetscOptionsSetValue(NULL, "-eps_zolo_st_pc_type", PCGAMG));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));
  PetscCall(EPSErrorView(eps, EPS_ERROR_RELATIVE, NULL));
  PetscCall(EPSZoloGetMethod(eps, &preconditioner, NULL, &certificate));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, " Operator: %s; certificate: %s\n", preconditioner, certificate));

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&K));
  PetscCall(DMDestroy(&grid));
  PetscCall(SlepcFinalize());
  return 0;
}
