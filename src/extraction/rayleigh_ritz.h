// Rayleigh-Ritz with (A,B) on a set of nearly orthonormal vectors.
#pragma once

#include "spectrum/definiteness.h"

namespace zolo {

/// Scales each column to B-norm 1, or to zero if it has none.
void normalize(const Pencil& pencil, Block x);

/// Parts of B-normalized vectors in the null space of a singular B grow unseen by the inner product. Whether
/// their rounding is about to spoil it.
bool isContaminated(const Pencil& pencil, MassRank rank, Block x);

/// Replaces the leading columns of x by B-orthonormal Ritz vectors, and returns them. Directions of which the
/// columns hold little are dropped.
Block rayleighRitz(const Pencil& pencil, Block x);
/// The same for any columns.
Block ritzVectors(const Pencil& pencil, Block vectors);

/// Makes columns B-orthonormal that nearly are, with the least change, and well within `tolerance`. It is
/// cheap if only neighbours overlap. False, with no change, if they are too far from it.
[[nodiscard]] bool removeOverlaps(const Pencil& pencil, Block x, double tolerance);

}  // namespace zolo
