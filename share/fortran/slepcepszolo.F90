! The calls of slepcepszolo.h for Fortran. Compile this file with your program.
! They are functions that return the error code, and take a PETSc object as its component v:
!
!   ierr = EPSZoloSetBlockSize(eps%v, size)
#include <petsc/finclude/petscsys.h>
module slepcepszolo
  use, intrinsic :: iso_c_binding
  implicit none

  character(len=*), parameter :: EPSZOLO = "zolo"

  enum, bind(C)
    enumerator :: EPS_ZOLO_OPERATOR_AUTO, EPS_ZOLO_OPERATOR_POLES, EPS_ZOLO_OPERATOR_REAL_POLE
    enumerator :: EPS_ZOLO_OPERATOR_POLYNOMIAL, EPS_ZOLO_OPERATOR_PRECONDITIONER, EPS_ZOLO_OPERATOR_DENSE
  end enum

  enum, bind(C)
    enumerator :: EPS_ZOLO_EXTRACTION_KRYLOV, EPS_ZOLO_EXTRACTION_FILTER
  end enum

  enum, bind(C)
    enumerator :: EPS_ZOLO_CERTIFICATE_AUTO, EPS_ZOLO_CERTIFICATE_INERTIA, EPS_ZOLO_CERTIFICATE_FILTER
  end enum

  enum, bind(C)
    enumerator :: EPS_ZOLO_SOLVER_AUTO, EPS_ZOLO_SOLVER_SUPERNODAL, EPS_ZOLO_SOLVER_MUMPS
    enumerator :: EPS_ZOLO_SOLVER_SUPERLU_DIST, EPS_ZOLO_SOLVER_KSP
  end enum

  interface
    integer(c_int) function EPSZoloRegister() bind(C, name="EPSZoloRegister")
      import
    end function

    integer(c_int) function EPSZoloSetIndices(eps, first, last) bind(C, name="EPSZoloSetIndices")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: first, last
    end function

    integer(c_int) function EPSZoloGetIndices(eps, first, last) bind(C, name="EPSZoloGetIndices")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: first, last
    end function

    integer(c_int) function EPSZoloGetFirstIndex(eps, index) bind(C, name="EPSZoloGetFirstIndex")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: index
    end function

    integer(c_int) function EPSZoloSetOrder(eps, inner, outer) bind(C, name="EPSZoloSetOrder")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: inner, outer
    end function

    integer(c_int) function EPSZoloGetOrder(eps, inner, outer) bind(C, name="EPSZoloGetOrder")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: inner, outer
    end function

    integer(c_int) function EPSZoloSetGaps(eps, aminus, aplus, bminus, bplus) bind(C, name="EPSZoloSetGaps")
      import
      PetscFortranAddr, value :: eps
      PetscReal, value :: aminus, aplus, bminus, bplus
    end function

    integer(c_int) function EPSZoloGetGaps(eps, aminus, aplus, bminus, bplus) bind(C, name="EPSZoloGetGaps")
      import
      PetscFortranAddr, value :: eps
      PetscReal, intent(out) :: aminus, aplus, bminus, bplus
    end function

    integer(c_int) function EPSZoloSetOperator(eps, op) bind(C, name="EPSZoloSetOperator")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), value :: op
    end function

    integer(c_int) function EPSZoloGetOperator(eps, op) bind(C, name="EPSZoloGetOperator")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), intent(out) :: op
    end function

    integer(c_int) function EPSZoloSetExtraction(eps, extraction) bind(C, name="EPSZoloSetExtraction")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), value :: extraction
    end function

    integer(c_int) function EPSZoloGetExtraction(eps, extraction) bind(C, name="EPSZoloGetExtraction")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), intent(out) :: extraction
    end function

    integer(c_int) function EPSZoloSetCertificate(eps, certificate) bind(C, name="EPSZoloSetCertificate")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), value :: certificate
    end function

    integer(c_int) function EPSZoloGetCertificate(eps, certificate) bind(C, name="EPSZoloGetCertificate")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), intent(out) :: certificate
    end function

    integer(c_int) function EPSZoloSetBlockSize(eps, size) bind(C, name="EPSZoloSetBlockSize")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: size
    end function

    integer(c_int) function EPSZoloGetBlockSize(eps, size) bind(C, name="EPSZoloGetBlockSize")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: size
    end function

    integer(c_int) function EPSZoloSetSolver(eps, solver) bind(C, name="EPSZoloSetSolver")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), value :: solver
    end function

    integer(c_int) function EPSZoloGetSolver(eps, solver) bind(C, name="EPSZoloGetSolver")
      import
      PetscFortranAddr, value :: eps
      integer(c_int), intent(out) :: solver
    end function

    integer(c_int) function EPSZoloSetPartitions(eps, partitions) bind(C, name="EPSZoloSetPartitions")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: partitions
    end function

    integer(c_int) function EPSZoloGetPartitions(eps, partitions) bind(C, name="EPSZoloGetPartitions")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: partitions
    end function

    integer(c_int) function EPSZoloSetThreads(eps, threads) bind(C, name="EPSZoloSetThreads")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: threads
    end function

    integer(c_int) function EPSZoloGetThreads(eps, threads) bind(C, name="EPSZoloGetThreads")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: threads
    end function

    integer(c_int) function EPSZoloSetCheck(eps, check) bind(C, name="EPSZoloSetCheck")
      import
      PetscFortranAddr, value :: eps
      PetscBool, value :: check
    end function

    integer(c_int) function EPSZoloGetCheck(eps, check) bind(C, name="EPSZoloGetCheck")
      import
      PetscFortranAddr, value :: eps
      PetscBool, intent(out) :: check
    end function

    integer(c_int) function EPSZoloSetDropNullSpace(eps, drop) bind(C, name="EPSZoloSetDropNullSpace")
      import
      PetscFortranAddr, value :: eps
      PetscBool, value :: drop
    end function

    integer(c_int) function EPSZoloGetDropNullSpace(eps, drop, dimension) bind(C, name="EPSZoloGetDropNullSpace")
      import
      PetscFortranAddr, value :: eps
      PetscBool, intent(out) :: drop
      PetscInt, intent(out) :: dimension
    end function

    integer(c_int) function EPSZoloSetMemory(eps, megabytes) bind(C, name="EPSZoloSetMemory")
      import
      PetscFortranAddr, value :: eps
      PetscReal, value :: megabytes
    end function

    integer(c_int) function EPSZoloSetInverse(eps, sigma, inverse) bind(C, name="EPSZoloSetInverse")
      import
      PetscFortranAddr, value :: eps, inverse
      PetscReal, value :: sigma
    end function

    integer(c_int) function EPSZoloSetPreconditioner(eps, preconditioner) bind(C, name="EPSZoloSetPreconditioner")
      import
      PetscFortranAddr, value :: eps, preconditioner
    end function

    integer(c_int) function EPSZoloGetMemory(eps, megabytes) bind(C, name="EPSZoloGetMemory")
      import
      PetscFortranAddr, value :: eps
      PetscReal, intent(out) :: megabytes
    end function

    integer(c_int) function EPSZoloGetKSP(eps, ksp) bind(C, name="EPSZoloGetKSP")
      import
      PetscFortranAddr, value :: eps
      PetscFortranAddr, intent(out) :: ksp
    end function

    integer(c_int) function EPSZoloCount(eps, a, b, count) bind(C, name="EPSZoloCount")
      import
      PetscFortranAddr, value :: eps
      PetscReal, value :: a, b
      PetscInt, intent(out) :: count
    end function

    integer(c_int) function EPSZoloCountBelow(eps, n, points, counts) bind(C, name="EPSZoloCountBelow")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: n
      PetscReal, intent(in) :: points(*)
      PetscInt, intent(out) :: counts(*)
    end function

    integer(c_int) function EPSZoloCreateProjector(eps, projector) bind(C, name="EPSZoloCreateProjector")
      import
      PetscFortranAddr, value :: eps
      PetscFortranAddr, intent(out) :: projector
    end function

    integer(c_int) function EPSZoloEvaluateFilter(eps, n, x, r) bind(C, name="EPSZoloEvaluateFilter")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: n
      PetscReal, intent(in) :: x(*)
      PetscReal, intent(out) :: r(*)
    end function

    integer(c_int) function EPSZoloGetCertified(eps, certified) bind(C, name="EPSZoloGetCertified")
      import
      PetscFortranAddr, value :: eps
      PetscBool, intent(out) :: certified
    end function

    integer(c_int) function EPSZoloGetRounding(eps, rounding, digits) bind(C, name="EPSZoloGetRounding")
      import
      PetscFortranAddr, value :: eps
      PetscReal, intent(out) :: rounding
      PetscInt, intent(out) :: digits
    end function

    integer(c_int) function EPSZoloGetMethod(eps, op, extraction, certificate) bind(C, name="EPSZoloGetMethod")
      import
      PetscFortranAddr, value :: eps
      type(c_ptr), intent(out) :: op, extraction, certificate
    end function

    integer(c_int) function EPSZoloGetStage(eps, i, op, extraction) bind(C, name="EPSZoloGetStage")
      import
      PetscFortranAddr, value :: eps
      PetscInt, value :: i
      type(c_ptr), intent(out) :: op, extraction
    end function

    integer(c_int) function EPSZoloGetStatistics(eps, factorizations, steps, solves) bind(C, name="EPSZoloGetStatistics")
      import
      PetscFortranAddr, value :: eps
      PetscInt, intent(out) :: factorizations, steps, solves
    end function
  end interface
end module
