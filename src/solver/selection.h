// The first few eigenpairs in some order.
#pragma once

#include "extraction/locked.h"
#include "solver/problem.h"
#include "solver/report.h"
#include "spectrum/selection.h"

namespace zolo {

/// Gives just `selection.count` pairs, or all that are finite. `initial` may be empty.
Solution solveSelection(Problem& problem, const Selection& selection, const Settings& settings, Dense initial,
                        BV vectors, const Monitor& monitor);

/// Drops all but the first `count` in the selection's order.
void keepFirst(const Selection& selection, int count, LockedPairs& locked);

}  // namespace zolo
