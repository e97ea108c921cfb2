// The entries of any of PETSc's matrix types that has them.
#pragma once

#include "petsc/handle.h"

namespace zolo {

/// Whether the entries of this matrix can be read; true for null.
bool hasEntries(Mat matrix);

/// The matrix itself if it is plain AIJ, or else such a copy.
OwnedMat asAij(Mat matrix);

}  // namespace zolo
