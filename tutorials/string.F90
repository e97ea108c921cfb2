! The modes of a vibrating string in a band of eigenvalues, from Fortran.
#include <slepc/finclude/slepceps.h>
program string
  use slepceps
  use slepcepszolo
  implicit none

  PetscInt, parameter :: n = 100
  PetscReal, parameter :: low = 1, high = 2
  Mat :: A
  EPS :: eps
  PetscInt :: i, j, first, last, expected, found
  PetscScalar :: coupling
  PetscBool :: certified
  PetscErrorCode :: ierr
  character(len=80) :: line

  PetscCallA(SlepcInitialize(PETSC_NULL_CHARACTER, ierr))
  PetscCallA(MatCreate(PETSC_COMM_WORLD, A, ierr))
  PetscCallA(MatSetSizes(A, PETSC_DECIDE, PETSC_DECIDE, n, n, ierr))
  PetscCallA(MatSetUp(A, ierr))
  PetscCallA(MatGetOwnershipRange(A, first, last, ierr))
  do i = first, last - 1
    do j = max(i - 1, 0), min(i + 1, n - 1)
      coupling = merge(2, -1, i == j)
      PetscCallA(MatSetValue(A, i, j, coupling, INSERT_VALUES, ierr))
    end do
  end do
  PetscCallA(MatAssemblyBegin(A, MAT_FINAL_ASSEMBLY, ierr))
  PetscCallA(MatAssemblyEnd(A, MAT_FINAL_ASSEMBLY, ierr))

  ierr = EPSZoloRegister()
  CHKERRA(ierr)
  PetscCallA(EPSCreate(PETSC_COMM_WORLD, eps, ierr))
  PetscCallA(EPSSetOperators(eps, A, PETSC_NULL_MAT, ierr))
  PetscCallA(EPSSetProblemType(eps, EPS_HEP, ierr))
  PetscCallA(EPSSetType(eps, EPSZOLO, ierr))
  PetscCallA(EPSSetInterval(eps, low, high, ierr))
  ierr = EPSZoloSetSolver(eps%v, EPS_ZOLO_SOLVER_SUPERNODAL)
  CHKERRA(ierr)
  PetscCallA(EPSSetFromOptions(eps, ierr))
  ierr = EPSZoloCount(eps%v, low, high, expected)
  CHKERRA(ierr)
  PetscCallA(EPSSolve(eps, ierr))
  PetscCallA(EPSGetConverged(eps, found, ierr))
  ierr = EPSZoloGetCertified(eps%v, certified)
  CHKERRA(ierr)
  write (line, '(a, i0, a, i0, a, l1, a)') "Found ", found, " of ", expected, "; certified: ", certified, new_line("a")
  PetscCallA(PetscPrintf(PETSC_COMM_WORLD, trim(line), ierr))

  PetscCallA(EPSDestroy(eps, ierr))
  PetscCallA(MatDestroy(A, ierr))
  PetscCallA(SlepcFinalize(ierr))
end program
