#include "eps/fields.h"

#include <slepc/private/epsimpl.h>
#include <slepc/private/stimpl.h>

#include "eps/region.h"
#include "petsc/events.h"
#include "plan/options.h"

namespace zolo {
namespace {

PetscErrorCode checkFeatures(EPS eps) {
  PetscFunctionBegin;
  EPSCheckUnsupported(eps, EPS_FEATURE_ARBITRARY | EPS_FEATURE_TWOSIDED);
  ZOLO_EPS_CHECK_NOT_STRUCTURED(eps);
  PetscFunctionReturn(success);
}

Region commonPart(const Region& first, const Region& second) {
  Region common;
  for (const Interval& x : first) {
    for (const Interval& y : second) {
      if (std::max(x.a, y.a) < std::min(x.b, y.b)) common.push_back({std::max(x.a, y.a), std::min(x.b, y.b)});
    }
  }
  return common;
}

std::optional<Dense> takeSpace(const Layout& layout, PetscInt& count, Vec*& vectors) {
  if (count >= 0) return std::nullopt;
  const std::vector<Vec> taken(vectors, vectors - std::exchange(count, 0));
  std::vector<OwnedVec> owned(taken.size());
  for (int j = 0; j < sizeOf(taken); ++j) *owned[j].out() = taken[j];
  call(PetscFree(vectors));
  return columnsOf(layout, taken);
}

}  // namespace

void EpsFields::recallSettings() {
  // EPSSetUp has cut both down to the size of the matrix.
  ncv_.ours = std::min(ncv_.ours, eps_->n);
  nev_.ours = std::min(nev_.ours, eps_->n);
  ncv_.recall(eps_->ncv);
  mpd_.recall(eps_->mpd);
  nev_.recall(eps_->nev);
  maxIterations_.recall(eps_->max_it);
}

Interval EpsFields::interval() const {
  if (eps_->inta == 0 && eps_->intb == 0) {
    throw Error(PETSC_ERR_ARG_WRONGSTATE,
                "This needs an interval: pass -eps_interval a,b or call EPSSetInterval()");
  }
  return validInterval(eps_->inta, eps_->intb);
}

Selection EpsFields::selection(const Region& region, int count) const {
  using Order = Selection::Order;
  switch (eps_->which) {
    case EPS_SMALLEST_REAL: return {Order::smallest, count, 0, region};
    case EPS_LARGEST_REAL: return {Order::largest, count, 0, region};
    case EPS_SMALLEST_MAGNITUDE: return {Order::nearest, count, 0, region};
    case EPS_LARGEST_MAGNITUDE: return {Order::largestMagnitude, count, 0, region};
    case EPS_TARGET_MAGNITUDE:
    case EPS_TARGET_REAL:
      if (!std::isfinite(endOf(std::real(eps_->target))) || !std::isfinite(endOf(std::imag(eps_->target))))
        throw Error(PETSC_ERR_ARG_OUTOFRANGE,
                    "The target is infinite or NaN. Give a finite -eps_target, or ask for an end of the "
                    "spectrum with -eps_largest_real or -eps_smallest_real");
      return {Order::nearest, count, std::real(eps_->target), region};
    default:
      throw Error(
          PETSC_ERR_SUP,
          "zolo cannot select by a user's comparison or by imaginary parts. Ask for an interval, or for "
          "the smallest, the largest or those nearest a target");
  }
}

Request EpsFields::readRequest(const std::optional<Indices>& indices,
                               const std::function<double(const Selection&)>& firstValue) {
  call(checkFeatures(eps_));
  recallSettings();
  if (std::exchange(numbered_, indices.has_value())) nev_.restore(eps_->nev);
  if (indices) {
    if (static_cast<int>(eps_->which) == 0) eps_->which = EPS_SMALLEST_REAL;
    return Selection(Selection::Order::smallest, indices->last);
  }
  PetscBool unbounded = PETSC_TRUE;
  call(RGIsTrivial(eps_->rg, &unbounded));
  Region region = realSection(eps_->rg);
  const bool hasInterval = eps_->inta != 0 || eps_->intb != 0;
  if (static_cast<int>(eps_->which) ==
      0) {  // as in SLEPc's own solvers, unless there is an interval or a region
    const bool inverted = hasType(eps_->st, STSINVERT, STCAYLEY);
    eps_->which = hasInterval || !unbounded ? EPS_ALL
                  : inverted                ? EPS_TARGET_MAGNITUDE
                                            : EPS_LARGEST_MAGNITUDE;
  }
  if (eps_->which == EPS_ALL) return hasInterval || unbounded ? commonPart(region, {interval()}) : region;
  if (hasThreshold(eps_)) {
    region = commonPart(region, regionOfThreshold(eps_, [&] { return firstValue(selection(region, 1)); }));
    if (eps_->nev <= 0) return region;
  }
  eps_->nev = std::max<PetscInt>(eps_->nev, 1);
  nev_ = {eps_->nev, -1};
  return selection(region, static_cast<int>(eps_->nev));
}

PetscErrorCode EpsFields::setUpSort() const {
  EPS eps = eps_;
  const EPSWhich which = numbered_ ? EPS_SMALLEST_REAL : eps->which;
  eps->sc->comparison = which == EPS_LARGEST_REAL         ? SlepcCompareLargestReal
                        : which == EPS_LARGEST_MAGNITUDE  ? SlepcCompareLargestMagnitude
                        : which == EPS_SMALLEST_MAGNITUDE ? SlepcCompareSmallestMagnitude
                        : which == EPS_TARGET_MAGNITUDE   ? SlepcCompareTargetMagnitude
                        : which == EPS_TARGET_REAL        ? SlepcCompareTargetReal
                                                          : SlepcCompareSmallestReal;
  eps->sc->comparisonctx = &eps->target;
  eps->sc->map = nullptr;
  eps->sc->mapobj = nullptr;
  return success;
}

Tolerance EpsFields::tolerance() const {
  return {eps_->tol < 0 ? SLEPC_DEFAULT_TOL : eps_->tol, [eps = eps_](double value, double residual) {
            PetscReal error = 0;
            call(eps->converged(eps, value, 0, residual, &error, eps->convergedctx));
            return error;
          }};
}

std::optional<Dense> EpsFields::takeInitialSpace(const Layout& layout) {
  return takeSpace(layout, eps_->nini, eps_->IS);
}

std::optional<Dense> EpsFields::takeDeflationSpace(const Layout& layout) {
  return takeSpace(layout, eps_->nds, eps_->defl);
}

/// SLEPc sets up the EPS's own ST after us, which would factorize for nothing and map the values that
/// monitors see. A zero shift without transform does neither.
void EpsFields::bypassTransform() {
  // Balancing is for non-normal matrices, and SLEPc would build it with solves of its own.
  if (eps_->balance != EPS_BALANCE_NONE) userBalance_ = std::exchange(eps_->balance, EPS_BALANCE_NONE);
  ST st = eps_->st;
  if (hasType(st, STSHELL)) return;  // it factorizes nothing, and would lose its callbacks
  STType type = nullptr;
  call(STGetType(st, &type));
  if (type != nullptr && (std::string(type) != STSHIFT || st->sigma != 0.0 || !userTransform_)) {
    userTransform_ = UserTransform{type, st->sigma, st->sigma_set};
  }
  call(STSetType(st, STSHIFT));
  call(STSetTransform(st, PETSC_FALSE));
  call(STSetShift(st, 0));
}

void EpsFields::setCount(int count) {
  if (eps_->which == EPS_ALL || numbered_) eps_->nev = nev_.ours = count;
}

/// A solver of another type takes the arrays to be as long as V is wide.
void EpsFields::allocateValues() {
  PetscInt size = 0;
  call(BVGetSizes(eps_->V, nullptr, nullptr, &size));
  size = std::max(size, eps_->ncv);
  call(PetscFree4(eps_->eigr, eps_->eigi, eps_->errest, eps_->perm));
  call(PetscCalloc4(size, &eps_->eigr, size, &eps_->eigi, size, &eps_->errest, size, &eps_->perm));
  std::iota(eps_->perm, eps_->perm + size, 0);
}

void EpsFields::prepareBasis(Mat b) {
  if (eps_->V != nullptr) {
    PetscInt rows = 0, total = 0, columns = 0;
    call(BVGetSizes(eps_->V, &rows, &total, &columns));
    const bool stale = columns > 0 && (rows != eps_->nloc || total != eps_->n);
    if (Comm(PetscObjectComm(asObject(eps_))).any(stale)) call(BVDestroy(&eps_->V));
  }
  if (eps_->V == nullptr) call(EPSGetBV(eps_, &eps_->V));
  // V grows when there are pairs to store, by which time the Krylov basis has given up its memory.
  const PetscInt ncv = std::exchange(eps_->ncv, 1);
  const PetscErrorCode code = EPSAllocateSolution(eps_, 0);
  eps_->ncv = ncv;
  call(code);
  call(BVSetMatrix(eps_->V, eps_->ispositive ? b : nullptr, PETSC_FALSE));
}

void EpsFields::completeSetUp(int count) {
  bypassTransform();
  setCount(count);
  // A slice usually takes one pass, and a further one for each panel of copies.
  eps_->max_it = maxIterations_.ours = maxIterations_.user > 0 ? maxIterations_.user : 100 + count / 8;
  ncv_.ours = std::max<PetscInt>(
      {eps_->which == EPS_ALL ? count : std::min<PetscInt>(count + productPanel + 1, eps_->n), ncv_.user, 1});
  eps_->mpd = mpd_.ours = mpd_.user > 0 ? mpd_.user : ncv_.ours;
  eps_->ncv = ncv_.ours;
  allocateValues();
}

void EpsFields::publish(const Solution& solution) {
  const std::vector<Pair>& pairs = solution.pairs;
  if (solution.finished) eps_->reason = EPS_CONVERGED_TOL;
  if (!solution.finished && eps_->reason == EPS_CONVERGED_ITERATING) eps_->reason = EPS_DIVERGED_BREAKDOWN;
  setCount(solution.report.count);
  eps_->nconv = sizeOf(pairs);
  // There may be fewer finite eigenvalues than were asked for.
  if (eps_->reason == EPS_CONVERGED_TOL && eps_->nev > eps_->nconv) eps_->nev = nev_.ours = eps_->nconv;
  if (eps_->nconv > eps_->ncv) eps_->ncv = ncv_.ours = eps_->nconv;
  allocateValues();
  for (int i = 0; i < sizeOf(pairs); ++i) {
    eps_->eigr[i] = pairs[i].value;
    eps_->errest[i] = pairs[i].error;
  }
}

Monitor EpsFields::monitor() const {
  const auto proceed = [this](const Progress& progress) {
    eps_->its += progress.passes;
    ProgressScope::noteConverged(0);
    if (eps_->numbermonitors > 0) callMonitors(progress);
    // The limit starts anew with each finished slice, as it does in Krylov-Schur slicing.
    const PetscInt elsewhere = eps_->its - progress.passesOnSlice;
    const PetscInt limit =
        eps_->max_it + std::min(elsewhere, std::numeric_limits<PetscInt>::max() - eps_->max_it);
    // Only the solver can declare success, so the test is never shown a full count before that.
    const int converged = countConverged(progress.pairs);
    const int wanted = progress.finished ? converged : std::max(progress.count, converged + 1);
    const auto stopping = hasThreshold(eps_) ? EPSStoppingBasic : eps_->stopping;  // it is in the request
    call(stopping(eps_, eps_->its, limit, converged, wanted, &eps_->reason, eps_->stoppingctx));
    if (eps_->reason > 0) eps_->reason = progress.finished ? EPS_CONVERGED_ITERATING : EPS_CONVERGED_USER;
    return eps_->reason == EPS_CONVERGED_ITERATING;
  };
  const bool watched = eps_->numbermonitors > 0 || eps_->stop == EPS_STOP_USER;
  return {proceed,
          watched ? 0 : static_cast<int>(std::min<PetscInt>(eps_->max_it, std::numeric_limits<int>::max()))};
}

void EpsFields::callMonitors(const Progress& progress) const {
  const std::vector<Pair>& pairs = progress.pairs;
  // The stock monitors read one entry past the converged pairs.
  std::vector<Scalar> values(pairs.size() + 1, 0.0), zeros(pairs.size() + 1, 0.0);
  std::vector<PetscReal> errors(pairs.size() + 1, 0.0);
  for (int i = 0; i < sizeOf(pairs); ++i) {
    values[i] = pairs[i].value;
    errors[i] = pairs[i].error;
  }
  // They would pass the values through a shell ST's back-transformation.
  const auto backTransform = std::exchange(eps_->st->ops->backtransform, nullptr);
  const PetscErrorCode code = EPSMonitor(eps_, eps_->its, countConverged(pairs), values.data(), zeros.data(),
                                         errors.data(), sizeOf(pairs));
  eps_->st->ops->backtransform = backTransform;
  call(code);
  // -eps_monitor prints the first unconverged pair, and so nothing after a pass that finishes its slice.
  for (PetscInt k = 0; k < eps_->numbermonitors; ++k) {
    if (reinterpret_cast<void*>(eps_->monitor[k]) != reinterpret_cast<void*>(EPSMonitorFirst)) continue;
    call(PetscViewerASCIIPrintf(static_cast<PetscViewerAndFormat*>(eps_->monitorcontext[k])->viewer,
                                "%3d EPS zolo: %d of %s%d pairs found\n", static_cast<int>(eps_->its),
                                countConverged(pairs), progress.counted ? "" : "about ", progress.count));
  }
}

void EpsFields::restore() {
  eps_->categ = EPS_CATEGORY_KRYLOV;                                  // Krylov-Schur does not set it
  if (eps_->V != nullptr && eps_->eigr != nullptr) allocateValues();  // a call that failed may have widened V
  if (ncv_.ours < 0) return;
  ncv_.restore(eps_->ncv);
  mpd_.restore(eps_->mpd);
  nev_.restore(eps_->nev);
  maxIterations_.restore(eps_->max_it);
  if (userBalance_) eps_->balance = *userBalance_;
  if (!userTransform_) return;
  call(STSetType(eps_->st, userTransform_->type.c_str()));
  call(STSetTransform(eps_->st, PETSC_TRUE));  // as EPSSetUp had left it
  call(STSetShift(eps_->st, userTransform_->shift));
  eps_->st->sigma_set = userTransform_->shiftSet;  // no call takes a shift back
}

}  // namespace zolo
