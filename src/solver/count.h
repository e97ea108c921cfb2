#pragma once

#include "plan/problem.h"

namespace zolo {

/// As many as a solve would return. Only an eigenvalue just beyond an end of a stiff pencil takes a
/// solve.
int countInterval(Problem& problem, Interval interval, const Settings& settings);

}  // namespace zolo
