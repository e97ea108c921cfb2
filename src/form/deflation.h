// The user's deflation space.
#pragma once

#include "extraction/convergence.h"

namespace zolo {

/// Replaces the vectors by B-orthonormal Ritz vectors of their span. Returns their values if that is
/// invariant.
std::optional<std::vector<double>> makeInvariantBasis(const Pencil& pencil, const Tolerance& tolerance,
                                                      Dense& vectors);

/// Takes an invariant, B-orthonormal `basis` out of the eigenpairs, whose vectors lead the BV. Returns the
/// pairs that it has taken.
std::vector<Pair> deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, BV all,
                          std::vector<Pair>& pairs);

}  // namespace zolo
