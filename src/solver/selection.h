// The first few eigenpairs in some order.
#pragma once

#include "plan/problem.h"
#include "solver/solution.h"

namespace zolo {

/// Factorizes at the first shift. The solve gives `selection.count` pairs or more, or all that are finite,
/// and puts them into `vectors`. `initial` may be empty.
std::unique_ptr<PreparedSolve> setUpSelection(Problem& problem, const Selection& selection,
                                              const Settings& settings, Dense initial, BV vectors);

}  // namespace zolo
