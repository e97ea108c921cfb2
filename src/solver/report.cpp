#include "solver/report.h"

namespace zolo {
namespace {

void viewGaps(PetscViewer viewer, const zolotarev::Gaps& gaps) {
  printLine(viewer,
            format("gaps: (%.9g, %.9g) and (%.9g, %.9g)", gaps.aMinus, gaps.aPlus, gaps.bMinus, gaps.bPlus));
}

void viewDesign(PetscViewer viewer, const zolotarev::Design& design, bool outer, bool givenGaps) {
  if (design.hasRealPole())
    return printLine(viewer, format("pole: %.9g", design.poles.front().position.real()));
  const zolotarev::Orders orders = design.orders();
  if (outer || givenGaps || orders.inner > 1) viewGaps(viewer, design.gaps);
  printLine(viewer, outer ? format("orders: (%d,%d)", orders.inner, orders.outer)
                          : format("inner order: %d, with no outer function", orders.inner));
  if (outer) printLine(viewer, format("filter error: %.1e", design.error()));
  printLine(viewer, "poles, each with its conjugate:");
  for (const zolotarev::Pole& pole : design.poles) {
    printLine(viewer, format("  %.9g%+.9gi", pole.position.real(), pole.position.imag()));
  }
}

void viewRoute(PetscViewer viewer, const Report& report, EPSZoloOperator forced) {
  const Route& route = report.route;
  printLine(viewer, "operator: " + describe(report.lastStage()));
  for (int k = 0; k < sizeOf(route) && route.size() > 1; ++k)
    printLine(viewer, format("  stage %d, by %s: ", k + 1, nameOf(route[k].extraction)) + describe(route[k]));
  if (route.empty() ||
      std::any_of(route.begin(), route.end(), [&](const Stage& s) { return obeys(s, forced); }))
    return;
  printLine(viewer, forced == EPS_ZOLO_OPERATOR_PRECONDITIONER
                        ? "the forced operator could not serve: its matrix is not definite"
                        : "the forced operator could not serve: the wanted values lie too close together");
}

void viewPreconditionedWork(PetscViewer viewer, const Report& report) {
  const Work& work = report.work;
  printLine(viewer, format("threads: %d on each rank", report.plan.resources.threads));
  printLine(viewer, format("forecast: %.0f MB on each rank", report.plan.bytes / (1 << 20)));
  printLine(viewer, format("factorizations: %.0f in single precision", work.factorizations));
  printLine(viewer, format("LOBPCG steps: %d on %d columns; CG steps: %d", work.steps, work.panel,
                           report.curvatureSteps));
  printLine(viewer, format("preconditioned columns: %.0f, %.1f per eigenpair", work.solves,
                           work.solves / std::max(report.count, 1)));
}

void viewWork(PetscViewer viewer, const Report& report) {
  const Work& work = report.work;
  printLine(viewer, format("back end: %s%s, backward error %.1e", nameOf(report.plan.backend),
                           work.fellBack ? " (fell back to mumps)" : "", work.backwardError));
  printLine(viewer, format("factorizations: %.0f shifted, %d for inertia", work.factorizations, work.counts));
  printLine(viewer, format("%s steps: %d on panels of %d columns, at most %d on one",
                           report.appliesFilter() ? "GMRES" : "Lanczos", work.steps,
                           std::max(report.plan.blockSize, work.panel), work.longestRun));
  if (work.outerOrder > 0)
    printLine(viewer, format("the filter of the certificate: outer order %d, %d steps of multi-shift GMRES",
                             work.outerOrder, work.proofSteps));
  if (work.degree > 0)
    return printLine(viewer,
                     format("polynomial: degree up to %d, %.0f products in all", work.degree, work.products));
  printLine(viewer, format("shifted solves: %.0f, %.1f per eigenpair", work.solves,
                           work.solves / std::max(report.count, 1)));
}

}  // namespace

int Report::digits() const {
  constexpr double all = std::numeric_limits<double>::digits10;
  return static_cast<int>(rounding > 0 ? std::clamp(std::log10(largest / rounding), 0.0, all) : all);
}

bool Report::appliesFilter() const {
  return std::any_of(route.begin(), route.end(),
                     [](const Stage& stage) { return stage.extraction == ExtractionKind::filter; });
}

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report) {
  const char* chosen = options.usesFilter() ? "filter" : "krylov";
  printLine(viewer, format("extraction: %s", report ? nameOf(report->lastStage().extraction) : chosen));
  if (!options.check) printLine(viewer, "the costly checks of the pencil are off");
  if (!report) {
    if (options.gaps) viewGaps(viewer, *options.gaps);
    return printLine(viewer, "not set up yet");
  }
  for (const std::string& note : report->notes) printLine(viewer, note);
  printLine(viewer,
            format("count: %d eigenvalues, %s", report->count,
                   report->certified() ? format("certified by %s", nameOf(report->certificate)).c_str()
                                       : "not certified"));
  if (report->rounding > report->tolerance * report->largest)
    printLine(
        viewer,
        format("rounding the entries can move an eigenvalue by %.1e, which leaves %d digits of the largest",
               report->rounding, report->digits()));
  const bool byCurvature = report->certificate == CertificateKind::conjugateGradients;
  if (report->copiesLeft > 0)
    printLine(viewer, format("copies of the last eigenvalue left out: %s%d", byCurvature ? "at least " : "",
                             report->copiesLeft));
  viewRoute(viewer, *report, options.op);
  if (byCurvature) return viewPreconditionedWork(viewer, *report);
  const Plan& plan = report->plan;
  printLine(viewer, format("partitions: %d, each of %d ranks in %d teams", plan.partitions,
                           plan.resources.share(plan.partitions).ranks, plan.teams()));
  if (plan.resources.whyApart != nullptr)
    printLine(viewer, format("the ranks of a node do not share their factors: %s", plan.resources.whyApart));
  printLine(viewer, format("threads: %d on each rank", plan.resources.threads));
  printLine(viewer, format("forecast: %.0f MB on each rank, %.2g s for the slices", plan.bytes / (1 << 20),
                           plan.seconds));
  if (report->slices > 0 || report->route.empty())
    printLine(viewer, format("slices: %d%s", report->slices,
                             report->slices > 1 ? "; the operator shown is the latest" : ""));
  if (!report->designs.empty())
    viewDesign(viewer, report->designs.back(), report->appliesFilter(), options.gaps.has_value());
  viewWork(viewer, *report);
}

}  // namespace zolo
