// Counts that reach the user. They agree with what a solve would return.
#pragma once

#include "form/standard_form.h"

namespace zolo {

/// In the closed interval. Only an eigenvalue that is within its rounding of an end takes a solve.
int countInterval(StandardForm& form, Interval interval, const Settings& user);

/// Counts in closed intervals, with all eigenvalues that lie within their rounding of an end. It never
/// solves.
std::function<int(Interval)> generousCounter(StandardForm& form, const Settings& user);

/// Of the finite eigenvalues, for each point. One on the point is not below it.
std::vector<int> countBelow(StandardForm& form, const std::vector<double>& points, const Settings& user);

}  // namespace zolo
