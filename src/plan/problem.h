// What depends on the matrices alone, and so outlives a change of request.
#pragma once

#include "plan/plan.h"

namespace zolo {

class Problem {
 public:
  /// Takes over from `previous`, if any, what still holds: the ordering and analysis of the same pattern, and
  /// that the same B is definite. `workload` guides a new ordering.
  Problem(std::shared_ptr<const Pencil> pencil, const Problem* previous, supernodal::Workload workload);

  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  /// The pattern is ordered on the first call that asks for it.
  std::shared_ptr<OrderedPencil> ordered(bool withOrdering = true);

  /// Whether the shifted systems are solved by a KSP, so that there is no inertia.
  [[nodiscard]] bool solvesIteratively(const Options& options) const;
  /// As planFactors; refuses the ksp back end.
  Plan planCounts(const Options& options, Factors factors = Factors::real);
  /// On all ranks. Runs the costly checks of the pencil, unless they are off or done.
  InertiaCounter counter(const Plan& plan, const Options& options);
  /// Runs those checks now. The next counter answers for their factorizations.
  MassRank check(const Options& options);
  /// Whether B is definite; see exceedsMargin. No check follows if it is.
  bool provesDefinite(const Options& options, double margin);

 private:
  std::shared_ptr<const Pencil> pencil_;
  supernodal::Workload workload_;
  std::shared_ptr<OrderedPencil> ordered_;
  MassRank massRank_ = MassRank::unknown;  ///< until the costly checks have run
  std::optional<InertiaCounter> checked_;
};

}  // namespace zolo
