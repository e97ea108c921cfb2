#include "plan/problem.h"

namespace zolo {

Problem::Problem(std::shared_ptr<const Pencil> pencil, const Problem* previous, supernodal::Workload workload)
    : pencil_(std::move(pencil)), workload_(workload) {
  if (previous == nullptr || !previous->ordered_ || !pencil_->assembled()) return;
  const Comm comm = pencil_->comm();
  const Rows &now = pencil_->rows(), &before = previous->pencil_->rows();
  if (comm.any(now.pattern.start != before.pattern.start || now.pattern.column != before.pattern.column))
    return;
  ordered_ = std::make_shared<OrderedPencil>(pencil_, previous->ordered_->symbolic());
  const bool sameMass =
      !comm.any(now.bDiagonal != before.bDiagonal || now.b.re != before.b.re || now.b.im != before.b.im);
  if (sameMass && previous->massRank_ == MassRank::full) massRank_ = MassRank::full;
}

std::shared_ptr<OrderedPencil> Problem::ordered(bool withOrdering) {
  if (!withOrdering || !pencil_->assembled())
    return std::make_shared<OrderedPencil>(pencil_, std::make_shared<SymbolicFactor>());
  if (!ordered_) ordered_ = std::make_shared<OrderedPencil>(pencil_, orderPencil(*pencil_, workload_));
  return ordered_;
}

bool Problem::solvesIteratively(const Options& options) const {
  return options.solver == EPS_ZOLO_SOLVER_KSP ||
         (options.solver == EPS_ZOLO_SOLVER_AUTO && !pencil_->assembled());
}

Plan Problem::planCounts(const Options& options, Factors factors) {
  if (!solvesIteratively(options)) return planFactors(*ordered(), options, factors);
  throw Error(PETSC_ERR_SUP,
              "Counting eigenvalues needs inertia, which shell matrices and the ksp back end do not give. "
              "Assemble the matrices, and use a direct back end");
}

InertiaCounter Problem::counter(const Plan& plan, const Options& options) {
  if (checked_) return *std::exchange(checked_, std::nullopt);
  const bool known = massRank_ != MassRank::unknown;
  InertiaCounter counter(std::make_shared<Teams>(ordered(), plan.countingTeams), plan.supernodalCounts(),
                         known ? massRank_ : inspectMassDiagonal(*pencil_));
  if (options.check && !known) {
    counter.inspectMass();
    massRank_ = counter.massRank();
  }
  return counter;
}

MassRank Problem::check(const Options& options) {
  const MassRank byDiagonal = inspectMassDiagonal(*pencil_);  // before the costly ordering
  if (solvesIteratively(options)) return byDiagonal;
  checked_.emplace(counter(planCounts(options), options)).release();
  return checked_->massRank();
}

bool Problem::provesDefinite(const Options& options, double margin) {
  const std::vector<double>& diagonal = pencil_->rows().bDiagonal;
  if (pencil_->comm().any(
          std::any_of(diagonal.begin(), diagonal.end(), [](double entry) { return entry <= 0; })))
    return false;
  const Plan plan = planCounts(options);
  checked_.emplace(std::make_shared<Teams>(ordered(), plan.countingTeams), plan.supernodalCounts(),
                   MassRank::full);
  if (massRank_ != MassRank::full && !checked_->massExceeds(margin)) return false;
  checked_->release();
  massRank_ = MassRank::full;
  return true;
}

}  // namespace zolo
