#pragma once

#include "solver/problem.h"

namespace zolo {

/// As many as solveInterval would return.
int countInterval(Problem& problem, Interval interval, const Settings& settings);

}  // namespace zolo
