#include "cli/solve.h"

#include <dlfcn.h>
#include <unistd.h>

#include <array>

#include "petsc/machine.h"
#include "petsc/methods.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

/// Keeps PETSc's message, in place of printing a stack trace.
PetscErrorCode keepMessage(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                           PetscErrorCode code, PetscErrorType type, const char* message, void* kept) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) *static_cast<std::string*>(kept) = message;
  return code;
}

/// OpenBLAS maps a buffer for each thread that calls it, and retries for ever if that fails. Under a limit on
/// the address space, this maps them before the solver takes the room.
void claimBlasBuffers(int threads) {
  constexpr double bufferBytes = 129 << 20;  // on x86-64; other processors take less
  const auto take = reinterpret_cast<void* (*)(int)>(dlsym(RTLD_DEFAULT, "blas_memory_alloc"));
  const auto giveBack = reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT, "blas_memory_free"));
  static int claimed = 0;  // OpenBLAS keeps them
  const double room = addressSpaceLeft();
  if (std::isinf(room) || threads <= claimed || take == nullptr) return;
  if ((threads - claimed) * bufferBytes > room)
    throw Error(
        PETSC_ERR_MEM,
        format("Out of memory: the limit on the address space leaves %.0f MB, and the BLAS maps 128 MB "
               "for each thread. Raise ulimit -v, or run fewer threads",
               room / (1 << 20)));
  std::vector<void*> buffers(claimed = threads);
  for (void*& buffer : buffers) buffer = take(0);
  for (void* buffer : buffers) giveBack(buffer);
}

}  // namespace

std::optional<std::string> failureOf(const std::function<void()>& work) {
  std::string message;
  (void)PetscPushErrorHandler(keepMessage, &message);
  const PetscErrorCode code = guarded(work);
  (void)PetscPopErrorHandler();
  return code == success ? std::nullopt : std::optional(message);
}

std::optional<std::string> optionValue(const char* option) {
  std::array<char, PETSC_MAX_PATH_LEN> text{};
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsGetString(nullptr, nullptr, option, text.data(), text.size(), &given));
  return given ? std::optional<std::string>(text.data()) : std::nullopt;
}

std::string folderForMpi() {
  const char* const given = std::getenv("TMPDIR");
  for (const std::string folder : {given != nullptr && *given != '\0' ? given : "/tmp", "/tmp"}) {
    // Only a trial tells, since root passes any test of the permissions.
    if (std::string trial = folder + "/zolo-XXXXXX";
        mkdtemp(trial.data()) != nullptr && rmdir(trial.c_str()) == 0)
      return folder;
  }
  throw std::runtime_error(
      "MPI needs a temporary folder, and neither TMPDIR nor /tmp can be written. Set TMPDIR to one that can");
}

OwnedEPS createEps() {
  const Comm comm = PETSC_COMM_WORLD;
  PetscInt given = 0;
  call(PetscOptionsGetInt(nullptr, nullptr, "-eps_zolo_threads", &given, nullptr));
  const int threads = given > 0 ? static_cast<int>(given) : availableThreads(comm);
  comm.together([&] { claimBlasBuffers(threads); });
  OwnedEPS eps;
  call(EPSZoloRegister());
  call(EPSCreate(comm, eps.out()));
  call(EPSSetType(eps, EPSZOLO));
  call(EPSZoloSetDropNullSpace(eps, PETSC_TRUE));
  return eps;
}

bool allowingBuckling(EPS eps, const std::function<PetscErrorCode()>& work) {
  EPSProblemType type{};
  call(EPSGetProblemType(eps, &type));
  const PetscErrorCode code = work();
  // Rows that were cleared without their columns are solved only if the pencil is not declared Hermitian.
  if (code == PETSC_ERR_ARG_WRONG && (isGiven("-eps_gen_non_hermitian") || isGiven("-eps_non_hermitian"))) {
    call(EPSSetProblemType(eps, type == EPS_HEP ? EPS_NHEP : EPS_GNHEP));
    call(work());
    return false;
  }
  if (code != PETSC_ERR_ARG_WRONG || type != EPS_GHEP || !hasType(eps, EPSZOLO) ||
      isGiven("-eps_gen_hermitian")) {
    call(code);
    return false;
  }
  call(EPSSetProblemType(eps, EPS_GHIEP));
  call(work());
  return true;
}

std::string nullSpaceWarning(EPS eps) {
  PetscInt dropped = 0;
  if (hasType(eps, EPSZOLO)) call(EPSZoloGetDropNullSpace(eps, nullptr, &dropped));
  if (dropped == 0) return "";
  return format(
      "A and B have a common null space of dimension %d, which is left out by fixing as many unknowns at "
      "zero",
      static_cast<int>(dropped));
}

}  // namespace zolo::cli
