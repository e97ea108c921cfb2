// zolo-eigs: the eigenvalues of matrices in files.
#include <array>
#include <optional>

#include "cli/arguments.h"
#include "cli/load.h"
#include "cli/matrix_file.h"
#include "cli/output.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

constexpr const char* usage = R"(Usage: zolo-eigs A.mtx [B.mtx] -eps_interval a,b [options]

Finds every eigenvalue of A x = lambda B x in [a,b], for Hermitian A and semidefinite B.
Files are Matrix Market or PETSc binary, plain or gzipped.

  -values FILE    write the eigenvalues, one a line
  -max_rows N     refuse larger matrices (default 50000000)
  -eps_tol T      the tolerance (default 1e-8)
  -help_all       list every option of the solver

Examples:
  zolo-eigs K.mtx M.mtx -eps_interval 0,4e6 -values modes.txt
  mpiexec -n 4 zolo-eigs H.mtx.gz -eps_interval -inf,-0.2

Exit status: 0 for a complete answer, 1 for an incomplete one, 2 for an error.
)";

enum Status { complete = 0, incomplete = 1, failed = 2 };

using OwnedEPS = Handle<EPS, EPSDestroy>;

std::optional<std::string> fileOption(const char* name) {
  std::array<char, PETSC_MAX_PATH_LEN> text{};
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsGetString(nullptr, nullptr, name, text.data(), text.size(), &given));
  if (given && text[0] == '\0') throw Error(PETSC_ERR_USER_INPUT, format("%s needs a file name", name));
  return given ? std::optional<std::string>(text.data()) : std::nullopt;
}

OwnedEPS createSolver(Comm comm) {
  OwnedEPS eps;
  call(EPSZoloRegister());
  call(EPSCreate(comm, eps.out()));
  call(EPSSetType(eps, EPSZOLO));
  call(EPSSetFromOptions(eps));
  return eps;
}

void loadPencil(EPS eps, const std::vector<std::string>& files) {
  const Comm comm = PetscObjectComm(asObject(eps));
  PetscInt maxRows = defaultMaxRows;
  call(PetscOptionsGetInt(nullptr, nullptr, "-max_rows", &maxRows, nullptr));
  std::array<OwnedMat, 2> matrices;
  std::array<PetscInt, 2> sizes{};
  for (int k = 0; k < sizeOf(files); ++k) {
    matrices[k] = loadMatrix(comm, files[k],
                             static_cast<int>(std::min<PetscInt>(maxRows, std::numeric_limits<int>::max())));
    call(MatGetSize(matrices[k], &sizes[k], nullptr));
  }
  if (files.size() == 2 && sizes[0] != sizes[1]) {
    throw Error(PETSC_ERR_ARG_SIZ,
                format("%s has %d rows, but %s has %d; A and B must be the same size", files[0].c_str(),
                       static_cast<int>(sizes[0]), files[1].c_str(), static_cast<int>(sizes[1])));
  }
  call(EPSSetOperators(eps, matrices[0], matrices[1]));
  call(EPSSetProblemType(eps, files.size() == 2 ? EPS_GHEP : EPS_HEP));
}

Status summarize(EPS eps, double seconds) {
  PetscInt found = 0, wanted = 0;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  call(EPSGetConverged(eps, &found));
  call(EPSGetDimensions(eps, &wanted, nullptr, nullptr));
  call(EPSGetConvergedReason(eps, &reason));
  const bool whole = reason == EPS_CONVERGED_TOL;
  const std::string line =
      whole ? format("complete: %d eigenvalues in %.2f s", static_cast<int>(found), seconds)
            : format("INCOMPLETE: %d of %d eigenvalues in %.2f s (%s)", static_cast<int>(found),
                     static_cast<int>(wanted), seconds, EPSConvergedReasons[reason]);
  call(PetscPrintf(PetscObjectComm(asObject(eps)), "%s\n", line.c_str()));
  return whole ? complete : incomplete;
}

Status run(const std::vector<std::string>& files) {
  const OwnedEPS eps = createSolver(PETSC_COMM_WORLD);
  PetscBool help = PETSC_FALSE;
  call(PetscOptionsHasHelp(nullptr, &help));
  if (help && files.empty()) return complete;
  if (files.empty() || files.size() > 2) {
    throw Error(PETSC_ERR_USER_INPUT,
                "give one or two matrix files: zolo-eigs A.mtx [B.mtx] -eps_interval a,b; see -help");
  }
  const std::optional<std::string> values = fileOption("-values");
  loadPencil(eps, files);
  const double start = MPI_Wtime();
  call(EPSSolve(eps));
  const double seconds = MPI_Wtime() - start;
  printTable(eps);
  if (values) writeValues(eps, *values);
  return summarize(eps, seconds);
}

/// Keeps PETSc's message, in place of printing a stack trace.
PetscErrorCode keepMessage(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/, const char* /*file*/,
                           PetscErrorCode code, PetscErrorType type, const char* message, void* kept) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) *static_cast<std::string*>(kept) = message;
  return code;
}

Status runReportingErrors(const std::vector<std::string>& files) {
  std::string message;
  (void)PetscPushErrorHandler(keepMessage, &message);
  Status status = failed;
  if (guarded([&] { status = run(files); }) != success) {
    (void)PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "zolo-eigs: %s\n", message.c_str());
  }
  (void)PetscPopErrorHandler();
  return status;
}

}  // namespace
}  // namespace zolo::cli

int main(int argc, char** argv) try {
  using namespace zolo::cli;
  Arguments arguments(argc, argv);
  if (arguments.shortHelp) return std::fputs(usage, stdout) < 0 ? failed : complete;
  if (!zolo::isComplex<zolo::Scalar>) handOverComplexFiles(arguments, argv);
  int count = zolo::sizeOf(arguments.options) - 1;
  char** options = arguments.options.data();
  if (SlepcInitialize(&count, &options, nullptr, usage) != zolo::success) return failed;
  const Status status = runReportingErrors(arguments.files);
  return SlepcFinalize() == zolo::success ? status : failed;
} catch (const std::exception& error) {
  (void)std::fprintf(stderr, "zolo-eigs: %s\n", error.what());
  return zolo::cli::failed;
}
