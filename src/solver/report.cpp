#include "solver/report.h"

namespace zolo {
namespace {

void viewGaps(PetscViewer viewer, const zolotarev::Gaps& gaps) {
  printLine(viewer,
            format("gaps: (%.9g, %.9g) and (%.9g, %.9g)", gaps.aMinus, gaps.aPlus, gaps.bMinus, gaps.bPlus));
}

void viewDesign(PetscViewer viewer, const zolotarev::Design& design) {
  if (design.hasRealPole())
    return printLine(viewer, format("pole: %.9g", design.poles.front().position.real()));
  viewGaps(viewer, design.gaps);
  printLine(viewer, format("orders: (%d,%d)", design.orders().inner, design.orders().outer));
  printLine(viewer, format("filter error: %.1e", design.error()));
  printLine(viewer, "poles, each with its conjugate:");
  for (const zolotarev::Pole& pole : design.poles) {
    printLine(viewer, format("  %.9g%+.9gi", pole.position.real(), pole.position.imag()));
  }
}

void viewOperators(PetscViewer viewer, const Report& report) {
  std::string shifts;
  for (const double shift : report.shifts) shifts += format("%s%.9g", shifts.empty() ? "" : ", ", shift);
  if (!report.designs.empty())
    printLine(viewer, report.designs.back().hasRealPole() ? "operator: a real pole inside the slice"
                                                          : "operator: Zolotarev pole pairs");
  if (!shifts.empty())
    printLine(
        viewer,
        (report.designs.empty() ? "operator: real shift at " : "located from a real shift at ") + shifts);
}

void viewWork(PetscViewer viewer, const Report& report) {
  const Work& work = report.work;
  printLine(viewer, format("back end: %s%s, backward error %.1e", nameOf(report.plan.backend),
                           work.fellBack ? " (fell back to mumps)" : "", work.backwardError));
  printLine(viewer, format("factorizations: %.0f shifted, %d for inertia", work.factorizations, work.counts));
  printLine(viewer, format("GMRES steps: %d on panels of %d columns, at most %d on one", work.steps,
                           std::max(report.plan.blockSize, work.panel), work.longestRun));
  printLine(viewer, format("shifted solves: %.0f, %.1f per eigenpair", work.solves,
                           work.solves / std::max(report.count, 1)));
}

}  // namespace

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report) {
  printLine(viewer,
            format("extraction: %s", options.extraction == EPS_ZOLO_EXTRACTION_FILTER ? "filter" : "krylov"));
  if (!options.check) printLine(viewer, "the costly checks of the pencil are off");
  if (!report) {
    if (options.gaps) viewGaps(viewer, *options.gaps);
    return printLine(viewer, "not set up yet");
  }
  for (const std::string& note : report->notes) printLine(viewer, note);
  printLine(viewer,
            format("count: %d eigenvalues, %s", report->count,
                   report->certified ? "certified by inertia" : "not certified") +
                (report->estimate ? format("; the stochastic estimate was %d", *report->estimate) : ""));
  if (report->copiesLeft > 0)
    printLine(viewer, format("copies of the last eigenvalue left out: %d", report->copiesLeft));
  viewOperators(viewer, *report);
  const Plan& plan = report->plan;
  printLine(viewer,
            format("partitions: %d, each of %d ranks in %d teams", plan.partitions,
                   report->ranks / plan.partitions, plan.teamsAmong(report->ranks / plan.partitions)));
  printLine(viewer, format("threads: %d on each rank", plan.threads));
  printLine(viewer, format("forecast: %.0f MB on each rank, %.2g s for the slices", plan.bytes / (1 << 20),
                           plan.seconds));
  if (report->slices > 0 || report->shifts.empty())
    printLine(viewer, format("slices: %d%s", report->slices,
                             report->slices > 1 ? "; the filter shown is the latest" : ""));
  if (!report->designs.empty()) viewDesign(viewer, report->designs.back());
  viewWork(viewer, *report);
}

}  // namespace zolo
