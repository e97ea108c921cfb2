// The factors of a solve on one group of ranks: those at the poles of its operator, and those of its counts.
#pragma once

#include "filter/filter.h"
#include "plan/plan.h"

namespace zolo {

class Factors : Pinned {
 public:
  /// `owner` lends its options prefix. There is no counter where the filter alone certifies.
  Factors(PetscObject owner, KSP solver, std::shared_ptr<const Teams> teams, const Plan& plan,
          std::optional<InertiaCounter> counter, MassRank massRank);

  /// It is made on first use, without factors.
  Filter& filter();
  [[nodiscard]] InnerOperator& inner() { return filter().inner(); }
  /// Frees the operator's factors and the Krylov basis.
  void releaseFilter();
  /// Applies the operator in place, and restores each column's B-norm to 1.
  void purify(Block x);

  [[nodiscard]] bool isCounted() const { return counter_.has_value(); }
  [[nodiscard]] bool isIterative() const { return backend_ == BackendKind::ksp; }
  [[nodiscard]] InertiaCounter& counter() { return counter_.value(); }
  /// Frees the factor of the last count, if there is one.
  void releaseCounter();

  [[nodiscard]] MassRank massRank() const { return massRank_; }
  /// Only then is a proof by the filter sound.
  [[nodiscard]] bool knowsNullSpaceOfMass() const {
    return massRank_ == MassRank::full || massRank_ == MassRank::zeroRows;
  }
  [[nodiscard]] const CostModel& costs() const { return costs_; }
  /// All the work so far, and the designs of the filter in hand.
  [[nodiscard]] Work work() const;
  [[nodiscard]] std::vector<zolotarev::Design> designs() const;

 private:
  PetscObject owner_;
  OwnedKSP solver_;
  std::shared_ptr<const Teams> teams_;
  BackendKind backend_;
  std::optional<InertiaCounter> counter_;
  MassRank massRank_;
  CostModel costs_;
  std::optional<Filter> filter_;
  Work released_;
};

}  // namespace zolo
