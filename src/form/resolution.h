// In a graded pencil, some rows are far softer than a typical one. Shifts and targets must then follow the
// scale of the wanted values. Smaller values are resolved only down to the rounding of those; where the rows
// have many scales, also only down to that of an eigenvalue that is zero but for its rounding, as in a graph
// Laplacian.
#pragma once

#include "form/changes.h"
#include "form/problem.h"

namespace zolo {

struct Resolution {
  Changes changes;  ///< with the scale whose rounding that is
  double typical;   ///< see Scales
};

/// By counts. Empty if the pencil is not graded.
std::optional<Resolution> resolveGraded(Problem& problem, const Request& request, const Options& options);

/// The same pencil with that typical eigenvalue, and no row of a smaller weight than the least scale gives
/// it.
std::shared_ptr<const Pencil> onScale(const Pencil& pencil, const Resolution& resolution);

}  // namespace zolo
