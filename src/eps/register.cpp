// Entry points: by -dll_append, or by a call from a program that links the library.
#include <cstdio>

#include "eps/context.h"
#include "petsc/events.h"
#include "st/approximate.h"

namespace zolo {
namespace {

bool registered = false;

std::size_t hostSizeOf(PetscDataType type) {
  std::size_t size = 0;
  call(PetscDataTypeGetSize(type, &size));
  return size;
}

/// All builds of PETSc export the same symbols, so the wrong plugin loads without complaint, and then
/// crashes.
void refuseOtherBuilds() {
  PetscDataType scalar = PETSC_DATATYPE_UNKNOWN;
  PetscBool known = PETSC_FALSE;
  call(PetscDataTypeFromString("scalar", &scalar, &known));
  if (known && hostSizeOf(scalar) != sizeof(PetscScalar)) {
    const char* host = scalar == PETSC_COMPLEX ? "complex" : "real";
    throw Error(PETSC_ERR_ARG_INCOMP,
                format("This libzolo was built for %s double scalars, but the program's PETSc has %s scalars "
                       "of %zu bytes. "
                       "Load the libzolo of the %s build",
                       isComplex<Scalar> ? "complex" : "real", host, hostSizeOf(scalar), host));
  }
  if (hostSizeOf(PETSC_INT) != sizeof(PetscInt)) {
    throw Error(PETSC_ERR_ARG_INCOMP,
                format("This libzolo was built for %zu-bit indices, but the program's PETSc has "
                       "others. Rebuild it with that PETSC_DIR and SLEPC_DIR",
                       8 * sizeof(PetscInt)));
  }
  // Both are written as the host's PetscInt, which the check above has shown to be ours.
  PetscInt major = 0, minor = 0;
  call(SlepcGetVersionNumber(&major, &minor, nullptr, nullptr));
  if (major != SLEPC_VERSION_MAJOR || minor != SLEPC_VERSION_MINOR) {
    throw Error(PETSC_ERR_ARG_INCOMP, format("This libzolo was built for SLEPc %d.%d, but the program uses "
                                             "%d.%d. Rebuild it with that SLEPC_DIR",
                                             SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR,
                                             static_cast<int>(major), static_cast<int>(minor)));
  }
}

PetscErrorCode forgetRegistration() {
  registered = false;  // PETSc can be started again
  return success;
}

}  // namespace
}  // namespace zolo

PetscErrorCode EPSZoloRegister(void) {
  using namespace zolo;
  if (PetscGlobalRank < 0) {
    // No PETSc call is safe here.
    (void)std::fprintf(stderr,
                       "zolo: the %s PETSc that this library uses has not started. Call SlepcInitialize() "
                       "first, or load the libzolo of the program's own scalar type.\n",
                       isComplex<Scalar> ? "complex" : "real");
    return PETSC_ERR_ORDER;
  }
  return guarded([] {
    if (registered) return;
    refuseOtherBuilds();
    registerPhases();
    Resolvent::registerType();
    Approximate::registerType();
    MultiShiftGmres::registerType();
    EpsContext::registerType();
    call(PetscRegisterFinalize(forgetRegistration));
    registered = true;
  });
}

ZOLO_EXTERN PetscErrorCode PetscDLLibraryRegister_zolo(void) { return EPSZoloRegister(); }
