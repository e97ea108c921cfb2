// A definite pencil whose B is not semidefinite, as in buckling.
#pragma once

#include "form/changes.h"
#include "form/problem.h"

namespace zolo {

/// An equivalent problem with a semidefinite B: (-A,-B), or else +-(B, A - pole B) for a pole that makes the
/// second matrix definite.
struct DefiniteForm {
  std::unique_ptr<Problem> problem;
  SpectralMap map = {};
  /// Local rows of Lagrange multipliers. Their constraints move to the first matrix, which makes each of them
  /// -mu times the user's.
  std::vector<int> multipliers = {};
  std::vector<Slice> infinite = {};  ///< from mu = 0 to the horizon; see Changes
};

/// `guess` is tried for the pole first. Empty if no definite form is found.
std::optional<DefiniteForm> definiteForm(Problem& given, double guess, const Options& options);

}  // namespace zolo
