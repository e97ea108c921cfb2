// A request in the user's terms, from its setup to the gate. It never sees an EPS.
#pragma once

#include "form/standard_form.h"
#include "solver/solution.h"

namespace zolo {

class Solver : Pinned {
 public:
  /// Counts, slices, designs the first filter and factorizes. The pairs will go to `vectors`. `initial` may
  /// be empty.
  Solver(StandardForm& form, Request request, const Settings& user, Dense initial, BV vectors);

  /// Of the setup.
  [[nodiscard]] Report report() const;
  /// Once only. A solution that is finished has passed the gate.
  Solution solve(const Monitor& monitor);

 private:
  void keepFirst(Solution& solution) const;

  StandardForm& form_;
  const Request request_;
  const Settings user_, settings_;  ///< the second is for the standard form
  OwnedBV vectors_, solved_;
  std::optional<Selection> selection_;
  std::unique_ptr<PreparedSolve> prepared_;
};

/// A count, or an empty answer, has no pair that could show what the skew part of A or B does. This solves
/// for the pair nearest to each finite point instead, and lets the gate judge it.
void checkSkewPartNear(StandardForm& form, const std::vector<double>& points, const Settings& user);

}  // namespace zolo
