// Converts to AIJ any of PETSc's matrix types whose entries can be read.
#pragma once

#include "petsc/handle.h"
#include "petsc/layout.h"

namespace zolo {

/// Whether the entries of this matrix can be read; true for null.
bool hasEntries(Mat matrix);

/// The matrix itself if it is plain AIJ, or else an AIJ copy.
OwnedMat asAij(Mat matrix);

/// The local rows that have entries on the diagonal only, in A and in B (null for the identity).
std::vector<int> diagonalRows(const Layout& layout, Mat a, Mat b);

/// MatZeroRows() clears the rows of fixed unknowns, and leaves their columns. The pencil is then block
/// triangular, so clearing the columns too changes no eigenvalue, and no eigenvector of the free block.
/// This is a copy whose columns with these indices are cleared apart from the diagonal; null for a null
/// matrix.
OwnedMat withClearedColumns(const Layout& layout, Mat matrix, const std::vector<int>& rows);

}  // namespace zolo
