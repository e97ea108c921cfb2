// A definite pencil whose B is not semidefinite, as in buckling.
#pragma once

#include "plan/problem.h"
#include "spectrum/selection.h"

namespace zolo {

/// An equivalent problem with a semidefinite B: (-A,-B), or else +-(B, A - pole B) for a pole that makes the
/// second matrix definite, with the pole set in `map`. `guess` is tried for it first. Refuses a pencil that
/// is not definite; `evidence` says why B itself is not.
std::unique_ptr<Problem> definiteForm(Problem& given, double guess, const Options& options,
                                      const std::string& evidence, SpectralMap& map);

}  // namespace zolo
