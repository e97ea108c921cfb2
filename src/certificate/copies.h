// Just beside a value with thousands of copies, a factorization needs as many delayed pivots, at cubic cost.
// So the count is made farther off, and random vectors show that it holds up to the copies.
#pragma once

#include "certificate/cutoff.h"
#include "extraction/factors.h"

namespace zolo {

/// Of the row weights. At this distance from a multiple eigenvalue, pivots grow by its inverse, and their
/// rounding is still a ten-thousandth of the distance.
inline constexpr double unpivotedDistance = 1e-6;

/// For a point just beside a locked value: enters its count, or one that serves the cutoff as well. That errs
/// with a chance below 1e-12. False if other eigenvalues lie near, so that the point itself must be counted.
bool countFromAfar(Factors& factors, Ledger& ledger, Cutoff& cutoff, double tolerance,
                   const std::vector<Estimate>& estimates, double point);

}  // namespace zolo
