// MatZeroRows() clears the rows of fixed unknowns, and leaves their columns. The pencil is then block
// triangular, so clearing the columns too changes no eigenvalue, and no eigenvector of the free block.
#pragma once

#include "petsc/layout.h"

namespace zolo {

/// The local rows that have entries on the diagonal only, in A and in B (null for the identity).
std::vector<int> diagonalRows(const Layout& layout, Mat a, Mat b);

/// A copy whose columns with these indices are cleared apart from the diagonal; null for a null matrix.
OwnedMat withClearedColumns(const Layout& layout, Mat matrix, const std::vector<int>& rows);

}  // namespace zolo
