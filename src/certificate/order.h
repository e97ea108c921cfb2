// Where a selection is cut, the counts can be complete while the order of the last pairs is still in doubt.
#pragma once

#include "certificate/cutoff.h"
#include "extraction/convergence.h"

namespace zolo {

/// Whether the value lies within the rounding of a pair, and that rounding is far above that of other
/// eigenvalues of its size. It may then span eigenvalues which the entries fix far better.
bool isBesideStiffPair(double value, const std::vector<Pair>& pairs, const ConvergenceTest& test);

/// The eigenvalues that come before `value` by more than their own rounding, and are not locked.
int countHiddenPairs(double value, const Selection& selection, const Ledger& ledger,
                     const LockedPairs& locked, InertiaCounter& counter);

/// Whether the selection cuts a tight cluster whose errors add up to more than the tolerance.
bool hasVagueCopies(const Cutoff& cutoff, double tolerance);

[[noreturn]] void refuseOrder(double near);

}  // namespace zolo
