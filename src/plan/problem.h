// What depends on the matrices alone, and so outlives a change of request.
#pragma once

#include "plan/plan.h"
#include "preconditioner/single_factor.h"

namespace zolo {

class Problem {
 public:
  /// Takes over from `previous`, if any, what still holds: the ordering, analysis and kept factor of the same
  /// pattern, and that the same B is definite. `workload` guides a new ordering.
  Problem(std::shared_ptr<const Pencil> pencil, const Problem* previous, supernodal::Workload workload);

  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  /// The pattern is ordered on the first call that asks for it.
  std::shared_ptr<OrderedPencil> ordered(bool withOrdering = true);
  [[nodiscard]] bool isOrdered() const { return ordered_ != nullptr; }
  /// See guessSeparator and guessFactor.
  double separator();
  std::shared_ptr<OrderedPencil> guessed();
  /// Null, or the preconditioner of an earlier solve. Any factor in double precision takes its place.
  std::shared_ptr<SingleFactor>& keptFactor() { return keptFactor_; }

  /// Whether the shifted systems are solved by a KSP, so that there is no inertia.
  [[nodiscard]] bool solvesIteratively(const Options& options) const;
  /// Refuses them.
  void requireInertia(const Options& options) const;
  /// As planFactors, after that.
  Plan planCounts(const Options& options, Factors factors = Factors::real);
  /// On all ranks. Runs the costly checks of the pencil, unless they are off or done.
  InertiaCounter counter(const Plan& plan, const Options& options);
  /// Runs those checks now. The next counter answers for their factorizations.
  MassRank check(const Options& options);
  /// Tries the proofs that need no ordering. No check follows if one succeeds.
  void tryCheapProofs(const Options& options);
  /// As far as has been shown.
  [[nodiscard]] bool hasDefiniteMass() const { return massRank_ == MassRank::full; }
  /// Whether B is definite; see exceedsMargin. No check follows if it is.
  bool provesDefinite(const Options& options, double margin);

 private:
  std::shared_ptr<const Pencil> pencil_;
  supernodal::Workload workload_;
  std::shared_ptr<OrderedPencil> ordered_;
  std::shared_ptr<SingleFactor> keptFactor_;
  double separator_ = 0;
  MassRank massRank_ = MassRank::unknown;  ///< until the costly checks have run
  std::optional<InertiaCounter> checked_;
};

}  // namespace zolo
