// Eigenvectors that must be B-orthogonal to given vectors, which need not be eigenvectors themselves.
#pragma once

#include "pencil/pencil.h"

namespace zolo {

/// The pencil with a Lagrange multiplier for each B-orthonormal constraint, in further rows of the last rank.
std::shared_ptr<const Pencil> bordered(const Pencil& pencil, Block constraints);

/// For a shell pencil: (P^H A P, B), where P projects the constraint vectors out. Those vectors are then
/// eigenvectors with the eigenvalue 0, and can be deflated.
std::shared_ptr<const Pencil> projected(const std::shared_ptr<const Pencil>& pencil, Block constraints);

}  // namespace zolo
