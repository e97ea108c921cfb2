// In a graded pencil, some rows are below the rounding of a typical one. Their eigenvalues are then resolved
// only down to the rounding of the wanted ones, or of one that is zero but for its rounding, as in a graph
// Laplacian.
#pragma once

#include "form/changes.h"
#include "plan/problem.h"

namespace zolo {

/// The scale whose rounding that is, by counts; it is 0 if each pair can be resolved on its own scale.
Changes resolveGraded(Problem& problem, const Request& request, const Options& options);

/// The same pencil with this for its typical eigenvalue, and no row of a smaller weight than that gives it.
std::shared_ptr<const Pencil> onScale(const Pencil& pencil, double scale);

}  // namespace zolo
