
#include "pencil/aij_reader.h"
#include "pencil/conversion.h"

namespace zolo {

std::vector<int> diagonalRows(const Layout& layout, Mat a, Mat b) {
  std::vector<int> rows(layout.localRows());
  std::iota(rows.begin(), rows.end(), 0);
  for (Mat matrix : {a, b}) {
    if (matrix == nullptr) continue;
    const OwnedMat aij = asAij(matrix);
    const auto isCoupled = [&, first = layout.mine().begin](int i) {
      const RowCursor row(aij, first + i);
      for (PetscInt k = 0; k < row.length(); ++k) {
        if (row.columns()[k] != first + i && row.values()[k] != 0.0) return true;
      }
      return false;
    };
    rows.erase(std::remove_if(rows.begin(), rows.end(), isCoupled), rows.end());
  }
  return rows;
}

OwnedMat withClearedColumns(const Layout& layout, Mat matrix, const std::vector<int>& rows) {
  OwnedMat result;
  if (matrix == nullptr) return result;
  call(MatDuplicate(asAij(matrix), MAT_COPY_VALUES, result.out()));
  OwnedVec mask, diagonal;
  call(MatCreateVecs(result, mask.out(), diagonal.out()));
  call(MatGetDiagonal(result, diagonal));
  call(VecSet(mask, 1));
  for (const int i : rows) call(VecSetValue(mask, layout.mine().begin + i, 0, INSERT_VALUES));
  call(VecAssemblyBegin(mask));
  call(VecAssemblyEnd(mask));
  call(MatDiagonalScale(result, nullptr, mask));
  call(MatSetOption(result, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_FALSE));
  call(MatSetOption(result, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  call(MatDiagonalSet(result, diagonal, INSERT_VALUES));
  return result;
}

}  // namespace zolo
