// zolo-eigs: the eigenvalues of matrices in files.
#include <unistd.h>

#include <csignal>

#include "cli/load.h"
#include "cli/output.h"
#include "cli/run.h"
#include "cli/solve.h"
#include "cli/text.h"
#include "cli/worker.h"
#include "petsc/machine.h"

namespace zolo::cli {
namespace {

constexpr const char* usage = R"(Usage: zolo-eigs K M -modes N [options]
       zolo-eigs A [B] -eps_interval a,b [options]

Finds the lowest eigenvalues of A x = lambda B x, or all in [a,b], for Hermitian A and
semidefinite B, or for a buckling pair.
FILE:NAME picks one matrix of several, and - is standard input.
Formats are told from the contents: Matrix Market, Harwell- and Rutherford-Boeing (ANSYS),
Abaqus, CalculiX, Nastran DMIG and OUTPUT4, FreeFEM, FEAST, Octave, triplets, dense text,
SciPy .npz, NumPy .npy, MATLAB .mat and PETSc binary; plain, or packed by gzip, bzip2, xz,
zstd, tar or zip.

  -modes N        the lowest N modes of K and M, in hertz; with -hz a,b, of that band
  -dofs FILE      the node.direction of each row, as in CalculiX's .dof; adds effective masses
  -mass_fraction F  as many modes as have this share of the mass in each direction
  -mesh FILE      the input deck of Abaqus or CalculiX, for those masses and -vectors modes.vtu
  -hz a,b         the interval in hertz, for K and M; adds a column of frequencies
  -eps_nev K      in place of an interval, with -eps_smallest_real, -eps_largest_real or -eps_target T
  -eps_zolo_indices i,j  in place of either: the eigenvalues with these numbers, from 1
  -count          only count the eigenvalues in the interval
  -eps_tol T      the tolerance (default 1e-8)
  -values FILE    write the eigenvalues, ascending: .csv, .npy, or else one a line
  -vectors FILE   write their vectors: .csv, .npy, .mtx, .vtu, or else PETSc binary
  -report FILE    write the request, values, errors, certificate, times and versions as JSON
  -plot FILE      draw the frequencies and masses, or else the eigenvalues, as SVG
  -table 0        print the summary alone
  -progress 0|1   show phases and time left (default: on a terminal)
  -check_ends 0   do not look for eigenvalues just outside the interval
  -mirror 0       do not complete a lone triangle
  -max_rows N     refuse larger matrices (default 50000000)
  -max_entries N  refuse files with more entries (default: what fits in memory)
  -version        print the versions
  -help_all       list every option of the solver

Examples:
  zolo-eigs job.sti job.mas -modes 10 -dofs job.dof -mesh job.inp -vectors modes.vtu
  zolo-eigs K.mtx M.mtx -eps_interval 0,4e6 -values modes.txt -vectors modes.mtx
  zolo-eigs model.pch:KAAX model.pch:MAAX -hz 0,500 -vectors modes.csv
  zolo-eigs K.mtx M.mtx -eps_nev 20 -eps_smallest_real
  zolo-eigs H.mtx.gz -eps_interval -inf,-0.2 -count
  mpiexec -n 4 zolo-eigs H.npz -eps_interval -inf,-0.2

Exit status: 0 for a complete answer, 1 for an incomplete or uncertified one, 2 for an error.
)";

Status runReportingErrors(const Arguments& arguments) {
  Status status = failed;
  if (const std::optional<std::string> message = failureOf([&] { status = run(arguments); }))
    (void)PetscFPrintf(PETSC_COMM_WORLD, PETSC_STDERR, "zolo-eigs: %s\n", printable(*message).c_str());
  return status;
}

/// Before main(), OpenBLAS starts threads that each map 128 MB, or try for ever. Under a limit on the address
/// space they could leave the solver no room, and exit() would wait for them.
void restartWithSerialBlas(char** argv) {
  const char* threads = std::getenv("OPENBLAS_NUM_THREADS");
  if (std::isinf(addressSpaceLeft()) || (threads != nullptr && std::string(threads) == "1")) return;
  setenv("OPENBLAS_NUM_THREADS", "1", 1);
  execv("/proc/self/exe", argv);
}

Status runWithSlepc(const Arguments& arguments, const char* program) {
  std::vector<std::string> words{program};
  if (arguments.fault.empty())
    words.insert(words.end(), arguments.forPetsc.begin(), arguments.forPetsc.end());
  if (arguments.has("-help_all")) words.emplace_back("-help");
  std::vector<char*> pointers(words.size() + 1, nullptr);
  std::transform(words.begin(), words.end(), pointers.begin(), [](std::string& word) { return word.data(); });
  int count = sizeOf(words);
  char** options = pointers.data();
  const char* const given = std::getenv("TMPDIR");
  const std::string own = given != nullptr ? given : "";
  setenv("TMPDIR", folderForMpi().c_str(), 1);
  if (SlepcInitialize(&count, &options, nullptr, usage) != success) return failed;
  setenv("TMPDIR", own.c_str(), 1);  // a file that the user has sent elsewhere must not fill /tmp
  // A closed pipe then fails the write, which removes the temporary file and gives a message.
  (void)std::signal(SIGPIPE, SIG_IGN);
  const Status status = runReportingErrors(arguments);
  return SlepcFinalize() == success ? status : failed;
}

}  // namespace
}  // namespace zolo::cli

int main(int argc, char** argv) try {
  using namespace zolo::cli;
  restartWithSerialBlas(argv);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);  // without mpiexec, Open MPI then starts no daemon
  setenv("BLIS_NUM_THREADS", "1", 1);                 // Debian's BLIS can be told in no other way
  if (argc == 2 && std::string(argv[1]) == workerOption) serve(Channel(STDIN_FILENO));
  const Arguments arguments({argv + 1, argv + argc});
  if (arguments.has("-help") || (arguments.has("-version") && arguments.files.empty()))
    return std::fputs(arguments.has("-help") ? usage : versionText().c_str(), stdout) < 0 ? failed : complete;
  (void)std::signal(SIGXFSZ, SIG_IGN);  // a file that grows too large then fails with a message
  if (!zolo::isComplex<zolo::Scalar> && arguments.fault.empty()) handOverComplexFiles(arguments, argv);
  return runWithSlepc(arguments, argv[0]);
} catch (const std::exception& error) {
  (void)std::fprintf(stderr, "zolo-eigs: %s\n", zolo::cli::printable(error.what()).c_str());
  return zolo::cli::failed;
}
