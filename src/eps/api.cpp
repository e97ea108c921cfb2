// The public calls of slepcepszolo.h.
#include "eps/context.h"
#include "solver/count.h"
#include "solver/projector.h"

using namespace zolo;

// NOLINTBEGIN(modernize-avoid-c-arrays): PETSc's format for the names of an enumeration
const char* const EPSZoloOperators[] = {"AUTO",           "POLES", "REAL_POLE",       "POLYNOMIAL",
                                        "PRECONDITIONER", "DENSE", "EPSZoloOperator", "EPS_ZOLO_OPERATOR_",
                                        nullptr};
const char* const EPSZoloExtractions[] = {"KRYLOV", "FILTER", "EPSZoloExtraction", "EPS_ZOLO_EXTRACTION_",
                                          nullptr};
const char* const EPSZoloCertificates[] = {
    "AUTO", "INERTIA", "FILTER", "EPSZoloCertificate", "EPS_ZOLO_CERTIFICATE_", nullptr};
const char* const EPSZoloSolvers[] = {"AUTO",          "SUPERNODAL",       "MUMPS", "SUPERLU_DIST", "KSP",
                                      "EPSZoloSolver", "EPS_ZOLO_SOLVER_", nullptr};
// NOLINTEND(modernize-avoid-c-arrays)

namespace {

using State = TypeState<EpsContext, EPS>;

template <class Change>
PetscErrorCode set(EPS eps, Change change, const char* function = __builtin_FUNCTION()) {
  return State::change(
      eps, [&](EpsContext& context) { change(context.changeOptions()); }, function);
}

template <class Read>
PetscErrorCode get(EPS eps, Read read, const char* function = __builtin_FUNCTION()) {
  return guarded([&] { read(State::require(eps).options()); }, function);
}

/// 0 for an automatic choice.
int bounded(PetscInt value, int largest, const char* what) {
  if (value == PETSC_DECIDE || value == PETSC_DEFAULT) return 0;
  if (value < 0 || value > largest) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%s must be from 1 to %d, or 0 for an automatic choice, not %lld", what, largest,
                       static_cast<long long>(value)));
  }
  return static_cast<int>(value);
}

template <class Enum>
Enum among(Enum value, Enum last, const char* what) {
  if (static_cast<unsigned>(value) > static_cast<unsigned>(last)) {
    throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                format("%d is not a value of %s; see slepcepszolo.h", static_cast<int>(value), what));
  }
  return value;
}

}  // namespace

PetscErrorCode EPSZoloSetIndices(EPS eps, PetscInt first, PetscInt last) {
  return set(eps, [&](Options& options) {
    if (first == 0 && last == 0) return options.indices.reset();
    if (first < 1 || last < first || last != static_cast<int>(last))
      throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                  format("The indices %lld,%lld are not valid; they count from 1, so give 1 <= i <= j",
                         static_cast<long long>(first), static_cast<long long>(last)));
    options.indices = {static_cast<int>(first), static_cast<int>(last)};
  });
}

PetscErrorCode EPSZoloGetIndices(EPS eps, PetscInt* first, PetscInt* last) {
  return get(eps, [&](const Options& options) {
    give(first, options.indices ? options.indices->first : 0);
    give(last, options.indices ? options.indices->last : 0);
  });
}

PetscErrorCode EPSZoloSetOrder(EPS eps, PetscInt inner, PetscInt outer) {
  return set(eps, [&](Options& options) {
    options.orders = {bounded(inner, zolotarev::maxOrder, "The inner order"),
                      bounded(outer, zolotarev::maxOrder, "The outer order")};
  });
}

PetscErrorCode EPSZoloGetOrder(EPS eps, PetscInt* inner, PetscInt* outer) {
  return get(eps, [&](const Options& options) {
    give(inner, options.orders.inner);
    give(outer, options.orders.outer);
  });
}

PetscErrorCode EPSZoloSetGaps(EPS eps, PetscReal aminus, PetscReal aplus, PetscReal bminus, PetscReal bplus) {
  return set(eps, [&](Options& options) {
    const zolotarev::Gaps gaps{endOf(aminus), endOf(aplus), endOf(bminus), endOf(bplus)};
    if (aminus == 0 && aplus == 0 && bminus == 0 && bplus == 0) return options.gaps.reset();
    if (!gaps.valid()) {
      throw Error(PETSC_ERR_ARG_WRONG,
                  format("The gaps %g,%g,%g,%g are not valid; give a- < a+ < b- < b+, with only a- "
                         "and b+ infinite",
                         gaps.aMinus, gaps.aPlus, gaps.bMinus, gaps.bPlus));
    }
    options.gaps = gaps;
  });
}

PetscErrorCode EPSZoloGetGaps(EPS eps, PetscReal* aminus, PetscReal* aplus, PetscReal* bminus,
                              PetscReal* bplus) {
  return get(eps, [&](const Options& options) {
    const zolotarev::Gaps gaps = options.gaps.value_or(zolotarev::Gaps{0, 0, 0, 0});
    give(aminus, std::max<PetscReal>(gaps.aMinus, PETSC_MIN_REAL));
    give(aplus, gaps.aPlus);
    give(bminus, gaps.bMinus);
    give(bplus, std::min<PetscReal>(gaps.bPlus, PETSC_MAX_REAL));
  });
}

PetscErrorCode EPSZoloSetOperator(EPS eps, EPSZoloOperator op) {
  return set(eps,
             [&](Options& options) { options.op = among(op, EPS_ZOLO_OPERATOR_DENSE, "EPSZoloOperator"); });
}

PetscErrorCode EPSZoloGetOperator(EPS eps, EPSZoloOperator* op) {
  return get(eps, [&](const Options& options) { give(op, options.op); });
}

PetscErrorCode EPSZoloSetExtraction(EPS eps, EPSZoloExtraction extraction) {
  return set(eps, [&](Options& options) {
    options.extraction = among(extraction, EPS_ZOLO_EXTRACTION_FILTER, "EPSZoloExtraction");
  });
}

PetscErrorCode EPSZoloGetExtraction(EPS eps, EPSZoloExtraction* extraction) {
  return get(eps, [&](const Options& options) { give(extraction, options.extraction); });
}

PetscErrorCode EPSZoloSetCertificate(EPS eps, EPSZoloCertificate certificate) {
  return set(eps, [&](Options& options) {
    options.certificate = among(certificate, EPS_ZOLO_CERTIFICATE_FILTER, "EPSZoloCertificate");
  });
}

PetscErrorCode EPSZoloGetCertificate(EPS eps, EPSZoloCertificate* certificate) {
  return get(eps, [&](const Options& options) { give(certificate, options.certificate); });
}

PetscErrorCode EPSZoloSetBlockSize(EPS eps, PetscInt size) {
  return set(eps, [&](Options& options) { options.blockSize = bounded(size, 1024, "The block size"); });
}

PetscErrorCode EPSZoloGetBlockSize(EPS eps, PetscInt* size) {
  return get(eps, [&](const Options& options) { give(size, options.blockSize); });
}

PetscErrorCode EPSZoloSetSolver(EPS eps, EPSZoloSolver solver) {
  return set(eps,
             [&](Options& options) { options.solver = among(solver, EPS_ZOLO_SOLVER_KSP, "EPSZoloSolver"); });
}

PetscErrorCode EPSZoloGetSolver(EPS eps, EPSZoloSolver* solver) {
  return get(eps, [&](const Options& options) { give(solver, options.solver); });
}

PetscErrorCode EPSZoloSetPartitions(EPS eps, PetscInt partitions) {
  return set(eps, [&](Options& options) {
    options.partitions = bounded(partitions, 1 << 24, "The number of partitions");
  });
}

PetscErrorCode EPSZoloGetPartitions(EPS eps, PetscInt* partitions) {
  return get(eps, [&](const Options& options) { give(partitions, options.partitions); });
}

PetscErrorCode EPSZoloSetThreads(EPS eps, PetscInt threads) {
  return set(eps,
             [&](Options& options) { options.threads = bounded(threads, 1024, "The number of threads"); });
}

PetscErrorCode EPSZoloGetThreads(EPS eps, PetscInt* threads) {
  return get(eps, [&](const Options& options) { give(threads, options.threads); });
}

PetscErrorCode EPSZoloSetCheck(EPS eps, PetscBool check) {
  return set(eps, [&](Options& options) { options.check = check == PETSC_TRUE; });
}

PetscErrorCode EPSZoloGetCheck(EPS eps, PetscBool* check) {
  return get(eps, [&](const Options& options) { give(check, petscBool(options.check)); });
}

PetscErrorCode EPSZoloSetDropNullSpace(EPS eps, PetscBool drop) {
  return set(eps, [&](Options& options) { options.dropNullSpace = drop == PETSC_TRUE; });
}

PetscErrorCode EPSZoloGetDropNullSpace(EPS eps, PetscBool* drop, PetscInt* dimension) {
  return guarded([&] {
    const EpsContext& context = State::require(eps);
    give(drop, petscBool(context.options().dropNullSpace));
    give(dimension, context.droppedUnknowns());
  });
}

PetscErrorCode EPSZoloSetMemory(EPS eps, PetscReal megabytes) {
  return set(eps, [&](Options& options) {
    if (!(megabytes >= 0))
      throw Error(PETSC_ERR_ARG_OUTOFRANGE, "The memory limit must be positive, or 0 to ask the system");
    options.megabytes = megabytes;
  });
}

PetscErrorCode EPSZoloGetMemory(EPS eps, PetscReal* megabytes) {
  return get(eps, [&](const Options& options) { give(megabytes, options.megabytes); });
}

PetscErrorCode EPSZoloSetProgress(EPS eps, EPSZoloProgressFn* show, void* ctx) {
  return State::change(
      eps,
      [&](EpsContext& context) {
        const auto forward = [=](const char* event, int converged, double forecast) {
          show(event, converged, forecast, ctx);
        };
        context.watch(show != nullptr ? forward : ProgressScope::Show());
      },
      __func__);
}

PetscErrorCode EPSZoloSetInverse(EPS eps, PetscReal sigma, Mat inverse) {
  return State::change(
      eps, [&](EpsContext& context) { context.setInverse(sigma, inverse); }, __func__);
}

PetscErrorCode EPSZoloSetPreconditioner(EPS eps, Mat preconditioner) {
  return State::change(
      eps, [&](EpsContext& context) { context.setPreconditioner(preconditioner); }, __func__);
}

PetscErrorCode EPSZoloGetKSP(EPS eps, KSP* ksp) {
  return guarded([&] { give(ksp, State::require(eps).linearSolver()); });
}

PetscErrorCode EPSZoloCount(EPS eps, PetscReal a, PetscReal b, PetscInt* count) {
  return guarded([&] {
    EpsContext& context = State::require(eps);
    const EpsContext::Resources held = context.resources();
    const Interval interval = validInterval(a, b);
    StandardForm form = context.formOfNextSolve(Region{interval});
    give(count, countInterval(form, interval, context.settings()));
    context.remember(std::move(form));
  });
}

PetscErrorCode EPSZoloCountBelow(EPS eps, PetscInt n, const PetscReal points[], PetscInt counts[]) {
  return guarded([&] {
    EpsContext& context = State::require(eps);
    if (n < 0 || std::any_of(points, points + n, [](double point) { return std::isnan(point); }))
      throw Error(PETSC_ERR_ARG_OUTOFRANGE, "Give 0 or more points, none of which is NaN");
    if (n == 0) return;
    std::vector<double> ends(n);
    std::transform(points, points + n, ends.begin(), endOf);
    const std::vector<int> below = context.countBelow(ends);
    std::copy(below.begin(), below.end(), counts);
  });
}

PetscErrorCode EPSZoloGetFirstIndex(EPS eps, PetscInt* index) {
  return guarded([&] { give(index, State::require(eps).firstIndex()); });
}

PetscErrorCode EPSZoloCreateProjector(EPS eps, Mat* R) {
  return guarded([&] {
    EpsContext& context = State::require(eps);
    const EpsContext::Resources held = context.resources();
    const Interval interval = context.fields().interval();
    StandardForm form = context.standardForm(Region{interval}, {}, false);
    if (form.map().pole)
      throw Error(PETSC_ERR_SUP,
                  "The projector needs a semidefinite B; form it from the eigenvectors instead");
    OwnedMat projector = createProjector(asObject(eps), form.problem(), context.options(), interval,
                                         context.fields().tolerance().value);
    adoptVectors(projector, context.settings().matrix);
    if (R != nullptr) *R = projector.release();
    context.remember(std::move(form));
  });
}

PetscErrorCode EPSZoloEvaluateFilter(EPS eps, PetscInt n, const PetscReal x[], PetscReal r[]) {
  return guarded([&] {
    const std::optional<Report>& report = State::require(eps).report();
    if (!report) throw Error(PETSC_ERR_ARG_WRONGSTATE, "There is no filter yet; call EPSSolve() first");
    const std::optional<double> pole = State::require(eps).map().pole;
    for (PetscInt i = 0; i < n; ++i) {
      const double value = pole ? 1 / (x[i] - *pole) : x[i];
      const auto holds = [&](Interval band) { return band.a <= value && value <= band.b; };
      r[i] = std::any_of(report->passband.begin(), report->passband.end(), holds) ? 1 : 0;
      if (!report->appliesFilter()) continue;
      r[i] = 0;
      for (const zolotarev::Design& design : report->designs) r[i] = std::max(r[i], design(value));
    }
    Comm(PetscObjectComm(asObject(eps))).reduce(r, static_cast<int>(n), MPI_MAX);
  });
}

PetscErrorCode EPSZoloGetCertified(EPS eps, PetscBool* certified) {
  return guarded([&] {
    const std::optional<Report>& report = State::require(eps).report();
    give(certified, petscBool(report && report->certified()));
  });
}

PetscErrorCode EPSZoloGetRounding(EPS eps, PetscReal* rounding, PetscInt* digits) {
  return guarded([&] {
    const Report report = State::require(eps).report().value_or(Report{});
    give(rounding, report.rounding);
    give(digits, report.digits());
  });
}

PetscErrorCode EPSZoloGetMethod(EPS eps, const char* op[], const char* extraction[],
                                const char* certificate[]) {
  return guarded([&] {
    const std::optional<Report>& report = State::require(eps).report();
    if (!report) throw Error(PETSC_ERR_ARG_WRONGSTATE, "No method is chosen yet; call EPSSetUp() first");
    give(op, nameOf(report->lastStage().op));
    give(extraction, nameOf(report->lastStage().extraction));
    give(certificate, nameOf(report->certificate));
  });
}

PetscErrorCode EPSZoloGetStage(EPS eps, PetscInt i, const char* op[], const char* extraction[]) {
  return guarded([&] {
    const std::optional<Report>& report = State::require(eps).report();
    const bool exists = report && i >= 0 && i < sizeOf(report->route);
    give(op, exists ? nameOf(report->route[i].op) : nullptr);
    give(extraction, exists ? nameOf(report->route[i].extraction) : nullptr);
  });
}

PetscErrorCode EPSZoloGetStatistics(EPS eps, PetscInt* factorizations, PetscInt* steps, PetscInt* solves) {
  return guarded([&] {
    const Report report = State::require(eps).report().value_or(Report{});
    give(factorizations, report.work.factorizations);
    give(steps, report.work.steps);
    give(solves, report.work.solves);
  });
}
