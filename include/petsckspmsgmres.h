/* The multi-shift GMRES linear solver. EPSZoloRegister() or -dll_append makes it available. */
#ifndef PETSCKSPMSGMRES_H
#define PETSCKSPMSGMRES_H

#include <petscksp.h>

#if defined(__cplusplus)
#define ZOLO_EXTERN extern "C" __attribute__((visibility("default")))
#else
#define ZOLO_EXTERN extern
#endif

/* clang-format off */

/*MC
   KSPMSGMRES - "msgmres", GMRES for the systems (A + s_j I) x_j = b with any number of complex shifts s_j,
   in real builds too. All shifts share one Krylov space, so a step costs one product with A.

   Options Database Keys:
+  -ksp_msgmres_restart <30> - steps in a cycle
-  -ksp_msgmres_block <true> - whether the columns of `KSPMatSolve()` share their space as well

   Notes:
   The solution vector receives x_0, or the weighted sum of `KSPMSGMRESSetWeights()`; a real build keeps the
   real part. Monitors and convergence tests see the largest of `KSPMSGMRESGetResidualNorms()`.
   Right-hand sides may be zero or depend on each other. There is no preconditioner and no initial guess.

   Level: advanced

.seealso: `KSPMSGMRESSetShifts()`, `KSPMSGMRESGetSolution()`, `EPSZOLO`
M*/
#define KSPMSGMRES "msgmres"

/*@
   KSPMSGMRESSetShifts - Sets the shifts, and clears the weights. The default is the one shift 0.

   Logically Collective

   Input Parameters:
+  ksp - the linear solver
.  n   - the number of shifts
.  re  - their real parts, or NULL for zeros
-  im  - their imaginary parts, or NULL for zeros

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMSGMRESGetShifts()`, `KSPMSGMRESSetWeights()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESSetShifts(KSP ksp, PetscInt n, const PetscReal re[], const PetscReal im[]);

/*@
   KSPMSGMRESGetShifts - Gets the number of shifts, and copies their parts into the arrays that are not NULL.

   Not Collective

   Input Parameter:
.  ksp - the linear solver

   Output Parameters:
+  n  - the number of shifts
.  re - their real parts
-  im - their imaginary parts

   Level: advanced

.seealso: `KSPMSGMRESSetShifts()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESGetShifts(KSP ksp, PetscInt *n, PetscReal re[], PetscReal im[]);

/*@
   KSPMSGMRESSetWeights - Makes a solve return sum_j w_j x_j, without storing each x_j.

   Logically Collective

   Input Parameters:
+  ksp - the linear solver
.  n   - the number of shifts, or 0 to clear the weights
.  re  - the weights' real parts, or NULL for zeros
-  im  - their imaginary parts, or NULL for zeros

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMSGMRESSetShifts()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESSetWeights(KSP ksp, PetscInt n, const PetscReal re[], const PetscReal im[]);

/*@
   KSPMSGMRESSetRestart - Sets the number of steps in a cycle.

   Logically Collective

   Input Parameters:
+  ksp   - the linear solver
-  steps - the steps in a cycle

   Options Database Key:
.  -ksp_msgmres_restart <steps> - the same, at run time

   Note:
   A restart keeps the residuals of all shifts parallel to that of GMRES for the real part of the slowest shift.

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMSGMRESGetRestart()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESSetRestart(KSP ksp, PetscInt steps);

/*@
   KSPMSGMRESGetRestart - Gets the number of steps in a cycle.

   Not Collective

   Input Parameter:
.  ksp - the linear solver

   Output Parameter:
.  steps - the steps in a cycle

   Level: advanced

.seealso: `KSPMSGMRESSetRestart()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESGetRestart(KSP ksp, PetscInt *steps);

/*@
   KSPMSGMRESSetBlock - Chooses between one block Krylov space for all right-hand sides and one for each.

   Logically Collective

   Input Parameters:
+  ksp   - the linear solver
-  block - whether all columns share one space

   Options Database Key:
.  -ksp_msgmres_block <bool> - the same, at run time

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMSGMRESGetBlock()`, `KSPMatSolve()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESSetBlock(KSP ksp, PetscBool block);

/*@
   KSPMSGMRESGetBlock - Tells whether the right-hand sides share one Krylov space.

   Not Collective

   Input Parameter:
.  ksp - the linear solver

   Output Parameter:
.  block - whether all columns share one space

   Level: advanced

.seealso: `KSPMSGMRESSetBlock()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESGetBlock(KSP ksp, PetscBool *block);

/*@
   KSPMSGMRESSetInnerProduct - Sets the inner product in which residuals are minimized and measured.

   Collective

   Input Parameters:
+  ksp         - the linear solver
.  B           - a Hermitian positive definite matrix, or NULL for the identity
-  selfadjoint - whether B A is Hermitian, which saves orthogonalization

   Level: advanced

.seealso: `KSPMSGMRES`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESSetInnerProduct(KSP ksp, Mat B, PetscBool selfadjoint);

/*@
   KSPMSGMRESGetResidualNorms - Gets the residual norm of each shift, in a monitor or after a solve.

   Not Collective

   Input Parameter:
.  ksp - the linear solver

   Output Parameters:
+  n     - the number of shifts
-  norms - valid until the next step

   Note:
   With several right-hand sides, a norm is the largest relative residual times the largest ||b||.

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMonitorSet()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESGetResidualNorms(KSP ksp, PetscInt *n, const PetscReal *norms[]);

/*@
   KSPMSGMRESGetSolution - Gets one shift's solution after a solve without weights.

   Logically Collective

   Input Parameters:
+  ksp    - the linear solver
.  shift  - the shift's index
-  column - the right-hand side's index; 0 after `KSPSolve()`

   Output Parameters:
+  xr - the real part, or the whole solution in a complex build; may be NULL
-  xi - the imaginary part, or zero in a complex build; may be NULL

   Level: advanced

.seealso: `KSPMSGMRES`, `KSPMSGMRESSetShifts()`
@*/
ZOLO_EXTERN PetscErrorCode KSPMSGMRESGetSolution(KSP ksp, PetscInt shift, PetscInt column, Vec xr, Vec xi);

/* clang-format on */

#endif
