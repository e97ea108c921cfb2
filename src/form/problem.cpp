#include "form/problem.h"

#include "dense/random.h"
#include "filter/filter.h"
#include "petsc/events.h"
#include "plan/planner.h"

namespace zolo {
namespace {

/// In the user's units, on this rank's rows of one pattern. Those of the pencil follow A.
bool hasSameMass(const Pencil& pencil, const Pencil& earlier) {
  const Rows &now = pencil.rows(), &before = earlier.rows();
  if (now.mass != before.mass || now.complex != before.complex) return false;
  std::vector<double> ratios = pencil.scales().units;
  for (int i = 0; i < sizeOf(ratios); ++i) ratios[i] /= earlier.scales().units[i];
  ratios = pencil.product().withGhosts(std::move(ratios));
  const std::vector<int>& columns = pencil.product().localColumns();
  bool same = true;
  for (int i = 0; i < now.pattern.rows() && same; ++i) {
    same = now.bDiagonal[i] == ratios[i] * before.bDiagonal[i] * ratios[i];
    if (now.mass != Mass::general) continue;
    now.forRow(i, [&](std::size_t e, int /*column*/) {
      same = same && now.b[e] == ratios[i] * before.b[e] * ratios[columns[e]];
    });
  }
  return same;
}

}  // namespace

Settings Settings::withOwnSolver(Comm comm) const {
  Settings own = *this;
  own.ownSolver = std::make_shared<OwnedKSP>(Filter::copySolver(owner, solver, comm));
  own.solver = *own.ownSolver;
  return own;
}

Settings Settings::forSideRequest(Comm comm) const {
  Settings own = withOwnSolver(comm);
  own.options.op = EPS_ZOLO_OPERATOR_AUTO;
  return own;
}

Problem::Problem(std::shared_ptr<const Pencil> pencil, const Problem* previous, supernodal::Workload workload)
    : pencil_(std::move(pencil)), workload_(workload) {
  if (previous == nullptr || !pencil_->assembled()) return;
  const Comm comm = pencil_->comm();
  const Rows &now = pencil_->rows(), &before = previous->pencil_->rows();
  if (comm.any(now.pattern.start != before.pattern.start || now.pattern.column != before.pattern.column))
    return;
  if (previous->ordered_) ordered_ = std::make_shared<OrderedPencil>(pencil_, previous->ordered_->symbolic());
  if (now.complex == before.complex) keptFactor_ = previous->keptFactor_;
  history_ = previous->history_;
  separator_ = previous->separator_;
  if (previous->massRank_ == MassRank::full && !comm.any(!hasSameMass(*pencil_, *previous->pencil_)))
    massRank_ = MassRank::full;
}

double Problem::separator() {
  if (separator_ == 0) separator_ = guessSeparator(*pencil_);
  return separator_;
}

std::shared_ptr<OrderedPencil> Problem::ordered(const Options& options) {
  if (solvesIteratively(options) || !pencil_->assembled()) return unordered();
  if (!ordered_) ordered_ = std::make_shared<OrderedPencil>(pencil_, orderPencil(*pencil_, workload_));
  [[maybe_unused]] LibraryNeeds& needs = ordered_->symbolic()->needs;
#if ZOLO_HAVE_MUMPS
  if (needs.mumps == 0 && wantsAnalysis(BackendKind::mumps, summary(), options))
    needs.mumps = analyseByMumps(*ordered_);
#endif
#if ZOLO_HAVE_SUPERLU_DIST
  if (needs.superlu == 0 && wantsAnalysis(BackendKind::superlu, summary(), options))
    needs.superlu = analyseBySuperlu(*ordered_);
#endif
  return ordered_;
}

ProblemSummary Problem::summary() {
  if (!resources_) resources_ = resourcesOf(pencil_->comm());
  const Scales& scales = pencil_->scales();
  return {ordered_ ? measure(*pencil_, *ordered_->symbolic()) : measure(*pencil_),
          *resources_,
          massRank_,
          isOrdered(),
          scales.typical,
          scales.lowest,
          scales.highest,
          scales.largest / scales.smallest,
          pencil_->inverseShift(),
          density_};
}

const Density& Problem::density(PetscObject owner) {
  if (density_) return *density_;
  constexpr int steps = 50;  // the bounds are then within a hundredth of the spectrum's width
  const Timed timed(Phase::gaps);
  InnerOperator product(owner, std::make_shared<Teams>(unordered(), 1), BackendKind::ksp);
  (void)product.set(Operator::shiftAndInvert(infinity, 1), roundingAsymmetry);
  const Dense start = pencil_->layout().allocate(1);
  RandomColumns(4).fill(start, pencil_->layout().mine().begin);
  pencil_->scales().weighByMass(start, -0.5);
  const auto apply = [&](Operand operand, Block y) { product.apply(operand, y); };
  return density_.emplace(estimateDensity(pencil_->layout(), apply, pencil_->shellB(), start, steps));
}

ProblemSummary Problem::summary(const Request& request, const Options& options) {
  ProblemSummary result = summary();
  result.hasPreconditioner = pencil_->preconditioner() != nullptr;
  if (!pencil_->assembled()) return result;
  std::array least{infinity, infinity};  // of the diagonals of A and of -A
  for (int i = 0; i < pencil_->layout().localRows(); ++i)
    least = {std::min(least[0], pencil_->diagonalOfA(i)), std::min(least[1], -pencil_->diagonalOfA(i))};
  pencil_->comm().reduce(least.data(), sizeOf(least), MPI_MIN);
  result.leastDiagonal = least[0];
  result.greatestDiagonal = -least[1];
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection != nullptr && !endsOf(result, *selection, options).empty()) result.separator = separator();
  if (keptFactor_ && keptFactor_->exists())
    std::tie(result.keptSide, result.keptSolvesLost) = std::pair(keptFactor_->side, keptFactor_->solvesLost);
  return result;
}

void Problem::requireInertia(const Options& options) const {
  if (!solvesIteratively(options)) return;
  throw Error(PETSC_ERR_SUP,
              "Counting eigenvalues needs inertia, which shell matrices and the ksp back end do not give. "
              "Assemble the matrices, and use a direct back end");
}

Plan Problem::planCounts(const Options& options, FactorsAt use) {
  requireInertia(options);
  (void)ordered(options);
  return fitting(planFactors(summary(), options, use));
}

InertiaCounter Problem::createCounter(const Plan& plan, MassRank rank) {
  keptFactor_.reset();
  ordered_->symbolic()->mostBytes = plan.roomForFactor();
  return {std::make_shared<Teams>(ordered_, plan.countingTeams), plan.supernodalCounts(), rank,
          plan.countsAtOnce};
}

InertiaCounter Problem::counter(const Options& options, FactorsAt use) {
  const Plan plan = planCounts(options, use);
  if (!checked_ && massRank_ == MassRank::unknown) (void)check(options).accepted();
  return checked_ ? *std::exchange(checked_, std::nullopt) : createCounter(plan, massRank_);
}

MassCheck Problem::check(const Options& options) {
  if (massRank_ != MassRank::unknown) return {massRank_};
  MassCheck result = inspectMassDiagonal(*pencil_);  // before the costly ordering
  if (result.rank == MassRank::full) massRank_ = result.rank;
  if (result.rank == MassRank::full || !result.fault.empty() || solvesIteratively(options)) return result;
  InertiaCounter counter = createCounter(planCounts(options), result.rank);
  if (options.check) result = counter.inspectMass();
  if (!result.fault.empty()) return result;
  if (options.check) massRank_ = result.rank;
  checked_.emplace(std::move(counter)).release();
  return result;
}

MassRank Problem::apparentMassRank() const {
  return massRank_ == MassRank::unknown ? inspectMassDiagonal(*pencil_).accepted() : massRank_;
}

void Problem::tryCheapProofs(const Options& options) {
  if (massRank_ != MassRank::unknown || inspectMassDiagonal(*pencil_).rank != MassRank::unknown) return;
  const double flops = solvesIteratively(options) ? infinity
                       : ordered_                 ? ordered_->symbolic()->factorFlops
                                                  : guessFactor(pencil_->size(), separator()).flops;
  if (isMassPlainlyDefinite(*pencil_, flops)) massRank_ = MassRank::full;
}

bool Problem::provesDefinite(const Options& options, double margin) {
  const std::vector<double>& diagonal = pencil_->rows().bDiagonal;
  if (pencil_->comm().any(
          std::any_of(diagonal.begin(), diagonal.end(), [](double entry) { return entry <= 0; })))
    return false;
  InertiaCounter counter = createCounter(planCounts(options), MassRank::full);
  if (massRank_ != MassRank::full && !counter.massExceeds(margin)) return false;
  checked_.emplace(std::move(counter)).release();
  massRank_ = MassRank::full;
  return true;
}

}  // namespace zolo
