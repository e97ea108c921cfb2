#pragma once

#include "solver/problem.h"

namespace zolo {

/// As many as solveInterval would return. Only an eigenvalue just beyond an end of a stiff pencil takes a
/// solve.
int countInterval(Problem& problem, Interval interval, const Settings& settings);

}  // namespace zolo
