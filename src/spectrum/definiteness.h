// Checks that B is positive semidefinite and that the pencil is regular.
#pragma once

#include "factor/inertia.h"

namespace zolo {

enum class MassRank {
  full,
  zeroRows,   ///< they span the null space, and B is definite on the other rows
  deficient,  ///< rounding blurs the null space
  rounded,    ///< so does printing; see printedMass
  unknown,
  indefinite,
  singularPencil  ///< A and B have a null vector in common
};

inline bool isSingular(MassRank rank) { return rank != MassRank::full && rank != MassRank::unknown; }

/// What a check of the pencil has found, the same on every rank.
struct MassCheck {
  MassRank rank;
  std::string fault = {};  ///< for the user; empty unless B is indefinite or the pencil singular

  /// Refuses a pencil that has a fault.
  [[nodiscard]] MassRank accepted() const;
  /// Becomes the finding of this rank.
  void takeFrom(Comm comm, int root);
};

/// A common null vector shows under a perturbation by this part of the row weights, a few times the rounding
/// of a count, at shifts that are these multiples of the typical eigenvalue.
inline constexpr double nullProbe = 1e-13;
inline constexpr std::array genericShifts{-0.6180339887, 0.2718281828};

/// What the diagonal of B alone shows.
MassCheck inspectMassDiagonal(const Pencil& pencil);

/// Whether B - margin D is definite on the rows that have mass, for B's row weights D.
bool exceedsMargin(Inertia& inertia, double margin);

/// The part of its row weights by which rounding or printing has blurred the null space of B. It is a few
/// times what makes B semidefinite, and at least roundingUnit.
double blurOfMass(Inertia& inertia);

/// Whether a B with a positive diagonal can be shown definite without an ordering, in less time than a
/// factorization of so many flops takes. False decides nothing.
bool isMassPlainlyDefinite(const Pencil& pencil, double factorFlops);

/// Costs at most one factorization for a definite B, and a few for a singular one.
MassCheck inspectMass(Inertia& inertia);

/// Whether a cheap proof shows B - margin D definite on the rows that have mass, for the row weights D of B.
/// False decides nothing. It gives up beyond `budget` operations. The last rank does the work.
bool provesMassDefinite(const Pencil& pencil, double margin, double budget);

}  // namespace zolo
