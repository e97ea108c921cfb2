// The user's deflation space.
#pragma once

#include "extraction/convergence.h"

namespace zolo {

/// A B-orthonormal basis of the span. Refuses one that is not invariant, since the inertia counts eigenvalues
/// of the pencil and not of a constrained problem.
Dense invariantBasis(const Pencil& pencil, const Tolerance& tolerance, Dense vectors);

/// Takes an invariant, B-orthonormal `basis` out of the eigenpairs in the leading columns of `vectors`.
void deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, Block vectors,
             std::vector<Pair>& pairs);

}  // namespace zolo
