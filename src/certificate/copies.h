// Where a selection is cut within a cluster: how to count there, and whether the last pairs are in order.
#pragma once

#include "certificate/cutoff.h"
#include "extraction/convergence.h"
#include "extraction/factors.h"

namespace zolo {

/// Of the row weights. At this distance from a multiple eigenvalue, pivots grow by its inverse, and their
/// rounding is still a ten-thousandth of the distance.
inline constexpr double unpivotedDistance = 1e-6;

/// Just beside a value with thousands of copies, a factorization needs as many delayed pivots, at cubic cost.
/// So the count is made farther off, and random vectors show that it holds up to the copies.
/// For a point just beside a locked value: enters its count, or one that serves the cutoff as well. That errs
/// with a chance below 1e-12. False if other eigenvalues lie near, so that the point itself must be counted.
bool countFromAfar(Factors& factors, Ledger& ledger, Cutoff& cutoff, double tolerance,
                   const std::vector<Estimate>& estimates, double point);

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
