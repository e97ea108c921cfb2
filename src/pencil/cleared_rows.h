// MatZeroRows() clears the rows of fixed unknowns, and leaves their columns. The pencil is then block
// triangular, so clearing the columns too changes no eigenvalue, and no eigenvector of the free block.
#pragma once

#include "petsc/layout.h"

namespace zolo {

/// The local rows that have entries on the diagonal only, in A and in B (null for the identity).
std::vector<int> diagonalRows(const Layout& layout, Mat a, Mat b);

/// A copy in which the columns of those rows have no other entries either; null for null.
OwnedMat withClearedColumns(const Layout& layout, Mat matrix, const std::vector<int>& rows);

}  // namespace zolo
