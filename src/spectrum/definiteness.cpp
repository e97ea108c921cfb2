#include "spectrum/definiteness.h"

#include "pencil/statistics.h"
#include "petsc/events.h"

namespace zolo {
namespace {

constexpr double nullProbe = 1e-13;  // of the row weights: a few times the rounding of a count

[[noreturn]] void refuseIndefinite(const std::string& evidence) {
  throw Error(PETSC_ERR_ARG_WRONG,
              "B is not positive semidefinite: " + evidence +
                  ". Check its assembly and sign; if A is definite, solve (B,A) for 1/lambda");
}

/// Of B + perturbation D. Empty rows count as positive.
std::optional<int> negativeMasses(Inertia& inertia, double perturbation) {
  Combination matrix{0, 1, inertia.pencil().scales().b};
  for (double& entry : matrix.diagonal) entry = entry > 0 ? perturbation * entry : 1;
  return inertia.negatives(matrix);
}

/// A vector that both A and B annihilate takes the sign of any small perturbation, at every shift.
bool hasCommonNullVector(Inertia& inertia) {
  const Scales& scales = inertia.pencil().scales();
  for (const double multiple : {-0.6180339887, 0.2718281828}) {
    const double shift = multiple * scales.typical;
    const auto count = [&](double perturbation) {
      Combination matrix{1, -shift, scales.a};
      for (int i = 0; i < sizeOf(scales.a); ++i) {
        matrix.diagonal[i] = perturbation * (scales.weight(i, shift) > 0 ? scales.weight(i, shift) : 1);
      }
      return inertia.negatives(matrix);
    };
    const std::optional<int> raised = count(nullProbe), lowered = count(-nullProbe);
    if (raised && raised == lowered) return false;
  }
  return true;
}

}  // namespace

MassRank inspectMassDiagonal(const Pencil& pencil) {
  const Rows& rows = pencil.rows();
  const int first = pencil.layout().mine().begin;
  bool singular = false;
  pencil.comm().together([&] {
    for (int i = 0; i < sizeOf(rows.bDiagonal); ++i) {
      if (rows.bDiagonal[i] > 0) continue;
      singular = true;
      if (rows.bDiagonal[i] < 0)
        refuseIndefinite(format("B(%d,%d) = %g", first + i, first + i, rows.bDiagonal[i]));
      rows.forRow(i, [&](std::size_t e, int column) {
        if (rows.massEntry(i, e, false) == 0.0) return;
        refuseIndefinite(
            format("B(%d,%d) is zero but B(%d,%d) is not", first + i, first + i, first + i, column));
      });
    }
  });
  if (pencil.comm().any(singular)) return MassRank::deficient;
  return rows.mass == Mass::general ? MassRank::unknown : MassRank::full;
}

MassRank inspectMass(Inertia& inertia) {
  const Timed timed(Phase::check);
  bool singular = inspectMassDiagonal(inertia.pencil()) == MassRank::deficient;
  if (inertia.pencil().rows().mass == Mass::general && negativeMasses(inertia, -negligibleMass) != 0) {
    singular = true;
    if (const std::optional<int> negative = negativeMasses(inertia, negligibleMass); negative != 0) {
      refuseIndefinite(negative ? format("it has %d negative eigenvalues", *negative)
                                : "it has a negative eigenvalue");
    }
  }
  if (singular && hasCommonNullVector(inertia)) {
    throw Error(
        PETSC_ERR_ARG_WRONG,
        "The pencil is singular: A and B have a null vector in common, so every number is an eigenvalue. "
        "Remove unused unknowns and redundant constraints, or put a nonzero on A's diagonal for them");
  }
  return singular ? MassRank::deficient : MassRank::full;
}

}  // namespace zolo
