// Where a selection's pass runs next, and which of its Ritz values are wanted there.
#pragma once

#include "certificate/cutoff.h"
#include "extraction/candidates.h"

namespace zolo {

class ShiftStrategy {
 public:
  ShiftStrategy(const Selection& selection, const Ledger& ledger, const Cutoff& cutoff, const Pencil& pencil,
                MassRank massRank);

  /// Just beside the point that the planner has chosen.
  double first(double point);
  /// Inside the stretch, as near to its first missing eigenvalue as the estimates tell.
  double next(const Deficit& deficit);
  /// A little way off, for a shift at which the matrix is singular.
  double beside(double shift);
  /// Takes what a pass at this shift has left open, and the pairs that have failed the test.
  void noteEstimates(double shift, const std::vector<Estimate>& open, const std::vector<Pair>& failed = {});
  /// By ascending key.
  [[nodiscard]] const std::vector<Estimate>& estimates() const { return estimates_; }
  /// The one that holds the best estimate of a wanted eigenvalue; null if none does.
  [[nodiscard]] const Deficit* mostPromising(const std::vector<Deficit>& deficits) const;
  /// The first of them all that is not locked.
  [[nodiscard]] std::optional<Estimate> bestEstimate() const;

  /// False if so many eigenvalues come before the shift that the wanted ones are out of its sight.
  [[nodiscard]] bool seesWanted(double shift, const Deficit& deficit) const;
  /// See Rank.
  [[nodiscard]] Ranking rank(const Operator& function, const std::vector<double>& thetas) const;

 private:
  [[nodiscard]] double offset(double at) const;
  [[nodiscard]] bool cancelsDiagonal(double shift) const;
  [[nodiscard]] bool isAtTarget(double shift) const;
  [[nodiscard]] bool isUsed(double shift) const { return std::count(used_.begin(), used_.end(), shift) > 0; }
  [[nodiscard]] int missingBefore(double shift) const;
  double between(double near, double far);
  double use(double shift) { return used_.emplace_back(shift); }

  const Selection& selection_;
  const Ledger& ledger_;
  const Cutoff& cutoff_;
  const Pencil& pencil_;
  MassRank massRank_;
  bool counted_, hollowAtTarget_;
  std::vector<double> used_;
  std::vector<Estimate> estimates_;
  int bisections_ = 0, expansions_ = 0, nudges_ = 0;
};

/// Intervals that hold the selection and at most `spare` more, by a few counts. `values` estimate its first
/// eigenvalues. They stop short of a cluster that would bring in more, and may then be none.
std::vector<Interval> locate(const Selection& selection, Ledger& ledger, const Cutoff& cutoff,
                             const std::vector<double>& values, int spare, InertiaCounter& counter);

}  // namespace zolo
