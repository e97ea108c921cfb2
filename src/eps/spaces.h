// The user's initial and deflation spaces.
#pragma once

#include "eps/judge.h"

namespace zolo {

/// B-normalized approximate eigenvectors from the span of `vectors`, by ascending value. Vectors that look
/// like eigenvectors already are kept as they are, so they need not be orthogonal.
Subspace sortIntoPairs(const Pencil& pencil, Judge& judge, Dense vectors, const Slice& whole);

/// A B-orthonormal basis of the span. Refuses one that is not invariant, since the inertia counts eigenvalues
/// of the pencil and not of a constrained problem.
Dense invariantBasis(const Pencil& pencil, const Tolerance& tolerance, Dense vectors);

/// Takes an invariant, B-orthonormal `basis` out of the eigenpairs in the leading columns of `vectors`.
void deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, Block vectors,
             std::vector<Pair>& pairs);

}  // namespace zolo
