#include "eps/solver.h"

#include <slepc/private/epsimpl.h>

#include "eps/spaces.h"

namespace zolo {
namespace {

std::pair<Mat, Mat> operatorsOf(EPS eps) {
  PetscInt count = 0;
  ST st = nullptr;
  call(EPSGetST(eps, &st));
  call(STGetNumMatrices(st, &count));
  if (count == 0)
    throw Error(PETSC_ERR_ARG_WRONGSTATE, "There are no matrices; call EPSSetOperators() first");
  Mat a = nullptr, b = nullptr;
  call(EPSGetOperators(eps, &a, &b));
  return {a, count > 1 ? b : nullptr};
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

Problem& Solver::problem() {
  const auto [a, b] = operatorsOf(eps_);
  if (Comm(PetscObjectComm(asObject(eps_))).any(!problem_ || !problem_->describes(a, b))) {
    run_.reset();
    problem_ = std::make_unique<Problem>(a, b, std::move(problem_));
  }
  return *problem_;
}

void Solver::takeSpaces() {
  const Pencil& pencil = problem().pencil();
  for (Dense* space : {&initial_, &deflation_}) {
    if (pencil.comm().any(space->rows != pencil.layout().localRows())) *space = {};
  }
  if (std::optional<Dense> space = host_.takeInitialSpace(pencil.layout())) initial_ = std::move(*space);
  if (std::optional<Dense> space = host_.takeDeflationSpace(pencil.layout())) deflation_ = std::move(*space);
  if (deflation_.cols > 0) deflation_ = invariantBasis(pencil, host_.tolerance(), std::move(deflation_));
}

std::unique_ptr<Run> Solver::createRun(Interval interval) {
  return std::make_unique<Run>(asObject(eps_), linearSolver(), *problem_, options_, interval);
}

void Solver::setUp() {
  const MemoryReserve reserve;
  run_.reset();
  report_.reset();
  std::variant<Interval, Selection> request = host_.readRequest();
  options_.basisSize = host_.userBasisSize();
  takeSpaces();
  Work search;
  if (Selection* selection = std::get_if<Selection>(&request)) {
    Census census(*problem_, options_);
    selection->count += deflation_.cols;
    intervals_ = locate(census.counter, *selection, census.massRank);
    search.counts = census.counter.factorizations();
  } else {
    intervals_ = {std::get<Interval>(request)};
  }

  std::unique_ptr<Run> run = createRun(intervals_.front());
  run->addWork(search);
  host_.completeSetUp(run->count(), operatorsOf(eps_).second);
  run->begin(eps_->V, host_.tolerance());
  if (initial_.cols == 0) run->prepare();  // an initial space may need no filter
  report_ = run->report();
  run_ = std::move(run);
}

void Solver::solve() {
  const MemoryReserve reserve;
  if (!run_) setUp();  // an earlier solve failed
  try {
    std::vector<Pair> pairs = solveInterval({});
    if (intervals_.size() > 1 && eps_->reason == EPS_CONVERGED_TOL) {
      const Report first = *report_;
      const Dense earlier = problem_->pencil().layout().allocate(sizeOf(pairs));
      copy(Entries(eps_->V).block().columns(0, earlier.cols), Block(earlier));
      run_.reset();
      run_ = createRun(intervals_.back());
      run_->addWork(first.work);
      run_->begin(eps_->V, host_.tolerance());
      const std::vector<Pair> later = solveInterval(earlier);
      pairs.insert(pairs.begin(), later.begin(), later.end());
      reserveColumns(eps_->V, sizeOf(pairs));
      copy(Block(earlier), Entries(eps_->V).block().columns(sizeOf(later), earlier.cols));
      report_->count += first.count;
      report_->designs.insert(report_->designs.begin(), first.designs.begin(), first.designs.end());
    }
    host_.publish(pairs, report_->count);
  } catch (...) {
    run_.reset();
    throw;
  }
  run_.reset();
  initial_ = {};
  deflation_ = {};
}

std::vector<Pair> Solver::solveInterval(Block earlier) {
  run_->setTolerance(eps_->tol);
  if (initial_.cols > 0) run_->seed(intervals_.size() == 1 ? std::move(initial_) : Dense::copyOf(initial_));
  // Groups wait for each other after every pass only when someone is watching.
  const bool watched = eps_->numbermonitors > 0 || eps_->stop == EPS_STOP_USER;
  const int limit = static_cast<int>(std::min<PetscInt>(eps_->max_it, std::numeric_limits<int>::max()));
  eps_->reason = EPS_CONVERGED_ITERATING;
  while (eps_->reason == EPS_CONVERGED_ITERATING && !run_->finished()) {
    eps_->its += run_->advance(watched, limit);
    const std::vector<Pair> pairs = run_->progress();
    host_.monitor(pairs, format("%d of %s%d pairs found", countConverged(pairs),
                                run_->certified() ? "" : "about ", run_->count()));
    eps_->reason = verdict(countConverged(pairs));
  }
  if (run_->finished()) eps_->reason = EPS_CONVERGED_TOL;

  std::vector<Pair> pairs = run_->finish();
  report_ = run_->report();
  report_->count -= sizeOf(pairs);
  for (const Block basis : {Block(deflation_), earlier}) {
    if (basis.cols > 0)
      deflate(problem_->pencil(), host_.tolerance(), basis, Entries(eps_->V).block(), pairs);
  }
  report_->count += sizeOf(pairs);
  return pairs;
}

EPSConvergedReason Solver::verdict(int converged) const {
  // The limit on passes holds for each slice, as it does in Krylov-Schur slicing.
  const PetscInt elsewhere = eps_->its - run_->passesOnSlice();
  const PetscInt limit =
      eps_->max_it + std::min(elsewhere, std::numeric_limits<PetscInt>::max() - eps_->max_it);
  // Only the run can declare success, so the test is never shown a full count before that.
  const PetscInt wanted = run_->finished() ? converged : std::max(run_->count(), converged + 1);
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  call(eps_->stopping(eps_, eps_->its, limit, converged, wanted, &reason, eps_->stoppingctx));
  return reason > 0 ? EPS_CONVERGED_USER : reason;
}

void Solver::reset() {
  run_.reset();
  problem_.reset();
  report_.reset();
  initial_ = {};
  deflation_ = {};
}

}  // namespace zolo
