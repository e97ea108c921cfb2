#pragma once

#include "form/problem.h"

namespace zolo {

/// The paper's filter of an interval as a shell matrix, with an error within `tolerance` at every eigenvalue.
/// It owns its factors and its copy of the pencil. `owner` lends its options prefix.
OwnedMat createProjector(PetscObject owner, Problem& problem, const Options& options, Interval interval,
                         double tolerance);

}  // namespace zolo
