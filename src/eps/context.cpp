#include "eps/context.h"

#include <slepc/private/epsimpl.h>

#include "solver/deflation.h"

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

Options& EpsContext::changeOptions() {
  eps_->state = EPS_STATE_INITIAL;
  return options_;
}

KSP EpsContext::linearSolver() {
  if (!linearSolver_) linearSolver_ = Filter::createSolver(asObject(eps_), PetscObjectComm(asObject(eps_)));
  return linearSolver_;
}

Problem& EpsContext::problem() {
  const auto [a, b] = operatorsOf(eps_);
  if (Comm(PetscObjectComm(asObject(eps_))).any(!problem_ || !problem_->describes(a, b))) {
    planned_.reset();
    problem_ = std::make_unique<Problem>(a, b, std::move(problem_));
  }
  return *problem_;
}

void EpsContext::takeSpaces() {
  const Pencil& pencil = problem().pencil();
  for (Dense* space : {&initial_, &deflation_}) {
    if (pencil.comm().any(space->rows != pencil.layout().localRows())) *space = {};
  }
  if (std::optional<Dense> space = fields_.takeInitialSpace(pencil.layout())) initial_ = std::move(*space);
  if (std::optional<Dense> space = fields_.takeDeflationSpace(pencil.layout()))
    deflation_ = std::move(*space);
  if (deflation_.cols > 0) deflation_ = invariantBasis(pencil, fields_.tolerance(), std::move(deflation_));
}

Settings EpsContext::settings() { return {asObject(eps_), linearSolver(), options_, fields_.tolerance()}; }

void EpsContext::setUp() {
  const MemoryReserve reserve;
  planned_.reset();
  report_.reset();
  std::variant<Interval, Selection> request = fields_.readRequest();
  options_.basisSize = fields_.userBasisSize();
  takeSpaces();
  int searches = 0;
  if (Selection* selection = std::get_if<Selection>(&request)) {
    InertiaCounter counter = problem_->counter(problem_->planCounts(options_), options_);
    selection->count += deflation_.cols;
    intervals_ = locate(counter, *selection);
    searches = counter.factorizations();
  } else {
    intervals_ = {std::get<Interval>(request)};
  }
  SlicedInterval sliced = countAndSlice(*problem_, intervals_.front(), settings());
  sliced.work.counts += searches;
  fields_.completeSetUp(sliced.whole.count(), operatorsOf(eps_).second);
  report_ = sliced.report(sliced.whole.count());
  planned_ = std::move(sliced);
}

void EpsContext::solve() {
  const MemoryReserve reserve;
  if (!planned_) setUp();  // an earlier solve failed
  Solution solution = solveInterval(intervals_.front(), {});
  if (intervals_.size() > 1 && solution.finished) {
    const Solution first = solution;
    const Dense earlier = problem_->pencil().layout().allocate(sizeOf(first.pairs));
    copy(Entries(eps_->V).block().columns(0, earlier.cols), Block(earlier));
    solution = solveInterval(intervals_.back(), earlier);
    reserveColumns(eps_->V, sizeOf(solution.pairs) + earlier.cols);
    copy(Block(earlier), Entries(eps_->V).block().columns(sizeOf(solution.pairs), earlier.cols));
    solution.pairs.insert(solution.pairs.end(), first.pairs.begin(), first.pairs.end());
    Report& report = solution.report;
    report.count += first.report.count;
    report.work += first.report.work;
    report.designs.insert(report.designs.begin(), first.report.designs.begin(), first.report.designs.end());
  }
  report_ = solution.report;
  fields_.publish(solution);
  initial_ = {};
  deflation_ = {};
}

Solution EpsContext::solveInterval(Interval interval, Block earlier) {
  Solution solution = zolo::solveInterval(
      *problem_, interval, std::exchange(planned_, {}), settings(),
      intervals_.size() == 1 ? std::move(initial_) : Dense::copyOf(initial_), eps_->V, fields_.monitor());
  solution.report.count -= sizeOf(solution.pairs);
  for (const Block basis : {Block(deflation_), earlier})
    deflate(problem_->pencil(), fields_.tolerance(), basis, Entries(eps_->V).block(), solution.pairs);
  solution.report.count += sizeOf(solution.pairs);
  return solution;
}

void EpsContext::reset() {
  planned_.reset();
  problem_.reset();
  report_.reset();
  initial_ = {};
  deflation_ = {};
}

}  // namespace zolo
