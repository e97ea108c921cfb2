// zolo-eigs: the eigenvalues of matrices in files.
#include <unistd.h>

#include <array>
#include <optional>

#include "cli/arguments.h"
#include "cli/load.h"
#include "cli/output.h"
#include "formats/matrix_file.h"
#include "petsc/methods.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

constexpr const char* usage = R"(Usage: zolo-eigs A.mtx [B.mtx] -eps_interval a,b [options]

Finds every eigenvalue of A x = lambda B x in [a,b], for Hermitian A and semidefinite B.
Files are Matrix Market or PETSc binary, plain or gzipped.

  -eps_nev K      in place of an interval, with -eps_smallest_real, -eps_largest_real or -eps_target T
  -count          only count the eigenvalues in the interval
  -values FILE    write the eigenvalues, one a line, ascending
  -vectors FILE   write their vectors: Matrix Market if FILE ends in .mtx, else PETSc binary
  -plot FILE      draw the filter over the eigenvalues, as SVG
  -max_rows N     refuse larger matrices (default 50000000)
  -eps_tol T      the tolerance (default 1e-8)
  -help_all       list every option of the solver

Examples:
  zolo-eigs K.mtx M.mtx -eps_interval 0,4e6 -values modes.txt -vectors modes.mtx
  zolo-eigs K.mtx M.mtx -eps_nev 20 -eps_smallest_real
  zolo-eigs H.mtx.gz -eps_interval -inf,-0.2 -count
  mpiexec -n 4 zolo-eigs H.mtx.gz -eps_interval -inf,-0.2

Exit status: 0 for a complete answer, 1 for an incomplete or uncertified one, 2 for an error.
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
  PetscInt maxRows = formats::defaultMaxRows;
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
  EPSProblemType declared{};
  call(EPSGetProblemType(eps, &declared));
  if (declared != EPS_GHIEP) call(EPSSetProblemType(eps, files.size() == 2 ? EPS_GHEP : EPS_HEP));
}

Status summarize(EPS eps, double seconds) {
  PetscInt found = 0, wanted = 0;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  call(EPSGetConverged(eps, &found));
  call(EPSGetDimensions(eps, &wanted, nullptr, nullptr));
  call(EPSGetConvergedReason(eps, &reason));
  PetscBool certified = PETSC_FALSE;
  if (hasType(eps, EPSZOLO)) call(EPSZoloGetCertified(eps, &certified));
  const bool whole = reason == EPS_CONVERGED_TOL && certified;
  const std::string line =
      reason != EPS_CONVERGED_TOL
          ? format("INCOMPLETE: %d of %d eigenvalues in %.2f s (%s)", static_cast<int>(found),
                   static_cast<int>(wanted), seconds, EPSConvergedReasons[reason])
          : format("%s: %d eigenvalues in %.2f s", whole ? "complete" : "NOT CERTIFIED",
                   static_cast<int>(found), seconds);
  call(PetscPrintf(PetscObjectComm(asObject(eps)), "%s\n", line.c_str()));
  return whole ? complete : incomplete;
}

bool isGiven(const char* option) {
  PetscBool given = PETSC_FALSE;
  call(PetscOptionsHasName(nullptr, nullptr, option, &given));
  return given == PETSC_TRUE;
}

Status printCount(EPS eps) {
  PetscReal a = 0, b = 0;
  PetscInt count = 0;
  call(EPSGetInterval(eps, &a, &b));
  call(EPSZoloCount(eps, a, b, &count));
  call(PetscPrintf(PETSC_COMM_WORLD, "%d\n", static_cast<int>(count)));
  return complete;
}

PetscErrorCode showProgress(EPS eps, PetscInt /*pass*/, PetscInt found, Scalar* /*re*/, Scalar* /*im*/,
                            PetscReal* /*errors*/, PetscInt /*estimates*/, void* /*context*/) {
  PetscInt wanted = 0;
  PetscCall(EPSGetDimensions(eps, &wanted, nullptr, nullptr));
  return PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "\r%d of %d eigenvalues found", static_cast<int>(found),
                      static_cast<int>(std::max(wanted, found)));
}

/// Returns the seconds that it took.
double solve(EPS eps) {
  const Comm comm = PETSC_COMM_WORLD;
  const bool onTerminal = comm.any(comm.rank() == 0 && isatty(STDERR_FILENO) == 1);
  if (onTerminal) call(EPSMonitorSet(eps, showProgress, nullptr, nullptr));
  if (onTerminal) call(PetscFPrintf(comm, PETSC_STDERR, "counting"));
  const double start = MPI_Wtime();
  const PetscErrorCode code = EPSSolve(eps);
  if (onTerminal) call(PetscFPrintf(comm, PETSC_STDERR, "\r\033[K"));
  call(code);
  return MPI_Wtime() - start;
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
  if (!isGiven("-eps_interval") && (isGiven("-count") || !isGiven("-eps_nev"))) {
    throw Error(PETSC_ERR_USER_INPUT,
                "say which eigenvalues you want: -eps_interval a,b, or (without -count) -eps_nev K");
  }
  const std::optional<std::string> values = fileOption("-values"), vectors = fileOption("-vectors"),
                                   plot = fileOption("-plot");
  loadPencil(eps, files);
  if (isGiven("-count")) return printCount(eps);
  const double seconds = solve(eps);
  printTable(eps);
  if (values) writeValues(eps, *values);
  if (vectors) writeVectors(eps, *vectors);
  if (plot) writePlot(eps, *plot);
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
