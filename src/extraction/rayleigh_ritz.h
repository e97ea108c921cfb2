// Rayleigh-Ritz with (A,B) on a set of nearly orthonormal vectors.
#pragma once

#include "spectrum/definiteness.h"

namespace zolo {

/// Scales each column to B-norm 1, or to zero if it has none.
void normalize(const Pencil& pencil, Block x);

/// The B-inner product cannot see parts of x in the null space of a singular B, so those can grow. Returns
/// whether they are so large that their rounding is about to spoil the inner products.
bool isContaminated(const Pencil& pencil, MassRank rank, Block x);

/// Replaces the leading columns of x by B-orthonormal Ritz vectors, and returns them. Directions of which the
/// columns hold little are dropped.
Block rayleighRitz(const Pencil& pencil, Block x);
/// As rayleighRitz, for columns that need not be nearly orthonormal.
Block ritzVectors(const Pencil& pencil, Block vectors);

/// Makes nearly B-orthonormal columns so, well within `tolerance` and with the least change. It is cheap if
/// only neighbours overlap. Returns false, and changes nothing, if the overlaps are too large.
[[nodiscard]] bool removeOverlaps(const Pencil& pencil, Block x, double tolerance);

}  // namespace zolo
