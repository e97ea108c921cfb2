// The user's deflation space. If it is not spanned by eigenvectors, it is a set of constraints: the
// eigenvectors must be B-orthogonal to it.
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

/// The pencil with a Lagrange multiplier for each B-orthonormal constraint, in further rows of the last rank.
std::shared_ptr<const Pencil> bordered(const Pencil& pencil, Block constraints);

/// For a shell pencil: (P^H A P, B), where P projects the constraint vectors out. Those vectors are then
/// eigenvectors with the eigenvalue 0, and can be deflated.
std::shared_ptr<const Pencil> projected(const std::shared_ptr<const Pencil>& pencil, Block constraints);

}  // namespace zolo
