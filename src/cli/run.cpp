#include "cli/run.h"

#include <unistd.h>

#include <cerrno>
#include <cstring>

#include "cli/arguments.h"
#include "cli/modal.h"
#include "cli/output.h"
#include "cli/output_file.h"
#include "cli/progress.h"
#include "cli/request.h"
#include "cli/text.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

std::vector<std::string> outputsOf(const Arguments& arguments) {
  std::vector<std::string> paths;
  for (const char* option : {"-values", "-vectors", "-plot", "-report"}) {
    if (arguments.has(option)) paths.push_back(arguments.text(option));
  }
  return paths;
}

void checkOnFirstRank(Comm comm, const std::vector<std::string>& outputs, const Arguments& arguments) {
  std::vector<std::string> inputs = arguments.files;
  inputs.insert(inputs.end(), {arguments.text("-dofs"), arguments.text("-mesh")});
  comm.onFirst([&] { checkOutputs(outputs, inputs); });
}

Answer solve(EPS eps, bool countOnly, const std::optional<Translations>& translations) {
  const double start = MPI_Wtime();
  const auto ends = intervalOf(eps).value_or(std::pair(0.0, 0.0));
  PetscInt count = 0;
  const bool buckling = allowingBuckling(
      eps, [&] { return countOnly ? EPSZoloCount(eps, ends.first, ends.second, &count) : EPSSetUp(eps); });
  if (!countOnly) call(EPSSolve(eps));
  const double seconds = MPI_Wtime() - start;
  Answer answer = countOnly ? Answer() : Answer::of(eps);
  if (countOnly) answer.wanted = static_cast<int>(count);
  EPSProblemType type{};
  call(EPSGetProblemType(eps, &type));
  if (translations && !countOnly && type != EPS_GHIEP) translations->weigh(eps, answer);
  if (buckling)
    answer.notes.emplace_back(
        "B is not positive semidefinite, so the pair is solved as in buckling; the eigenvalues are load "
        "factors");
  if (const std::string warning = nullSpaceWarning(eps); !warning.empty())
    answer.warnings.push_back(warning + ". Pass -eps_zolo_drop_null_space 0 to refuse such a pencil");
  answer.solveSeconds = seconds;
  return answer;
}

/// At least `fewest` modes.
Answer solveForShare(EPS eps, const std::optional<Translations>& translations, double share, int fewest) {
  for (double seconds = 0;;) {
    PetscInt asked = 0;
    call(EPSGetDimensions(eps, &asked, nullptr, nullptr));
    Answer answer = solve(eps, false, translations);
    seconds = answer.solveSeconds += seconds;
    if (!answer.totalMass)
      throw Error(PETSC_ERR_USER_INPUT, "-mass_fraction needs a semidefinite mass matrix; check M");
    if (!answer.converged) return answer;
    if (const std::optional<int> enough = modesForShare(answer, share, sizeOf(answer.modes) < asked)) {
      answer.modes.resize(answer.wanted = std::min(std::max(*enough, fewest), sizeOf(answer.modes)));
      return answer;
    }
    call(EPSSetDimensions(eps, 2 * asked, PETSC_DECIDE, PETSC_DECIDE));
  }
}

Answer answerRequest(EPS eps, const Arguments& arguments, const LoadedPencil& pencil) {
  std::optional<Translations> translations;
  if (pencil.weighed) translations.emplace(pencil);
  const bool countOnly = arguments.flag("-count", false), byShare = arguments.has("-mass_fraction");
  if (byShare && !translations)
    throw Error(PETSC_ERR_USER_INPUT,
                "-mass_fraction needs K, M and the direction of each row; give both, and -dofs job.dof");
  const int fewest = arguments.has("-modes") ? static_cast<int>(arguments.numbers("-modes")[0]) : 1;
  Answer answer = byShare ? solveForShare(eps, translations, arguments.numbers("-mass_fraction")[0], fewest)
                          : solve(eps, countOnly, translations);
  answer.inHertz = isInHertz(arguments);
  answer.notes.insert(answer.notes.begin(), pencil.notes.begin(), pencil.notes.end());
  if (countOnly) return answer;
  for (const std::string& note : notesOnFormats(arguments)) answer.notes.push_back(note);
  if (const std::string warning = instabilityWarning(answer); answer.inHertz && !warning.empty())
    answer.warnings.push_back(warning);
  const auto ends = intervalOf(eps);
  if (isGiven("-eps_zolo_indices") || asksForModes(arguments) ||
      (ends && !isGiven("-rg_type") && (answer.inHertz || arguments.has("-report")))) {
    PetscInt first = 0;
    const bool isFree = ends && std::isinf(ends->first);
    if (answer.status() == complete && (answer.affordsCounts || isFree) &&
        EPSZoloGetFirstIndex(eps, &first) == success)
      answer.firstIndex = static_cast<int>(first);
  }
  return answer;
}

std::string summaryOf(const Answer& answer) {
  const int found = sizeOf(answer.modes);
  if (!answer.converged)
    return format("INCOMPLETE: %d of %d eigenvalues in %.2f s (%s)\n", found, answer.wanted,
                  answer.solveSeconds, answer.reason.c_str());
  return format("%s: %d eigenvalues in %.2f s\n", answer.certified ? "complete" : "NOT CERTIFIED", found,
                answer.solveSeconds);
}

void print(Comm comm, const std::string& text) {
  comm.onFirst([&] {
    if (std::fputs(text.c_str(), PETSC_STDOUT) < 0 || std::fflush(PETSC_STDOUT) != 0)
      throw Error(PETSC_ERR_FILE_WRITE,
                  std::string("standard output cannot be written: ") + std::strerror(errno));
  });
}

void remark(Comm comm, const char* kind, const std::vector<std::string>& lines) {
  for (const std::string& line : lines) {
    if (comm.rank() == 0) (void)std::fprintf(stderr, "zolo-eigs: %s: %s\n", kind, printable(line).c_str());
  }
}

void writeResults(EPS eps, const Arguments& arguments, const LoadedPencil& pencil, const Answer& answer) {
  const Comm comm = PETSC_COMM_WORLD;
  if (arguments.has("-values"))
    writeWhole(comm, arguments.text("-values"), valuesAs(arguments.text("-values"), answer));
  if (arguments.has("-vectors")) writeVectors(eps, answer, pencil, arguments.text("-vectors"));
  if (arguments.has("-plot"))
    writeWhole(comm, arguments.text("-plot"), answer.inHertz ? modalPlot(answer) : filterPlot(eps, answer));
}

/// A rank that runs out of memory alone cannot always tell the others, which would wait for it. When it
/// exits, the launcher ends them.
[[noreturn]] void exitForLackOfMemory() {
  (void)std::fputs("zolo-eigs: Out of memory. Use more nodes, a higher ulimit -v, or a smaller -eps_ncv\n",
                   stderr);
  std::_Exit(failed);
}

void setPencil(EPS eps, const LoadedPencil& pencil) {
  call(EPSSetOperators(eps, pencil.a.matrix, pencil.b.matrix));
  if (solverType() != EPSZOLO) call(EPSSetFromOptions(eps));
  EPSProblemType declared{};
  call(EPSGetProblemType(eps, &declared));
  if (declared != EPS_GHIEP) call(EPSSetProblemType(eps, pencil.b.matrix ? EPS_GHEP : EPS_HEP));
}

}  // namespace

Status run(Arguments arguments) {
  const Comm comm = PETSC_COMM_WORLD;
  arguments.complete(optionValue);
  if (!arguments.fault.empty()) throw Error(PETSC_ERR_USER_INPUT, arguments.fault);
  LoadedPencil pencil;  // outlives the solver, which borrows its arrays
  const OwnedEPS eps = createSolver(arguments);
  if (arguments.has("-version")) print(comm, versionText());
  if (arguments.has("-help_all") && arguments.files.empty()) return complete;
  if (solverType() == EPSZOLO) refuseMistypedOptions(arguments);
  checkRequest(arguments);
  std::vector<std::string> outputs = outputsOf(arguments);
  checkOnFirstRank(comm, outputs, arguments);

  ProgressLine progress(
      eps, comm.any(comm.rank() == 0 && arguments.flag("-progress", isatty(STDERR_FILENO) == 1)));
  progress.announce("reading");
  const double start = MPI_Wtime();
  pencil = loadPencil(comm, arguments);
  const double readSeconds = MPI_Wtime() - start;
  if (pencil.labelled && arguments.has("-vectors") && !pencil.asGrid) {
    if (const std::string labels = labelsPathFor(arguments.text("-vectors")); !labels.empty())
      outputs.push_back(labels);
    checkOnFirstRank(comm, outputs, arguments);
  }
  setPencil(eps, pencil);
  if (solverType() != EPSZOLO) refuseMistypedOptions(arguments);  // it has read its options only now
  if (comm.size() > 1) std::set_new_handler(exitForLackOfMemory);

  const bool countOnly = arguments.flag("-count", false);
  progress.startSolving();
  Answer answer = answerRequest(eps, arguments, pencil);
  progress.clear();
  answer.readSeconds = readSeconds;
  for (const std::string& warning : warningsAboutRequest(eps, arguments)) answer.warnings.push_back(warning);
  remark(comm, "note", answer.notes);
  if (countOnly) {
    if (outputs.size() > (arguments.has("-report") ? 1U : 0U))
      answer.warnings.emplace_back("-count writes no values, vectors or plot");
  } else {
    if (arguments.flag("-table", true)) print(comm, tableOf(answer));
    writeResults(eps, arguments, pencil, answer);
    if (answer.status() == complete && answer.affordsCounts && intervalOf(eps) && !isGiven("-rg_type") &&
        arguments.flag("-check_ends", true)) {
      progress.announce("looking beyond the ends");
      for (const std::string& warning : warningsAboutEnds(eps, answer)) answer.warnings.push_back(warning);
      progress.clear();
    }
  }
  warnOfUnusedOptions(arguments, answer.warnings);
  remark(comm, "warning", answer.warnings);
  if (arguments.has("-report")) writeWhole(comm, arguments.text("-report"), reportOf(eps, arguments, answer));
  print(comm, countOnly ? format("%d\n", answer.wanted) : summaryOf(answer));
  return answer.status();
}

}  // namespace zolo::cli
