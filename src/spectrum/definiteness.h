// Checks that B is positive semidefinite and that the pencil is regular.
#pragma once

#include "factor/inertia.h"

namespace zolo {

enum class MassRank { full, deficient, unknown };

/// Refuses a B whose diagonal shows it indefinite.
MassRank inspectMassDiagonal(const Pencil& pencil);

/// Refuses an indefinite B and a singular pencil. Costs one factorization for a definite B that is not
/// diagonal, and a few for a singular one.
MassRank inspectMass(Inertia& inertia);

}  // namespace zolo
