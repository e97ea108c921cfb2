// What a modal analysis adds to the eigenvalues: their numbers in the spectrum, and their effective masses.
#pragma once

#include "cli/answer.h"
#include "cli/load.h"

namespace zolo::cli {

/// The rigid translations r of a structure whose rows have labels. A mode's effective mass is
/// |x^H M r|^2 / x^H M x, and that of all modes together r^H M r.
class Translations {
 public:
  explicit Translations(const LoadedPencil& pencil);

  /// Gives the answer its effective masses.
  void weigh(EPS eps, Answer& answer) const;

 private:
  Mat mass_;
  std::array<OwnedVec, 3> inertia_;  ///< M r
  Masses total_{};
};

/// For each mode in ascending order, the share of the total mass that it and those before it have.
std::vector<Masses> runningShares(const Answer& answer);

/// How many of the lowest modes reach this share in each direction that has mass, with all copies of the
/// last. Empty if the answer does not show that yet, and is not all that there is.
std::optional<int> modesForShare(const Answer& answer, double share, bool isAll);

/// Empty unless an eigenvalue is too negative to be a rigid-body mode.
std::string instabilityWarning(const Answer& answer);

/// The frequencies, and below them any running shares, as SVG.
std::string modalPlot(const Answer& answer);

}  // namespace zolo::cli
