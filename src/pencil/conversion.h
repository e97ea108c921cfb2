// Converts to AIJ any of PETSc's matrix types whose entries can be read.
#pragma once

#include "petsc/handle.h"

namespace zolo {

/// Whether the entries of this matrix can be read; true for null.
bool hasEntries(Mat matrix);

/// The matrix itself if it is plain AIJ, or else an AIJ copy.
OwnedMat asAij(Mat matrix);

}  // namespace zolo
