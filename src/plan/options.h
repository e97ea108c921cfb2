// What the user may set. Zero, or nothing, leaves a choice to the solver.
#pragma once

#include <cmath>
#include <optional>

#include "slepcepszolo.h"
#include "spectrum/slicing.h"
#include "zolotarev/design.h"

namespace zolo {

/// PETSc writes infinity as a number near the largest real.
inline double endOf(PetscReal end) {
  return std::abs(end) >= PETSC_MAX_REAL / 4 ? std::copysign(HUGE_VAL, end) : end;
}

inline Interval validInterval(PetscReal a, PetscReal b) {
  if (a < b) return {endOf(a), endOf(b)};
  throw Error(PETSC_ERR_ARG_WRONG,
              format("The interval [%g, %g] is not valid; give -eps_interval a,b with a < b", a, b));
}

/// The places of some eigenvalues among all finite ones, ascending from 1. Both ends belong to it.
struct Indices {
  int first, last;

  [[nodiscard]] int count() const { return last - first + 1; }
};

inline constexpr double megabyte = 1024.0 * 1024;

struct Options {
  std::optional<Indices> indices;  ///< they take the place of SLEPc's own request
  zolotarev::Orders orders;
  std::optional<zolotarev::Gaps> gaps;
  EPSZoloOperator op = EPS_ZOLO_OPERATOR_AUTO;
  EPSZoloExtraction extraction = EPS_ZOLO_EXTRACTION_KRYLOV;
  EPSZoloCertificate certificate = EPS_ZOLO_CERTIFICATE_AUTO;
  int blockSize = 0;
  EPSZoloSolver solver = EPS_ZOLO_SOLVER_AUTO;
  int partitions = 0;
  int threads = 0;  ///< on each rank
  bool check = true;
  bool dropNullSpace = false;  ///< of a pencil that would be refused as singular
  double megabytes = 0;        ///< for each rank
  int heldColumns = 0;         ///< vectors that take memory beside those of the stage that is planned
  int basisSize = 0;           ///< from ncv

  [[nodiscard]] bool usesFilter() const { return extraction == EPS_ZOLO_EXTRACTION_FILTER; }
  /// Whether counts by inertia may guide the search.
  [[nodiscard]] bool counts(bool assembled) const {
    return !solveIteratively(assembled) && certificate != EPS_ZOLO_CERTIFICATE_FILTER;
  }
  /// Whether the shifted systems are solved by a KSP, so that there is no inertia.
  [[nodiscard]] bool solveIteratively(bool assembled) const {
    return solver == EPS_ZOLO_SOLVER_KSP || (solver == EPS_ZOLO_SOLVER_AUTO && !assembled);
  }
};

}  // namespace zolo
