// Checks that B is positive semidefinite and that the pencil is regular.
#pragma once

#include "pencil/inertia.h"

namespace zolo {

/// Refuses a B whose diagonal shows it indefinite. Returns whether the diagonal shows it singular.
bool inspectMassDiagonal(const Pencil& pencil);

/// Refuses an indefinite B and a singular pencil; returns whether B is singular. Costs one factorization
/// for a definite B that is not diagonal, and a few for a singular one.
bool inspectMass(Inertia& inertia);

}  // namespace zolo
