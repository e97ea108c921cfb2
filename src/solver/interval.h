// Every eigenpair in an interval.
#pragma once

#include "solver/sliced_interval.h"

namespace zolo {

/// `planned` is the result of countAndSlice, if the caller has needed it earlier. `initial` may be empty.
Solution solveInterval(Problem& problem, Interval interval, std::optional<SlicedInterval> planned,
                       const Settings& settings, Dense initial, BV vectors, const Monitor& monitor);

/// The same for disjoint intervals; `planned` is for the first.
Solution solveIntervals(Problem& problem, const std::vector<Interval>& intervals,
                        std::optional<SlicedInterval> planned, const Settings& settings, Dense initial,
                        BV vectors, const Monitor& monitor);

}  // namespace zolo
