// What depends on the matrices alone, and so outlives a change of request.
#pragma once

#include "extraction/convergence.h"
#include "plan/plan.h"
#include "preconditioner/single_factor.h"
#include "spectrum/selection.h"

namespace zolo {

/// All that a solve is given besides the matrices and the request.
struct Settings {
  PetscObject owner;  ///< lends its options prefix
  KSP solver;         ///< the user's msgmres, on all ranks
  Options options;
  Tolerance tolerance;
  Mat matrix = nullptr;  ///< the user's A, as long as the rows are its rows
  Mat mass = nullptr;    ///< the user's B
  std::shared_ptr<OwnedKSP> ownSolver = nullptr;

  /// With a copy of the KSP on these ranks, since the user's may be set up for another solve.
  [[nodiscard]] Settings withOwnSolver(Comm comm) const;
  /// The same for a solve that the user has not asked for, and for which no operator is forced.
  [[nodiscard]] Settings forSideRequest(Comm comm) const;
};

class Problem {
 public:
  /// Takes over from `previous`, if any, what still holds: the ordering, analysis and kept factor of the same
  /// pattern, and that the same B is definite. `workload` guides a new ordering.
  Problem(std::shared_ptr<const Pencil> pencil, const Problem* previous, supernodal::Workload workload);

  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  /// The pattern is ordered on the first call that asks for it. Iterative solves need no ordering.
  std::shared_ptr<OrderedPencil> ordered(const Options& options = {});
  [[nodiscard]] bool isOrdered() const { return ordered_ != nullptr; }
  /// Null, or the preconditioner of an earlier solve. Any factor in double precision takes its place.
  std::shared_ptr<SingleFactor>& keptFactor() { return keptFactor_; }

  /// Of the solves with this pattern, since the last one that had no initial space.
  History& history() { return history_; }

  /// What the planner needs, as far as it is known.
  ProblemSummary summary();
  /// The same with what only a request needs, apart from the density.
  ProblemSummary summary(const Request& request, const Options& options);
  /// It takes some dozens of products, on the first call. B must be definite.
  const Density& density(PetscObject owner);
  /// For work without factors.
  [[nodiscard]] std::shared_ptr<OrderedPencil> unordered() const {
    return std::make_shared<OrderedPencil>(pencil_, std::make_shared<SymbolicFactor>());
  }

  [[nodiscard]] bool solvesIteratively(const Options& options) const {
    return options.solveIteratively(pencil_->assembled());
  }
  /// Refuses iterative solves.
  void requireInertia(const Options& options) const;
  /// Orders the pencil, and refuses one whose factors cannot be made or will not fit.
  Plan planCounts(const Options& options, FactorsAt use = FactorsAt::realPoints);
  /// A counter on all ranks. It runs the costly checks first, unless they are off or done, and refuses a
  /// pencil that fails them.
  InertiaCounter counter(const Options& options, FactorsAt use = FactorsAt::realPoints);
  /// Runs those checks now. The next counter answers for their factorizations.
  MassCheck check(const Options& options);
  /// What is known of B's rank without a factorization. It refuses a B whose diagonal is at fault.
  [[nodiscard]] MassRank apparentMassRank() const;
  /// Tries the proofs that need no ordering. No check follows if one succeeds.
  void tryCheapProofs(const Options& options);
  /// Whether B is definite; see exceedsMargin. No check follows if it is.
  bool provesDefinite(const Options& options, double margin);

 private:
  double separator();
  InertiaCounter createCounter(const Plan& plan, MassRank rank);

  std::shared_ptr<const Pencil> pencil_;
  supernodal::Workload workload_;
  std::shared_ptr<OrderedPencil> ordered_;
  std::shared_ptr<SingleFactor> keptFactor_;
  History history_;
  std::optional<Resources> resources_;
  std::optional<Density> density_;
  double separator_ = 0;
  MassRank massRank_ = MassRank::unknown;  ///< until the costly checks have run
  std::optional<InertiaCounter> checked_;
};

}  // namespace zolo
