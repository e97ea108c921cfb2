#include "solver/problem.h"

#include <petsc/private/petscimpl.h>

namespace zolo {

Problem::Problem(Mat a, Mat b, std::unique_ptr<Problem> previous)
    : identities_(identify(a, b)), pencil_(std::make_shared<Pencil>(a, b)) {
  (void)inspectMassDiagonal(*pencil_);  // before the costly ordering
  if (!previous) return;
  const Comm comm = pencil_->comm();
  const bool sameMass =
      !comm.any(identities_[2] != previous->identities_[2] || identities_[3] != previous->identities_[3]);
  if (sameMass && previous->massRank_ == MassRank::full) massRank_ = MassRank::full;
  const supernodal::Pattern &now = pencil_->rows().pattern, &before = previous->pencil_->rows().pattern;
  if (previous->ordered_ && !comm.any(now.start != before.start || now.column != before.column)) {
    ordered_ = std::make_shared<OrderedPencil>(pencil_, previous->ordered_->symbolic());
  }
}

std::shared_ptr<OrderedPencil> Problem::ordered(bool withOrdering) {
  constexpr double solvesInASlice = 300;  // the typical basis for 100 pairs
  if (!withOrdering || !pencil_->assembled())
    return std::make_shared<OrderedPencil>(pencil_, std::make_shared<SymbolicFactor>());
  if (!ordered_) ordered_ = std::make_shared<OrderedPencil>(pencil_, orderPencil(*pencil_, solvesInASlice));
  return ordered_;
}

bool Problem::solvesIteratively(const Options& options) const {
  return options.solver == EPS_ZOLO_SOLVER_KSP ||
         (options.solver == EPS_ZOLO_SOLVER_AUTO && !pencil_->assembled());
}

Plan Problem::planCounts(const Options& options) {
  if (!solvesIteratively(options)) return planFactors(*ordered(), options);
  throw Error(
      PETSC_ERR_SUP,
      "Counting eigenvalues, and selecting them without an interval, need inertia, which shell matrices "
      "and the ksp back end do not give. Solve with -eps_interval a,b, or use a direct back end");
}

InertiaCounter Problem::counter(const Plan& plan, const Options& options) {
  const bool known = massRank_ != MassRank::unknown;
  InertiaCounter counter(std::make_shared<Teams>(ordered(), plan.countingTeams), plan.unpivotedCounts(),
                         known ? massRank_ : inspectMassDiagonal(*pencil_));
  if (options.check && !known) {
    counter.inspectMass();
    massRank_ = counter.massRank();
  }
  return counter;
}

Problem::Identities Problem::identify(Mat a, Mat b) {
  if (b == nullptr) return {asObject(a)->id, asObject(a)->state, -1, -1};
  return {asObject(a)->id, asObject(a)->state, asObject(b)->id, asObject(b)->state};
}

}  // namespace zolo
