// The user's deflation space.
#pragma once

#include "solver/report.h"

namespace zolo {

/// Replaces the vectors by a B-orthonormal basis of their span, and returns whether that is invariant.
bool makeInvariantBasis(const Pencil& pencil, const Tolerance& tolerance, Dense& vectors);

/// Takes an invariant, B-orthonormal `basis` out of the eigenpairs, whose vectors lead the BV.
void deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, BV all, Solution& solution);

}  // namespace zolo
