/* The zolo eigensolver. Setters do nothing under another EPS type; outputs of getters may be NULL. */
#ifndef SLEPCEPSZOLO_H
#define SLEPCEPSZOLO_H

#include <slepceps.h>

#include "petsckspmsgmres.h"

/* clang-format off */

/*MC
   EPSZOLO - "zolo", every eigenpair of a sparse Hermitian definite pencil in an interval, or the first k in some
   order, with a proof that none is missing.

   Options Database Keys:
+  -eps_interval <a,b>     - the closed interval; an end may be infinite
.  -eps_nev <k>            - without an interval: just k, the smallest, the largest or the nearest to a target
.  -eps_zolo_indices <i,j> - in place of either: the pairs with these numbers
.  -eps_ncv <n>            - a bound on the Krylov basis, or the subspace size of the filter extraction
.  -eps_max_it <n>         - the most passes on one slice, or for a selection
.  -eps_zolo_ksp_<option>  - an option of the inner `KSPMSGMRES`
-  -eps_zolo_st_refine     - refine every shifted solve, not only inaccurate ones

   Notes:
   The method is Li and Yang's filter, made of two composed Zolotarev functions. `EPSSetUp()` designs the first filter and
   factorizes at its poles; for the first k it factorizes at a real shift. Unless one real pole or a polynomial is to
   serve the interval, it first counts the eigenvalues by inertia and cuts the interval into slices. `EPSSolve()` applies
   those factors, and makes more for later slices. It sets up again if the target, the tolerance, the region or a matrix
   has changed since.

   By default Lanczos on the inner function finds the pairs, and the whole filter proves that none is missing.
   `EPS_ZOLO_EXTRACTION_FILTER` finds them with the whole filter too, as in the paper.
   For a few pairs at an end of the spectrum, LOBPCG with a single-precision factor, a polynomial or a `PC` runs in its
   place if that is faster. `EPSZoloGetMethod()` and -eps_view tell what ran.

   `EPS_CONVERGED_TOL` is given only after the residuals, the orthogonality and the counts have been checked on the
   matrices as they were given. A definite pencil whose B is not definite, as in buckling, is solved under `EPS_GHIEP`.

   References:
.  * - Y. Li and H. Yang, "Interior Eigensolver for Sparse Hermitian Definite Matrices Based on Zolotarev's Functions".

   Level: beginner

.seealso: `EPSZoloRegister()`, `EPSSetInterval()`, `EPSSetType()`
M*/
#define EPSZOLO "zolo"

/*E
   EPSZoloOperator - The operator with which a solve starts.

   Values:
+  EPS_ZOLO_OPERATOR_AUTO           - whichever the model of time finds fastest; the default
.  EPS_ZOLO_OPERATOR_POLES          - Zolotarev's inner function, with complex pole pairs; for the first k, a pass at a
   real shift and some counts first locate the interval, so that needs a direct back end
.  EPS_ZOLO_OPERATOR_REAL_POLE      - a real pole inside each slice, for a definite B and a direct back end; for the first
   k, a real shift near the wanted values
.  EPS_ZOLO_OPERATOR_POLYNOMIAL     - a Chebyshev polynomial, for a definite B: under LOBPCG at an end of the spectrum, and
   elsewhere in place of the inner function
.  EPS_ZOLO_OPERATOR_PRECONDITIONER - LOBPCG with a single-precision factor, or with a `PC` if -eps_zolo_st_pc_type names
   one or there can be no such factor; it needs assembled matrices
-  EPS_ZOLO_OPERATOR_DENSE          - LAPACK on dense copies of the matrices on the first rank, for a definite B and a direct
   back end; its pairs are tested and counted like any others

   Level: advanced

.seealso: `EPSZoloSetOperator()`
E*/
typedef enum {
  EPS_ZOLO_OPERATOR_AUTO,
  EPS_ZOLO_OPERATOR_POLES,
  EPS_ZOLO_OPERATOR_REAL_POLE,
  EPS_ZOLO_OPERATOR_POLYNOMIAL,
  EPS_ZOLO_OPERATOR_PRECONDITIONER,
  EPS_ZOLO_OPERATOR_DENSE
} EPSZoloOperator;
ZOLO_EXTERN const char *const EPSZoloOperators[];

/*E
   EPSZoloExtraction - How eigenpairs are taken from the filter.

   Values:
+  EPS_ZOLO_EXTRACTION_KRYLOV - by block Lanczos on the inner function or on a real shift, with no outer function; the default
-  EPS_ZOLO_EXTRACTION_FILTER - by subspace iteration with the whole filter, as in the paper

   Level: advanced

.seealso: `EPSZoloSetExtraction()`
E*/
typedef enum { EPS_ZOLO_EXTRACTION_KRYLOV, EPS_ZOLO_EXTRACTION_FILTER } EPSZoloExtraction;
ZOLO_EXTERN const char *const EPSZoloExtractions[];

/*E
   EPSZoloCertificate - How a list of eigenvalues is shown to be complete.

   Values:
+  EPS_ZOLO_CERTIFICATE_AUTO    - by the hybrid filter where one slice or one shift serves the request, by conjugate
   gradients after LOBPCG, and otherwise by inertia; the default
.  EPS_ZOLO_CERTIFICATE_INERTIA - always by the signs of the pivots of a factorization
-  EPS_ZOLO_CERTIFICATE_FILTER  - always by the hybrid filter; `EPSSolve()` fails where that cannot decide

   Notes:
   The filter and conjugate gradients start from random vectors, and overlook an eigenvalue with a chance below 1e-12.

   Level: intermediate

.seealso: `EPSZoloSetCertificate()`
E*/
typedef enum { EPS_ZOLO_CERTIFICATE_AUTO, EPS_ZOLO_CERTIFICATE_INERTIA, EPS_ZOLO_CERTIFICATE_FILTER } EPSZoloCertificate;
ZOLO_EXTERN const char *const EPSZoloCertificates[];

/*E
   EPSZoloSolver - The back end of the shifted solves.

   Values:
+  EPS_ZOLO_SOLVER_AUTO       - ksp for shell matrices, otherwise supernodal; but where several nodes would each be short of
   memory for whole factors, MUMPS, or SuperLU_DIST if PETSc has no MUMPS
.  EPS_ZOLO_SOLVER_SUPERNODAL - the built-in kernel; the ranks and threads of a node share one copy of each factor
.  EPS_ZOLO_SOLVER_MUMPS      - distributed factors, with pivoting
.  EPS_ZOLO_SOLVER_SUPERLU_DIST - distributed factors at complex poles; counts and real shifts are by the built-in
   kernel, or by MUMPS where that cannot verify them
-  EPS_ZOLO_SOLVER_KSP        - any `KSP`, with the prefix -eps_zolo_st_; there is no inertia, so the filter gives the
   certificate; at an end of the spectrum only the `PC` is used

   Level: advanced

.seealso: `EPSZoloSetSolver()`
E*/
typedef enum {
  EPS_ZOLO_SOLVER_AUTO,
  EPS_ZOLO_SOLVER_SUPERNODAL,
  EPS_ZOLO_SOLVER_MUMPS,
  EPS_ZOLO_SOLVER_SUPERLU_DIST,
  EPS_ZOLO_SOLVER_KSP
} EPSZoloSolver;
ZOLO_EXTERN const char *const EPSZoloSolvers[];

/*@
   EPSZoloRegister - Makes the types `EPSZOLO` and `KSPMSGMRES` known to a program that links the library.

   Not Collective

   Notes:
   Call it after `SlepcInitialize()`; twice is harmless. A program run with -dll_append needs no call.

   Level: beginner

.seealso: `EPSZOLO`, `EPSSetType()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloRegister(void);

/*@
   EPSZoloSetIndices - Asks for eigenpairs by their numbers, such as modes 200 to 300.

   Logically Collective

   Input Parameters:
+  eps   - the eigensolver
.  first - the number of the first pair; the lowest finite eigenvalue has the number 1
-  last  - that of the last pair; two zeros bring back the EPS's own request

   Options Database Key:
.  -eps_zolo_indices <i,j> - the same, at run time

   Notes:
   The numbers take the place of the interval, the region, nev and the choice of eigenpairs. The pairs ascend. Counts by
   inertia find where they lie, so the pairs below are not computed; only a range at an end of the spectrum needs no counts.
   Where a number cuts a multiple eigenvalue, any orthonormal copies are returned. There may be no deflation space.

   Level: beginner

.seealso: `EPSZOLO`, `EPSZoloGetIndices()`, `EPSZoloGetFirstIndex()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetIndices(EPS eps, PetscInt first, PetscInt last);

/*@
   EPSZoloGetIndices - Gets the numbers that were set, or two zeros.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  first - the number of the first pair
-  last  - that of the last

   Level: beginner

.seealso: `EPSZOLO`, `EPSZoloSetIndices()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetIndices(EPS eps, PetscInt *first, PetscInt *last);

/*@
   EPSZoloGetFirstIndex - Gets the number of the lowest eigenvalue of the last answer, in the whole spectrum.

   Collective

   Input Parameter:
.  eps - the eigensolver, after a successful solve and with its matrices unchanged

   Output Parameter:
.  index - from 1, among the finite eigenvalues; for an empty interval, that of the first eigenvalue beyond it

   Notes:
   It takes one count by inertia, unless the answer was asked for by number or reaches an end of the spectrum.

   Level: beginner

.seealso: `EPSZOLO`, `EPSZoloSetIndices()`, `EPSZoloCountBelow()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetFirstIndex(EPS eps, PetscInt *index);

/*@
   EPSZoloSetOrder - Sets the orders of the two Zolotarev functions.

   Logically Collective

   Input Parameters:
+  eps   - the eigensolver
.  inner - the number of factorizations for a slice, up to 128; 0 or `PETSC_DECIDE` is automatic
-  outer - the number of GMRES shift pairs, likewise

   Options Database Key:
.  -eps_zolo_order <r1[,r2]> - the same, at run time

   Notes:
   The automatic inner order is 1, unless the filter extraction has to work in narrow gaps. The automatic outer order
   makes the filter error meet the tolerance. The Krylov extraction chooses the outer function of its certificate itself. With an order given, an
   interval is always solved with complex poles.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetOrder()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetOrder(EPS eps, PetscInt inner, PetscInt outer);

/*@
   EPSZoloGetOrder - Gets the orders that were set; 0 is automatic.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  inner - the order r1
-  outer - the order r2

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetOrder()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetOrder(EPS eps, PetscInt *inner, PetscInt *outer);

/*@
   EPSZoloSetGaps - Names a stretch around each end of the interval that holds no eigenvalue.

   Logically Collective

   Input Parameters:
+  eps    - the eigensolver
.  aminus - the start of the lower gap, or `PETSC_MIN_REAL`
.  aplus  - its end
.  bminus - the start of the upper gap
-  bplus  - its end, or `PETSC_MAX_REAL`

   Options Database Key:
.  -eps_zolo_gaps <a-,a+,b-,b+> - the same, at run time

   Notes:
   The numbers must ascend; four zeros clear them. Gaps that are wrong cost time, never correctness.
   An interval that is solved in several slices does not use them.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetGaps()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetGaps(EPS eps, PetscReal aminus, PetscReal aplus, PetscReal bminus, PetscReal bplus);

/*@
   EPSZoloGetGaps - Gets the gaps that were set, or four zeros.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  aminus - where the gap around the lower end begins
.  aplus  - where it ends
.  bminus - where the gap around the upper end begins
-  bplus  - where it ends

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetGaps()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetGaps(EPS eps, PetscReal *aminus, PetscReal *aplus, PetscReal *bminus, PetscReal *bplus);

/*@
   EPSZoloSetOperator - Forces the operator of the first stage of a solve.

   Logically Collective

   Input Parameters:
+  eps - the eigensolver
-  op  - see `EPSZoloOperator`

   Options Database Key:
.  -eps_zolo_operator <auto|poles|real_pole|polynomial|preconditioner|dense> - the same, at run time

   Notes:
   `EPSSetUp()` fails with `PETSC_ERR_SUP` if that operator cannot serve the request, and says why. Pairs that it leaves
   missing are found by the usual later stages, which -eps_view lists.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetOperator()`, `EPSZoloGetMethod()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetOperator(EPS eps, EPSZoloOperator op);

/*@
   EPSZoloGetOperator - Gets the operator that is forced, if any. `EPSZoloGetMethod()` names the one that ran.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  op - see `EPSZoloOperator`

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetOperator()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetOperator(EPS eps, EPSZoloOperator *op);

/*@
   EPSZoloSetExtraction - Chooses how eigenpairs are taken from the filter.

   Logically Collective

   Input Parameters:
+  eps        - the eigensolver
-  extraction - see `EPSZoloExtraction`

   Options Database Key:
.  -eps_zolo_extraction <krylov|filter> - the same, at run time

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetExtraction()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetExtraction(EPS eps, EPSZoloExtraction extraction);

/*@
   EPSZoloGetExtraction - Gets the extraction.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  extraction - see `EPSZoloExtraction`

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetExtraction()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetExtraction(EPS eps, EPSZoloExtraction *extraction);

/*@
   EPSZoloSetCertificate - Chooses how the answer is shown to be complete.

   Logically Collective

   Input Parameters:
+  eps         - the eigensolver
-  certificate - see `EPSZoloCertificate`

   Options Database Key:
.  -eps_zolo_certificate <auto|inertia|filter> - the same, at run time

   Notes:
   Inertia needs a direct back end. The filter rules out partitions.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetCertificate()`, `EPSZoloGetMethod()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetCertificate(EPS eps, EPSZoloCertificate certificate);

/*@
   EPSZoloGetCertificate - Gets the certificate that was set.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  certificate - see `EPSZoloCertificate`

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloSetCertificate()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetCertificate(EPS eps, EPSZoloCertificate *certificate);

/*@
   EPSZoloSetBlockSize - Sets to how many vectors the operator is applied at once.

   Logically Collective

   Input Parameters:
+  eps  - the eigensolver
-  size - up to 1024; 0 or `PETSC_DECIDE` is automatic

   Options Database Key:
.  -eps_zolo_block_size <size> - the same, at run time

   Notes:
   Eigenvalues of higher multiplicity are still found, in further passes.

   With a given size, each column takes a solve of its own. The automatic choice is usually faster, since it
   gets two columns from each solve of a real pencil.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetBlockSize()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetBlockSize(EPS eps, PetscInt size);

/*@
   EPSZoloGetBlockSize - Gets the block size that was set; 0 is automatic.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  size - the number of columns

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetBlockSize()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetBlockSize(EPS eps, PetscInt *size);

/*@
   EPSZoloSetSolver - Chooses the back end of the shifted solves.

   Logically Collective

   Input Parameters:
+  eps    - the eigensolver
-  solver - see `EPSZoloSolver`

   Options Database Key:
.  -eps_zolo_solver <auto|supernodal|mumps|superlu_dist|ksp> - the same, at run time

   Notes:
   With auto, -st_pc_factor_mat_solver_type mumps or superlu_dist selects that back end.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetSolver()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetSolver(EPS eps, EPSZoloSolver solver);

/*@
   EPSZoloGetSolver - Gets the back end that was set.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  solver - see `EPSZoloSolver`

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetSolver()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetSolver(EPS eps, EPSZoloSolver *solver);

/*@
   EPSZoloSetPartitions - Sets how many groups of ranks take different slices of the interval.

   Logically Collective

   Input Parameters:
+  eps        - the eigensolver
-  partitions - at most the number of ranks; 0 or `PETSC_DECIDE` chooses from the count and the memory

   Options Database Key:
.  -eps_zolo_partitions <n> - the same, at run time

   Notes:
   Each group holds its own factors. The results come back in the layout of A.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetPartitions()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetPartitions(EPS eps, PetscInt partitions);

/*@
   EPSZoloGetPartitions - Gets the number of partitions that was set; 0 is automatic.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  partitions - the number of partitions

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetPartitions()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetPartitions(EPS eps, PetscInt *partitions);

/*@
   EPSZoloSetThreads - Sets how many threads each rank runs.

   Logically Collective

   Input Parameters:
+  eps     - the eigensolver
-  threads - the number; 0 or `PETSC_DECIDE` takes the rank's share of the cores, up to `OMP_NUM_THREADS`

   Options Database Key:
.  -eps_zolo_threads <n> - the same, at run time

   Notes:
   The same input, ranks and threads give the same answer. Callbacks run on the calling thread.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetThreads()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetThreads(EPS eps, PetscInt threads);

/*@
   EPSZoloGetThreads - Gets the number of threads that was set; 0 is automatic.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  threads - the number of threads on each rank

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloSetThreads()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetThreads(EPS eps, PetscInt *threads);

/*@
   EPSZoloSetCheck - Turns the costly checks of the pencil on or off.

   Logically Collective

   Input Parameters:
+  eps   - the eigensolver
-  check - whether to verify that B is semidefinite and the pencil regular; on by default

   Options Database Key:
.  -eps_zolo_check <bool> - the same, at run time

   Notes:
   These checks take a factorization unless B is diagonal and definite. The checks of the entries always run.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetCheck()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetCheck(EPS eps, PetscBool check);

/*@
   EPSZoloGetCheck - Tells whether the costly checks are on.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  check - whether the checks run

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetCheck()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetCheck(EPS eps, PetscBool *check);

/*@
   EPSZoloSetDropNullSpace - Lets the solver find a null space that A and B have in common, and leave it out.

   Logically Collective

   Input Parameters:
+  eps  - the eigensolver
-  drop - whether to solve a singular pencil in place of refusing it; off by default

   Options Database Key:
.  -eps_zolo_drop_null_space <bool> - the same, at run time

   Notes:
   This serves unused unknowns, redundant ones, and nearly dependent basis sets. One unknown is fixed at zero for each
   vector that A and B annihilate to 1e-13 of their rows. The residual is still tested in the rows of those unknowns.

   It acts only on a pencil that the checks of `EPSZoloSetCheck()` would refuse, and needs a direct back end.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetDropNullSpace()`, `MatSetNullSpace()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetDropNullSpace(EPS eps, PetscBool drop);

/*@
   EPSZoloGetDropNullSpace - Tells whether a common null space may be left out, and how much was.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  drop      - whether it may
-  dimension - of the null space that the latest setup, count or projector left out

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloSetDropNullSpace()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetDropNullSpace(EPS eps, PetscBool *drop, PetscInt *dimension);

/*@
   EPSZoloSetMemory - Sets the memory that the solver may use on each rank.

   Logically Collective

   Input Parameters:
+  eps       - the eigensolver
-  megabytes - the limit; 0 asks the system

   Options Database Key:
.  -eps_zolo_memory <megabytes> - the same, at run time

   Notes:
   The back end and the slices are chosen to fit. A problem that cannot fit is refused before it is factorized.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetMemory()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetMemory(EPS eps, PetscReal megabytes);

/*@
   EPSZoloGetMemory - Gets the memory limit that was set.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  megabytes - the limit on each rank

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetMemory()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetMemory(EPS eps, PetscReal *megabytes);

/*@
   EPSZoloSetInverse - Gives the program's own inverse of A - sigma B, for shell matrices.

   Logically Collective

   Input Parameters:
+  eps     - the eigensolver
.  sigma   - the shift
-  inverse - a matrix whose `MatMult()` solves with A - sigma B, or `NULL` for none

   Notes:
   It serves a request for the eigenvalues nearest to the target sigma, in place of iterative solves. It is not used if
   A and B are both assembled. `EPSSetUp()` refuses an inverse whose backward error exceeds 1e-6.

   Level: advanced

.seealso: `EPSZOLO`, `EPSSetTarget()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetInverse(EPS eps, PetscReal sigma, Mat inverse);

/*@
   EPSZoloSetPreconditioner - Gives the program's own preconditioner for an end of the spectrum, for shell matrices.

   Logically Collective

   Input Parameters:
+  eps            - the eigensolver
-  preconditioner - a matrix whose `MatMult()` roughly solves with A - sigma B, or `NULL` for none

   Notes:
   The point sigma should lie just before the wanted end, as 0 does for the lowest modes of a stiffness matrix. A target is
   then taken to lie there too. LOBPCG tries the preconditioner first. The proof does not rely on it, so a poor one costs
   only time. It is not used if A and B are both assembled; `-eps_zolo_st_pc_type` serves those.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloSetInverse()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetPreconditioner(EPS eps, Mat preconditioner);

/*@
   EPSZoloGetKSP - Gets the `KSPMSGMRES` that applies the outer function.

   Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  ksp - its `KSPMSGMRES`

   Notes:
   Its options have the prefix -eps_zolo_. A relative tolerance of 0, the default, lets the eigensolver choose.

   The Krylov extraction borrows its Arnoldi process, so a monitor is called at each step. The certificate by the filter
   solves with it, to a tolerance of its own. Partitions and projectors work with solvers of their own.

   Level: advanced

.seealso: `EPSZOLO`, `KSPMSGMRES`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetKSP(EPS eps, KSP *ksp);

/*@
   EPSZoloCount - Counts the eigenvalues in an interval by inertia, as many as a solve would return.

   Collective

   Input Parameters:
+  eps - the eigensolver, with its operators set
.  a   - the lower end, or `PETSC_MIN_REAL`
-  b   - the upper end, or `PETSC_MAX_REAL`

   Output Parameter:
.  count - of the finite eigenvalues in the closed interval

   Notes:
   It agrees with `EPSSolve()`, also under a deflation space. If an eigenvalue of a stiff pencil lies too near an end for inertia to place it, that takes a solve.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSSetOperators()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloCount(EPS eps, PetscReal a, PetscReal b, PetscInt *count);

/*@
   EPSZoloCountBelow - Counts the eigenvalues below each of some points, by inertia.

   Collective

   Input Parameters:
+  eps    - the eigensolver, with its operators set
.  n      - the number of points
-  points - in any order

   Output Parameter:
.  counts - of the finite eigenvalues below each point

   Notes:
   Each point takes one factorization, or two if B is singular or not diagonal, or the pencil is stiff. An eigenvalue
   within rounding of a point is not below it. If one lies too near for inertia to place it, that takes a solve.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloCount()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloCountBelow(EPS eps, PetscInt n, const PetscReal points[], PetscInt counts[]);

/*@
   EPSZoloCreateProjector - Creates the filter R of the EPS's interval as a matrix: the B-orthogonal projector
   onto the interval's eigenvectors, to within the EPS's tolerance.

   Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  R - a shell matrix with `MatMult()`, `MatMatMult()` and `MatMultHermitianTranspose()`; the caller destroys it

   Notes:
   No solve is needed, and R does not depend on the EPS afterwards. It uses the orders that are set, and
   the gaps too if the inertia shows them to be empty; otherwise it finds its own. Orders that are both set
   decide the accuracy in place of the tolerance. Rounding adds an error of about 1e-13 over the relative gap
   at an end. B must be definite, or else R be applied to purified vectors only.

   Level: advanced

.seealso: `EPSZOLO`, `EPSSetInterval()`, `EPSZoloSetGaps()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloCreateProjector(EPS eps, Mat *R);

/*@
   EPSZoloEvaluateFilter - Evaluates the filter of the last setup or solve; with several slices, the largest of theirs.

   Collective

   Input Parameters:
+  eps - the eigensolver
.  n   - the number of points
-  x   - the points

   Output Parameter:
.  r - the n values

   Notes:
   Only the filter extraction has a whole filter. Otherwise the value is 1 on the wanted part of the spectrum, and 0
   elsewhere.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloCreateProjector()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloEvaluateFilter(EPS eps, PetscInt n, const PetscReal x[], PetscReal r[]);

/*@
   EPSZoloGetCertified - Tells whether the last setup or solve has a certificate. Without one, an eigenvalue may be
   missing from a converged solve. That happens only where nothing can be factorized and the filter cannot decide.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameter:
.  certified - whether the filter, inertia or conjugate gradients have confirmed the answer

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloSetSolver()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetCertified(EPS eps, PetscBool *certified);

/*@
   EPSZoloGetRounding - Tells how well the entries of A and B fix the eigenvalues of the last successful solve.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  rounding - how far a rounding of each entry can move one of those eigenvalues, to first order
-  digits   - the decimal digits, from 0 to 15, that this leaves of the one with the largest magnitude

   Notes:
   Stiff models leave fewer digits than the tolerance asks for, whatever the solver. Where the rounding is within the
   tolerance, and for shell matrices, it is estimated from the sizes of the rows. It includes what the skew part of a
   nearly Hermitian matrix may do. Without a successful solve it is 0. Either output may be NULL.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetCertified()`, `EPSGetErrorEstimate()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetRounding(EPS eps, PetscReal *rounding, PetscInt *digits);

/*@C
   EPSZoloGetMethod - Names what the last setup has prepared, or what the solve after it has run.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  op          - "Zolotarev pole pairs", "a real pole inside the slice", "a Chebyshev peak", "real shift" or "B^-1 A, with
   no shift"; at an end of the spectrum also "a Chebyshev polynomial", "a single-precision factor", "the single-precision factor of an
   earlier solve" or "PETSc's preconditioner"; or "the dense matrices"
.  extraction  - "krylov", "filter", "power" (a power iteration on a large cluster), "lobpcg" or "lapack"
-  certificate - "the hybrid filter", "inertia", "conjugate gradients" or "none"

   Notes:
   Where there were several stages, the last is named; `EPSZoloGetStage()` gives them all. The operator and the extraction are "none" if no pass is
   needed, as for an empty interval. The strings are constants.

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetCertified()`, `EPSZoloGetStatistics()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetMethod(EPS eps, const char *op[], const char *extraction[], const char *certificate[]);

/*@C
   EPSZoloGetStage - Names one stage of the route that the last setup has begun, or that the solve after it has run.

   Not Collective

   Input Parameters:
+  eps - the eigensolver
-  i   - the number of the stage, from 0

   Output Parameters:
+  op         - as in `EPSZoloGetMethod()`, or NULL if there is no such stage
-  extraction - likewise

   Notes:
   Slices or shifts that follow one another with the same operator and extraction are one stage.

   Level: advanced

.seealso: `EPSZOLO`, `EPSZoloGetMethod()`, `EPSZoloSetOperator()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetStage(EPS eps, PetscInt i, const char *op[], const char *extraction[]);

/*@
   EPSZoloGetStatistics - Gets the work of the last setup and solve.

   Not Collective

   Input Parameter:
.  eps - the eigensolver

   Output Parameters:
+  factorizations - at the poles and shifts, without those that only count
.  steps          - of GMRES in the filter extraction, and of Lanczos or LOBPCG otherwise; each is on a block of vectors
-  solves         - shifted solves and applications of a preconditioner, of one right-hand side each

   Level: intermediate

.seealso: `EPSZOLO`, `EPSZoloGetMethod()`, `EPSView()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloGetStatistics(EPS eps, PetscInt *factorizations, PetscInt *steps, PetscInt *solves);

typedef void EPSZoloProgressFn(const char *event, PetscInt converged, PetscReal forecast, void *ctx);

/*@C
   EPSZoloSetProgress - Sets a function that is called whenever a phase of a setup, a count or a solve starts.

   Not Collective

   Input Parameters:
+  eps  - the eigensolver
.  show - the function, or NULL for none
-  ctx  - its last argument

   Notes:
   The function gets the name of the phase's log event, such as "ZoloFactor"; the pairs that have converged in this
   rank's running pass, which no monitor has seen yet; and the seconds that the cost model still expects for an
   interval, or 0. It is called often, and not on all ranks alike, so it must be quick and must not communicate.

   Level: advanced

.seealso: `EPSZOLO`, `EPSMonitorSet()`
@*/
ZOLO_EXTERN PetscErrorCode EPSZoloSetProgress(EPS eps, EPSZoloProgressFn *show, void *ctx);

/* clang-format on */

#endif
