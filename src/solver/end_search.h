// The first few eigenpairs at an end of the spectrum, with no exact solve: LOBPCG finds them, and CG counts.
#pragma once

#include "plan/problem.h"
#include "solver/solution.h"

namespace zolo {

/// As setUpSelection, to which it hands over whenever that is the faster or the only way.
std::unique_ptr<PreparedSolve> setUpEnds(Problem& problem, const Selection& selection,
                                         const Settings& settings, Dense initial, BV vectors);

}  // namespace zolo
