// The one place that can say "success". It sees the user's own pencil and request, the answer as it will be
// returned, and the counts. It takes nothing else from the solve.
#pragma once

#include "extraction/convergence.h"
#include "spectrum/selection.h"

namespace zolo {

struct Question {
  const Pencil& pencil;
  const Request& request;
  const Tolerance& tolerance;
  bool massNormalized;            ///< otherwise the vectors have length 1
  Block deflation = {};           ///< the vectors must be B-orthogonal to these, which are so to each other
  std::vector<int> dropped = {};  ///< local rows that depend on the others, and whose residuals do not count
};

/// In terms of the eigenvalues that `map` turns into the user's.
struct Evidence {
  SpectralMap map = {};
  std::vector<Slice> complete = {};  ///< in each, all eigenvalues that its ends count are said to be found
  std::vector<Pair> unwanted = {};   ///< found there, but not asked for
  std::vector<Pair> deflated = {};   ///< found there, but in the deflation space
  Interval finite = {-infinity, infinity};  ///< beyond it, a singular B has infinite eigenvalues only
  double leastScale = 0;                    ///< see ConvergenceTest::coarsenTo
};

/// Throws an Error that names the broken promise, unless the answer keeps them all. Without `evidence`,
/// nothing can show that it is complete.
void passGate(const Question& question, const std::vector<double>& values, Block vectors,
              const std::optional<Evidence>& evidence);

}  // namespace zolo
