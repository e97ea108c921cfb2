// Rayleigh-Ritz with (A,B) on a set of nearly orthonormal vectors.
#pragma once

#include "pencil/pencil.h"

namespace zolo {

/// Replaces the leading columns of x by B-orthonormal Ritz vectors, and returns them. Directions of which the
/// columns hold little are dropped.
Block rayleighRitz(const Pencil& pencil, Block x);

}  // namespace zolo
