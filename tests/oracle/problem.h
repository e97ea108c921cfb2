// A pencil as a user would hand it over.
#pragma once

#include <string>

#include "support/models.h"

namespace zolo::test {

using Column = std::vector<Complex>;

struct Problem {
  Model model;
  std::string description = "";
  /// If true, A is definite where the multipliers allow motion, and B is arbitrary. If not, B is
  /// semidefinite.
  bool definiteA = false;
  int multipliers = 0;
  bool buckling = false;
  std::vector<Column> deflation = {};
  bool shellA = false, shellB = false;
  /// The solver gets this many more unknowns, which neither matrix touches.
  int unusedRows = 0;
};

}  // namespace zolo::test
