// A request in the user's terms, from its setup to the gate. It never sees an EPS.
#pragma once

#include "form/standard_form.h"
#include "solver/runner.h"

namespace zolo {

class Solver : Pinned {
 public:
  /// Plans the route, and sets up its first stage: it counts, slices, designs the first filter and
  /// factorizes. The pairs will go to `vectors`. `initial` may be empty.
  Solver(StandardForm& form, Request request, const Settings& user, Dense initial, BV vectors);

  /// What the setup has chosen and done.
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
  std::optional<Runner> runner_;
};

/// A count, or an empty answer, has no pair that could show what the skew part of A or B does. This solves
/// for the two pairs nearest to each finite point instead, and lets the gate judge them.
void checkSkewPartNear(StandardForm& form, const std::vector<double>& points, const Settings& user);

}  // namespace zolo
