// Where Lanczos runs next, and which of its Ritz values are wanted there.
#pragma once

#include "solver/selection_certificate.h"

namespace zolo {

class ShiftStrategy {
 public:
  ShiftStrategy(const Selection& selection, const SelectionCertificate& certificate,
                const LockedPairs& locked, const Pencil& pencil, MassRank massRank, bool counted);

  /// At the target, or infinite for an end of the spectrum.
  double first();
  /// Inside the stretch, as near to its first missing eigenvalue as the estimates tell.
  double next(const Deficit& deficit);
  /// A little way off, for a shift at which the matrix is singular.
  double beside(double shift);
  /// Takes what a pass at this shift has left open.
  void noteEstimates(double shift, const std::vector<Estimate>& open);
  /// The one that holds the best estimate of a wanted eigenvalue; null if none does.
  [[nodiscard]] const Deficit* mostPromising(const std::vector<Deficit>& doubts) const;
  /// The first of them all that is not locked.
  [[nodiscard]] std::optional<Estimate> bestEstimate() const;

  /// False if so many eigenvalues come before the shift that the wanted ones are out of its sight.
  [[nodiscard]] bool seesWanted(double shift, const Deficit& deficit) const;
  /// See Lanczos::Rank.
  [[nodiscard]] Ranking rank(double shift, const std::vector<double>& values) const;

 private:
  [[nodiscard]] double offset(double at) const;
  [[nodiscard]] bool isAtTarget(double shift) const;
  [[nodiscard]] bool isUsed(double shift) const { return std::count(used_.begin(), used_.end(), shift) > 0; }
  [[nodiscard]] bool seemsDefinite(double sign) const;
  [[nodiscard]] int missingBefore(double shift) const;
  double between(double near, double far);
  double use(double shift) { return used_.emplace_back(shift); }

  const Selection& selection_;
  const SelectionCertificate& certificate_;
  const LockedPairs& locked_;
  const Pencil& pencil_;
  MassRank massRank_;
  bool counted_;
  std::vector<double> used_;
  std::vector<Estimate> estimates_;
  int bisections_ = 0, expansions_ = 0, nudges_ = 0;
};

}  // namespace zolo
