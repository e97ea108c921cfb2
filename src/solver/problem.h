// What depends on the matrices alone, and so outlives a change of interval.
#pragma once

#include "solver/plan.h"

namespace zolo {

class Problem {
 public:
  /// Copies and checks the entries; b may be null. Takes over from `previous` what still holds: the ordering
  /// and analysis of the same pattern, and that the same B is definite.
  Problem(Mat a, Mat b, std::unique_ptr<Problem> previous);

  /// Whether these are the same matrices, unchanged.
  [[nodiscard]] bool describes(Mat a, Mat b) const { return identities_ == identify(a, b); }
  [[nodiscard]] const Pencil& pencil() const { return *pencil_; }
  /// The pattern is ordered on the first call that asks for it.
  std::shared_ptr<OrderedPencil> ordered(bool withOrdering = true);

  /// Whether the shifted systems are solved by a KSP, so that there is no inertia.
  [[nodiscard]] bool solvesIteratively(const Options& options) const;
  /// As planFactors; refuses the ksp back end.
  Plan planCounts(const Options& options);
  /// On all ranks. Runs the costly checks of the pencil, unless they are off or done.
  InertiaCounter counter(const Plan& plan, const Options& options);

 private:
  using Identities = std::array<PetscInt64, 4>;
  static Identities identify(Mat a, Mat b);

  Identities identities_;
  MassRank massRank_ = MassRank::unknown;  ///< until the costly checks have run
  std::shared_ptr<const Pencil> pencil_;
  std::shared_ptr<OrderedPencil> ordered_;
};

}  // namespace zolo
