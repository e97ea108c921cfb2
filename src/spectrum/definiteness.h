// Checks that B is positive semidefinite and that the pencil is regular.
#pragma once

#include "factor/inertia.h"

namespace zolo {

enum class MassRank {
  full,
  zeroRows,   ///< they span the null space, and B is definite on the other rows
  deficient,  ///< rounding blurs the null space
  rounded,    ///< so does printing; see printedMass
  unknown
};

inline bool isSingular(MassRank rank) { return rank != MassRank::full && rank != MassRank::unknown; }

/// The code of the Error that tells of an indefinite B, so that a caller can try another form of the pencil.
inline constexpr PetscErrorCode indefiniteMass = PETSC_ERR_MAT_CH_ZRPVT;

/// A common null vector shows under a perturbation by this part of the row weights, a few times the rounding
/// of a count, at shifts that are these multiples of the typical eigenvalue.
inline constexpr double nullProbe = 1e-13;
inline constexpr std::array genericShifts{-0.6180339887, 0.2718281828};

/// Refuses a B whose diagonal shows it indefinite.
MassRank inspectMassDiagonal(const Pencil& pencil);

/// Whether B - margin D is definite on the rows that have mass, for B's row weights D.
bool exceedsMargin(Inertia& inertia, double margin);

/// The part of its row weights by which rounding or printing has blurred the null space of B. It is a few
/// times what makes B semidefinite, and at least roundingUnit.
double blurOfMass(Inertia& inertia);

/// Whether a B with a positive diagonal can be shown definite without an ordering, in less time than a
/// factorization of so many flops takes. False decides nothing.
bool isMassPlainlyDefinite(const Pencil& pencil, double factorFlops);

/// Refuses an indefinite B and a singular pencil. Costs at most one factorization for a definite B, and a few
/// for a singular one.
MassRank inspectMass(Inertia& inertia);

}  // namespace zolo
