// A route is the way from a request to its pairs, as a value. The planner makes one, and the report holds the
// one that ran.
#pragma once

#include <string>
#include <vector>

#include "spectrum/slicing.h"

namespace zolo {

enum class OperatorKind {
  none,
  poles,         ///< the paper's inner function, with complex pole pairs
  realPole,      ///< one such pair that has met on the real axis, inside a slice
  realShift,     ///< (A - shift B)^-1 B, near the values of a selection
  product,       ///< B^-1 A
  peak,          ///< a polynomial that stands for the inner function
  polynomial,    ///< this and the next four are preconditioners at an end of the spectrum
  singleFactor,  ///< a factor in single precision
  keptFactor,    ///< that of an earlier solve
  petscPc,
  given,  ///< the program's own preconditioner
  dense,
};

enum class ExtractionKind { none, krylov, filter, power, lobpcg, lapack };
enum class CertificateKind { none, inertia, conjugateGradients, filter };

/// zolo-eigs tells by this name that the solve has avoided a factor.
inline constexpr const char* peakName = "a Chebyshev peak";

/// As -eps_view and EPSZoloGetMethod() give them.
const char* nameOf(OperatorKind kind);
const char* nameOf(ExtractionKind kind);
const char* nameOf(CertificateKind kind);

struct Stage {
  OperatorKind op = OperatorKind::none;
  ExtractionKind extraction = ExtractionKind::none;
  CertificateKind certificate = CertificateKind::none;
  Interval stretch = {-infinity, infinity};  ///< that it searches; for real shifts, where they stand

  /// The cost of a stage under LOBPCG. That of a stage that factorizes is in its Plan.
  double mostSeconds = infinity;  ///< after which the next stage would be the faster
  double bytes = 0;               ///< on each rank
  int mostWidth = 0;              ///< of a block that there is memory for; or of a basis without restarts
  bool keepsProducts = false;     ///< A X and B X are updated with the vectors, and not formed anew
  bool lastResort = false;      ///< no later stage can take over its stretch; under LOBPCG, no factorization
  double mostPairs = infinity;  ///< beyond which the stretch of a selection is too crowded to be solved whole

  /// Whether the two are the same method, wherever they search.
  [[nodiscard]] bool operator==(const Stage& other) const {
    return op == other.op && extraction == other.extraction && certificate == other.certificate;
  }
};

using Route = std::vector<Stage>;

/// Lanczos at this shift, which is infinite for B^-1 A.
Stage shiftStageAt(double shift, CertificateKind certificate);

/// Whether the stage needs the pencil ordered. Until it is, the planner has only guessed at such a stage.
bool needsOrdering(const Stage& stage);

/// Appends a stage that has run. If the last one is the same method, that one grows instead.
void record(Route& route, const Stage& stage);

std::string describe(const Stage& stage);

}  // namespace zolo
