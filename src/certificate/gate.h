// The one place that can say "success". It sees the user's own matrices and request, the answer as it will be
// returned, the counts, and each change of the question. It takes nothing else from the solve.
#pragma once

#include "certificate/measures.h"

namespace zolo {

struct Evidence {
  std::vector<Slice> complete = {};  ///< slices in which the solve claims to have found every eigenvalue
  std::vector<Pair> unwanted = {};   ///< pairs in those slices that were not asked for
  std::vector<Pair> deflated = {};   ///< pairs in those slices that lie in the deflation space
};

/// Throws an Error that names the broken promise, unless the answer keeps them all. Without `evidence`,
/// nothing can show that it is complete. Returns how far a rounding of the entries can move the values.
double passGate(const Question& question, const Changes& changes, const std::vector<double>& values,
                Block vectors, const std::optional<Evidence>& evidence);

}  // namespace zolo
