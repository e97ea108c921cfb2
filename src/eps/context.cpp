#include "eps/context.h"

#include <slepc/private/epsimpl.h>

#include "petsc/machine.h"
#include "solver/count.h"
#include "solver/transformed.h"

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

Dense nullVectorsOf(const Layout& layout, Mat a, Mat b) {
  std::vector<Vec> vectors;
  PetscBool constant = PETSC_FALSE;
  for (Mat matrix : {a, b}) {
    MatNullSpace space = nullptr;
    if (matrix != nullptr) call(MatGetNullSpace(matrix, &space));
    if (space == nullptr) continue;
    PetscBool hasConstant = PETSC_FALSE;
    PetscInt count = 0;
    const Vec* given = nullptr;
    call(MatNullSpaceGetVecs(space, &hasConstant, &count, &given));
    vectors.insert(vectors.end(), given, given + count);
    constant = petscBool(constant || hasConstant);
  }
  Dense result = columnsOf(layout, vectors, constant ? 1 : 0);
  fill<Scalar>(result.columns(sizeOf(vectors), result.cols - sizeOf(vectors)), 1);
  return result;
}

}  // namespace

Options& EpsContext::changeOptions() {
  eps_->state = EPS_STATE_INITIAL;
  return options_;
}

void EpsContext::setInverse(double shift, Mat inverse) {
  if (!std::isfinite(shift)) throw Error(PETSC_ERR_ARG_OUTOFRANGE, "The shift of the inverse must be finite");
  (void)changeOptions();
  inverse_ = OwnedMat::share(inverse);
  inverseShift_ = shift;
}

void EpsContext::setPreconditioner(Mat preconditioner) {
  (void)changeOptions();
  preconditioner_ = OwnedMat::share(preconditioner);
}

KSP EpsContext::linearSolver() {
  if (!linearSolver_) linearSolver_ = Filter::createSolver(asObject(eps_), PetscObjectComm(asObject(eps_)));
  return linearSolver_;
}

Statement EpsContext::statement(Block deflation, bool mayRenumber, bool equilibrated) {
  const auto [a, b] = operatorsOf(eps_);
  const auto checkLayout = [layout = Layout::rowsOf(a)](Mat given, const char* name, const char* setter) {
    if (given != nullptr && layout.comm().any(Layout::rowsOf(given).localRows() != layout.localRows()))
      throw Error(PETSC_ERR_ARG_SIZ,
                  format("The %s must have the layout of A; give another by %s(), or NULL", name, setter));
  };
  checkLayout(inverse_, "inverse", "EPSZoloSetInverse");
  checkLayout(preconditioner_, "preconditioner", "EPSZoloSetPreconditioner");
  const EPSProblemType type = eps_->problem_type;
  const bool definite = type == EPS_HEP || type == EPS_GHEP;
  const bool hermitian = definite || type == EPS_GHIEP;
  return {std::make_shared<Pencil>(a, b,
                                   Pencil::Reading{hermitian, equilibrated, form_ ? &form_->given() : nullptr,
                                                   inverse_, inverseShift_, preconditioner_}),
          definite,
          nullVectorsOf(Layout::rowsOf(a), a, b),
          Dense::copyOf(deflation),
          mayRenumber,
          hermitian};
}

StandardForm EpsContext::standardForm(const Request& request, Block deflation, bool mayRenumber) {
  // A user's preconditioner may rely on the units and the numbering, as multigrid does.
  const bool ours = options_.solver != EPS_ZOLO_SOLVER_KSP;
  StandardForm form(statement(deflation, mayRenumber && ours, ours), request, settings(),
                    form_ ? &*form_ : nullptr);
  droppedUnknowns_ = form.droppedCount();
  return form;
}

StandardForm EpsContext::formOfNextSolve(const Request& request) {
  takeSpaces();
  return standardForm(request, deflation_);
}

void EpsContext::remember(StandardForm form) {
  if (!solver_) form_.emplace(std::move(form));
}

bool EpsContext::selectsByShell(const Request& request) const {
  if (options_.indices || !hasType(eps_->st, STSHELL) || !std::holds_alternative<Selection>(request))
    return false;
  PetscBool injective = PETSC_FALSE;
  call(STIsInjective(eps_->st, &injective));
  return !injective;
}

Solution EpsContext::solveByShell(const Selection& selection) {
  const auto transform = [&](Operand operand, Block y) {
    forEachColumn(operatorsOf(eps_).first, operand.x, y,
                  [&](Vec from, Vec to) { call(STApply(eps_->st, from, to)); });
  };
  return solveTransformed(statement(deflation_, false, false), transform, selection, settings(), eps_->V,
                          fields_.monitor());
}

void EpsContext::takeSpaces() {
  const Layout layout = Layout::rowsOf(operatorsOf(eps_).first);
  for (Dense* space : {&initial_, &deflation_}) {
    if (layout.comm().any(space->rows != layout.localRows())) *space = {};
  }
  if (std::optional<Dense> space = fields_.takeInitialSpace(layout)) initial_ = std::move(*space);
  if (std::optional<Dense> space = fields_.takeDeflationSpace(layout)) deflation_ = std::move(*space);
}

Settings EpsContext::settings() {
  const auto [a, b] = operatorsOf(eps_);
  return {asObject(eps_), linearSolver(), options_, fields_.tolerance(), a, b};
}

EpsContext::Resources EpsContext::resources() const {
  const Comm comm = PetscObjectComm(asObject(eps_));
  const int threads = options_.threads > 0 ? options_.threads : availableThreads(comm);
  return {ThreadScope(threads), ProgressScope(show_)};
}

void EpsContext::dropSetUp() {
  solver_.reset();
  snapshot_.reset();
  request_.reset();
}

double EpsContext::firstValue(const Selection& first) {
  form_.emplace(standardForm(first, deflation_));
  const Solution solution =
      Solver(*form_, first, settings(), {}, createBasis(form_->given().layout())).solve(Monitor::patient());
  if (solution.finished) return solution.pairs.empty() ? 0 : solution.pairs.front().value;
  throw Error(
      PETSC_ERR_NOT_CONVERGED,
      "The first eigenvalue, to which the threshold is relative, did not converge. Give an absolute one");
}

Request EpsContext::readRequest() {
  Request request =
      fields_.readRequest(options_.indices, [&](const Selection& first) { return firstValue(first); });
  options_.basisSize = fields_.userBasisSize();
  if (!options_.indices) return request;
  form_.emplace(standardForm(request, deflation_));
  return numbered_.emplace(requestFor(*options_.indices, *form_, settings())).request;
}

void EpsContext::setUp() {
  const Resources held = resources();
  dropSetUp();
  report_.reset();
  answer_.reset();
  map_ = {};
  takeSpaces();
  const Request request = readRequest();
  Report report;
  if (selectsByShell(request)) {
    fields_.prepareBasis(operatorsOf(eps_).second);
    report.count = std::min(std::get<Selection>(request).count, static_cast<int>(eps_->n));
  } else {
    Dense deflation = std::move(deflation_);  // a space that is refused does not linger
    form_.emplace(standardForm(request, deflation));
    deflation_ = std::move(deflation);
    map_ = form_->map();
    fields_.prepareBasis(operatorsOf(eps_).second);
    report = solver_.emplace(*form_, request, settings(), Dense::copyOf(initial_), eps_->V).report();
  }
  if (options_.indices) report.count = options_.indices->count();
  fields_.completeSetUp(report.count);
  report_ = report;
  request_.emplace(request);
  snapshot_.emplace(eps_);
}

void EpsContext::solve() {
  // There is no snapshot after a solve that has failed.
  if (!snapshot_ || Comm(PetscObjectComm(asObject(eps_))).any(!(Snapshot(eps_) == *snapshot_))) setUp();
  const Resources held = resources();
  snapshot_.reset();
  initial_ = {};
  if (std::holds_alternative<Region>(*request_) || report_->plan.spectrum)
    ProgressScope::noteForecast(report_->plan.seconds);
  const bool byShell = !solver_;
  const Request request = *request_;
  Solution solution =
      byShell ? solveByShell(std::get<Selection>(request)) : solver_->solve(fields_.monitor());
  dropSetUp();
  if (options_.indices && solution.finished)
    keepNumbered(*options_.indices, *numbered_, form_->given(), eps_->V, solution);
  if (options_.indices) solution.report.count = options_.indices->count();
  report_ = solution.report;
  report_->tolerance = fields_.tolerance().value;
  for (const Pair& pair : solution.pairs) report_->largest = std::max(report_->largest, std::abs(pair.value));
  firstIndex_ = options_.indices ? options_.indices->first : 0;
  if (solution.finished && !byShell)
    answer_.emplace(
        Listing{request, valuesOf(solution.pairs),
                report_->tolerance * report_->largest + roundingUnit / epsilon * report_->rounding,
                deflation_.cols > 0});
  fields_.publish(solution);
  deflation_ = {};
}

std::vector<int> EpsContext::countBelow(const std::vector<double>& points) {
  const Resources held = resources();
  Region asked;
  for (const double point : points) asked.push_back({-infinity, point});
  StandardForm form = standardForm(asked);
  std::vector<int> counts = zolo::countBelow(form, points, settings());
  remember(std::move(form));
  return counts;
}

int EpsContext::firstIndex() {
  if (!answer_)
    throw Error(
        PETSC_ERR_ARG_WRONGSTATE,
        "Only a complete answer has numbers, and none that a shell ST selects; call EPSSolve() first");
  if (firstIndex_ == 0)
    firstIndex_ = firstIndexOf(*answer_, [&](double point) { return countBelow({point})[0]; });
  return firstIndex_;
}

void EpsContext::reset() {
  dropSetUp();
  form_.reset();
  report_.reset();
  answer_.reset();
  initial_ = {};
  deflation_ = {};
}

}  // namespace zolo
