// Every eigenpair in some intervals.
#pragma once

#include "plan/problem.h"
#include "solver/solution.h"

namespace zolo {

/// Counts and slices the first of the disjoint intervals, and factorizes for its first slice. The pairs will
/// go to `vectors`. `initial` may be empty.
std::unique_ptr<PreparedSolve> setUpIntervals(Problem& problem, const std::vector<Interval>& intervals,
                                              const Settings& settings, Dense initial, BV vectors);

}  // namespace zolo
