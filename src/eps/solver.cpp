#include "eps/solver.h"

#include <slepc/private/epsimpl.h>
#include <slepc/private/stimpl.h>

namespace zolo {
namespace {

PetscErrorCode checkFeatures(EPS eps) {
  PetscFunctionBegin;
  EPSCheckUnsupported(eps, EPS_FEATURE_BALANCE | EPS_FEATURE_ARBITRARY | EPS_FEATURE_REGION |
                               EPS_FEATURE_EXTRACTION | EPS_FEATURE_TWOSIDED);
  PetscFunctionReturn(success);
}

}  // namespace

Options& Solver::changeOptions() {
  eps_->state = EPS_STATE_INITIAL;
  return options_;
}

KSP Solver::linearSolver() {
  if (!linearSolver_) linearSolver_ = Filter::createSolver(asObject(eps_), PetscObjectComm(asObject(eps_)));
  return linearSolver_;
}

void Solver::checkRequest() const {
  if (!eps_->ishermitian || (eps_->isgeneralized && !eps_->ispositive)) {
    throw Error(PETSC_ERR_SUP,
                "zolo needs a Hermitian definite problem. If this is one, call EPSSetProblemType() with "
                "EPS_HEP or EPS_GHEP, or pass -eps_hermitian or -eps_gen_hermitian");
  }
  if (eps_->inta == 0 && eps_->intb == 0) {
    throw Error(PETSC_ERR_ARG_WRONGSTATE,
                "zolo needs an interval: pass -eps_interval a,b or call EPSSetInterval()");
  }
  if (!(eps_->inta < eps_->intb)) {
    throw Error(PETSC_ERR_ARG_WRONG,
                format("The interval [%g, %g] is not valid; give -eps_interval a,b with a < b", eps_->inta,
                       eps_->intb));
  }
  if (eps_->nds != 0) throw Error(PETSC_ERR_SUP, "zolo does not support a deflation space; remove it");
  call(checkFeatures(eps_));
}

/// SLEPc sets up the EPS's own ST after us, which would factorize for nothing and map the values that
/// monitors see. A zero shift without transform does neither.
void Solver::bypassTransform() {
  ST st = eps_->st;
  STType type = nullptr;
  call(STGetType(st, &type));
  if (type != nullptr && (std::string(type) != STSHIFT || st->sigma != 0.0 || !userTransform_)) {
    userTransform_ = UserTransform{type, st->sigma, st->sigma_set};
  }
  call(STSetType(st, STSHIFT));
  call(STSetTransform(st, PETSC_FALSE));
  st->sigma = 0;
  st->sigma_set = PETSC_TRUE;
  st->state = ST_STATE_INITIAL;
}

void Solver::restoreHost() {
  eps_->categ = EPS_CATEGORY_KRYLOV;
  if (ncv_.ours < 0) return;
  ncv_.restore(eps_->ncv);
  mpd_.restore(eps_->mpd);
  nev_.restore(eps_->nev);
  maxIterations_.restore(eps_->max_it);
  if (!userTransform_) return;
  call(STSetType(eps_->st, userTransform_->type.c_str()));
  eps_->st->sigma = userTransform_->shift;
  eps_->st->sigma_set = userTransform_->shiftSet;
  eps_->st->state = ST_STATE_INITIAL;
}

void Solver::setUp() {
  const MemoryReserve reserve;
  run_.reset();
  report_.reset();
  checkRequest();
  Mat a = nullptr, b = nullptr;
  call(EPSGetOperators(eps_, &a, &b));
  if (!eps_->isgeneralized) b = nullptr;
  // EPSSetUp has cut both down to the size of the matrix.
  ncv_.ours = std::min(ncv_.ours, eps_->n);
  nev_.ours = std::min(nev_.ours, eps_->n);
  ncv_.recall(eps_->ncv);
  mpd_.recall(eps_->mpd);
  nev_.recall(eps_->nev);
  maxIterations_.recall(eps_->max_it);
  options_.basisSize = static_cast<int>(std::max<PetscInt>(ncv_.user, 0));

  if (Comm(PetscObjectComm(asObject(eps_))).any(!problem_ || !problem_->describes(a, b))) {
    problem_.reset();
    problem_ = std::make_unique<Problem>(a, b);
  }
  auto run = std::make_unique<Run>(asObject(eps_), linearSolver(), *problem_, options_, endOf(eps_->inta),
                                   endOf(eps_->intb));
  bypassTransform();
  eps_->which = EPS_ALL;
  if (eps_->tol < 0) eps_->tol = SLEPC_DEFAULT_TOL;
  eps_->max_it = maxIterations_.ours = maxIterations_.user > 0 ? maxIterations_.user : 100 + run->count() / 8;
  allocateSolution(run->count(), b);
  run->begin(eps_->V, tolerance());
  if (eps_->nini == 0) run->prepare();
  report_ = run->report();
  run_ = std::move(run);
}

void Solver::allocateSolution(int count, Mat b) {
  if (eps_->V != nullptr) {
    PetscInt rows = 0, total = 0, columns = 0;
    call(BVGetSizes(eps_->V, &rows, &total, &columns));
    const bool stale = columns > 0 && (rows != eps_->nloc || total != eps_->n);
    if (Comm(PetscObjectComm(asObject(eps_))).any(stale)) call(BVDestroy(&eps_->V));
  }
  if (eps_->V == nullptr) call(EPSGetBV(eps_, &eps_->V));
  eps_->nev = nev_.ours = count;
  eps_->ncv = ncv_.ours = std::max<PetscInt>({count, std::abs(eps_->nini), ncv_.user, 1});
  eps_->mpd = mpd_.ours = mpd_.user > 0 ? mpd_.user : eps_->ncv;
  call(PetscFree4(eps_->eigr, eps_->eigi, eps_->errest, eps_->perm));  // V may have grown without them
  call(EPSAllocateSolution(eps_, 0));
  call(BVSetMatrix(eps_->V, b, PETSC_FALSE));
}

Tolerance Solver::tolerance() const {
  return {eps_->tol, [eps = eps_](double value, double residual) {
            PetscReal error = 0;
            call(eps->converged(eps, value, 0, residual, &error, eps->convergedctx));
            return error;
          }};
}

void Solver::useInitialSpace() {
  if (eps_->nini <= 0) return;
  Dense vectors = problem_->pencil().layout().allocate(static_cast<int>(eps_->nini));
  copy(Entries(eps_->V).block().columns(0, vectors.cols), Block(vectors));
  run_->seed(std::move(vectors));
}

void Solver::solve() {
  const MemoryReserve reserve;
  if (!run_) setUp();  // an earlier solve failed
  try {
    run_->setTolerance(eps_->tol);
    useInitialSpace();
    eps_->reason = EPS_CONVERGED_ITERATING;
    // Groups wait for each other after every pass only when someone is watching.
    const bool watched = eps_->numbermonitors > 0 || eps_->stop == EPS_STOP_USER;
    const int limit = static_cast<int>(std::min<PetscInt>(eps_->max_it, std::numeric_limits<int>::max()));
    while (eps_->reason == EPS_CONVERGED_ITERATING && !run_->finished()) {
      eps_->its += run_->advance(watched, limit);
      const std::vector<Pair> pairs = run_->progress();
      const int converged = static_cast<int>(
          std::count_if(pairs.begin(), pairs.end(), [](const Pair& p) { return p.converged(); }));
      monitor(pairs, converged);
      eps_->reason = verdict(converged);
    }
    if (run_->finished()) eps_->reason = EPS_CONVERGED_TOL;
    publish(run_->finish());
  } catch (...) {
    run_.reset();
    throw;
  }
  run_.reset();
}

void Solver::monitor(const std::vector<Pair>& pairs, int converged) const {
  if (eps_->numbermonitors == 0) return;
  // The stock monitors read one entry past the converged pairs.
  std::vector<Scalar> values(pairs.size() + 1, 0.0), zeros(pairs.size() + 1, 0.0);
  std::vector<PetscReal> errors(pairs.size() + 1, 0.0);
  for (int i = 0; i < sizeOf(pairs); ++i) {
    values[i] = pairs[i].value;
    errors[i] = pairs[i].error;
  }
  call(EPSMonitor(eps_, eps_->its, converged, values.data(), zeros.data(), errors.data(), sizeOf(pairs)));
  // -eps_monitor prints the first unconverged pair, and so nothing after a pass that finishes its slice.
  for (PetscInt k = 0; k < eps_->numbermonitors; ++k) {
    if (reinterpret_cast<void*>(eps_->monitor[k]) != reinterpret_cast<void*>(EPSMonitorFirst)) continue;
    call(PetscViewerASCIIPrintf(static_cast<PetscViewerAndFormat*>(eps_->monitorcontext[k])->viewer,
                                "%3d EPS zolo: %d of %s%d pairs found\n", static_cast<int>(eps_->its),
                                converged, run_->certified() ? "" : "about ", run_->count()));
  }
}

EPSConvergedReason Solver::verdict(int converged) const {
  // The limit on passes holds for each slice, as it does in Krylov-Schur slicing.
  const PetscInt elsewhere = eps_->its - run_->passesOnSlice();
  const PetscInt limit = eps_->max_it + std::min(elsewhere, PETSC_MAX_INT - eps_->max_it);
  // Only the sweep can declare success, so the test is never shown a full count before that.
  const PetscInt wanted = run_->finished() ? converged : std::max(run_->count(), converged + 1);
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  call(eps_->stopping(eps_, eps_->its, limit, converged, wanted, &reason, eps_->stoppingctx));
  return reason > 0 ? EPS_CONVERGED_USER : reason;
}

void Solver::publish(const std::vector<Pair>& pairs) {
  report_ = run_->report();
  eps_->nev = nev_.ours = report_->count;
  eps_->nconv = sizeOf(pairs);
  if (eps_->nconv > eps_->ncv) {
    eps_->ncv = ncv_.ours = eps_->nconv;
    call(PetscFree4(eps_->eigr, eps_->eigi, eps_->errest, eps_->perm));
    call(PetscMalloc4(eps_->ncv, &eps_->eigr, eps_->ncv, &eps_->eigi, eps_->ncv, &eps_->errest, eps_->ncv,
                      &eps_->perm));
  }
  for (int i = 0; i < sizeOf(pairs); ++i) {
    eps_->eigr[i] = pairs[i].value;
    eps_->eigi[i] = 0;
    eps_->errest[i] = pairs[i].error;
    eps_->perm[i] = i;
  }
}

void Solver::reset() {
  run_.reset();
  problem_.reset();
  report_.reset();
}

}  // namespace zolo
