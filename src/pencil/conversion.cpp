#include "pencil/conversion.h"

#include "petsc/methods.h"
#include "petsc/shell.h"

namespace zolo {
namespace {

/// Null unless the matrix is a virtual transpose.
Mat transposedIn(Mat matrix) {
  Mat inner = nullptr;
  if (hasType(matrix, MATTRANSPOSEVIRTUAL)) call(MatTransposeGetMat(matrix, &inner));
  if (hasType(matrix, MATHERMITIANTRANSPOSEVIRTUAL)) call(MatHermitianTransposeGetMat(matrix, &inner));
  return inner;
}

/// Several types can be neither duplicated nor converted.
OwnedMat copyByRows(Mat matrix) {
  const Layout layout = Layout::rowsOf(matrix);
  std::vector<PetscInt> starts{0}, columns;
  std::vector<Scalar> values;
  layout.comm().together([&] {
    for (int i = layout.mine().begin; i < layout.mine().end; ++i) {
      PetscInt length = 0;
      const PetscInt* rowColumns = nullptr;
      const Scalar* rowValues = nullptr;
      call(MatGetRow(matrix, i, &length, &rowColumns, &rowValues));
      columns.insert(columns.end(), rowColumns, rowColumns + length);
      values.insert(values.end(), rowValues, rowValues + length);
      starts.push_back(static_cast<PetscInt>(columns.size()));
      call(MatRestoreRow(matrix, i, &length, &rowColumns, &rowValues));
    }
  });
  return createAij(layout, starts, columns, values);
}

}  // namespace

bool hasEntries(Mat matrix) {
  if (matrix == nullptr || hasType(matrix, MATIS, MATMPISELL)) return true;
  if (Mat inner = transposedIn(matrix)) return hasEntries(inner);
  if (!hasType(matrix, MATNEST)) {
    PetscBool readable = PETSC_FALSE;
    call(MatHasOperation(matrix, MATOP_GET_ROW, &readable));
    return readable == PETSC_TRUE;
  }
  PetscInt rows = 0, columns = 0;
  Mat** blocks = nullptr;
  call(MatNestGetSubMats(matrix, &rows, &columns, &blocks));
  for (PetscInt k = 0; k < rows * columns; ++k) {
    if (!hasEntries(blocks[k / columns][k % columns])) return false;
  }
  return true;
}

OwnedMat asAij(Mat matrix) {
  OwnedMat source = OwnedMat::share(matrix), result;
  if (hasType(matrix, MATSEQAIJ, MATMPIAIJ)) return source;
  // Converting a parallel BAIJ or SELL matrix takes it apart and assembles it again, so a duplicate is
  // converted. That of an SBAIJ matrix would forget that it is Hermitian.
  if (hasType(matrix, MATSEQBAIJ, MATMPIBAIJ, MATSEQSELL, MATMPISELL, MATNEST)) {
    call(MatDuplicate(matrix, MAT_COPY_VALUES, source.out()));
  } else if (!hasType(matrix, MATSEQSBAIJ, MATMPISBAIJ, MATIS) && transposedIn(matrix) == nullptr) {
    return copyByRows(matrix);
  }
  call(MatConvert(source, MATAIJ, MAT_INITIAL_MATRIX, result.out()));
  return result;
}

}  // namespace zolo
