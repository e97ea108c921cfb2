// The dense operator: LAPACK's eigenvectors of the whole pencil. They are tested and counted like any others.
#pragma once

#include "pencil/pencil.h"
#include "spectrum/selection.h"

namespace zolo {

/// The B-orthonormal eigenvectors that the request wants and a few beside them, by ascending value. There are
/// none if LAPACK finds B indefinite.
Dense denseEigenvectors(const Pencil& pencil, const Request& request);

}  // namespace zolo
