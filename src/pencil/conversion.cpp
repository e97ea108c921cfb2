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

/// Rows that hold some of a matrix's entries, and the global numbers of their columns if those are their own.
struct Part {
  Mat matrix;
  int firstRow, firstColumn;
  const PetscInt* columnOf;
};

/// Several types can be neither duplicated nor converted, and a parallel SELL matrix not safely.
OwnedMat copyByRows(Mat matrix) {
  const Layout layout = Layout::rowsOf(matrix);
  std::vector<Part> parts{{matrix, layout.mine().begin, 0, nullptr}};
  if (hasType(matrix, MATMPISELL)) {
    parts = {{nullptr, 0, layout.mine().begin, nullptr}, {nullptr, 0, 0, nullptr}};
    call(MatMPISELLGetSeqSELL(matrix, &parts[0].matrix, &parts[1].matrix, &parts[1].columnOf));
  }
  std::vector<PetscInt> starts{0}, columns;
  std::vector<Scalar> values;
  layout.comm().together([&] {
    for (int i = 0; i < layout.localRows(); ++i) {
      for (const Part& part : parts) {
        PetscInt length = 0;
        const PetscInt* own = nullptr;
        const Scalar* entries = nullptr;
        call(MatGetRow(part.matrix, part.firstRow + i, &length, &own, &entries));
        for (PetscInt k = 0; k < length; ++k)
          columns.push_back(part.columnOf != nullptr ? part.columnOf[own[k]] : part.firstColumn + own[k]);
        values.insert(values.end(), entries, entries + length);
        call(MatRestoreRow(part.matrix, part.firstRow + i, &length, &own, &entries));
      }
      starts.push_back(static_cast<PetscInt>(columns.size()));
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
  // Converting a parallel BAIJ matrix takes it apart and assembles it again, so a duplicate is
  // converted. That of an SBAIJ matrix would forget that it is Hermitian.
  if (hasType(matrix, MATSEQBAIJ, MATMPIBAIJ, MATNEST)) {
    call(MatDuplicate(matrix, MAT_COPY_VALUES, source.out()));
  } else if (!hasType(matrix, MATSEQSBAIJ, MATMPISBAIJ, MATIS) && transposedIn(matrix) == nullptr) {
    return copyByRows(matrix);
  }
  call(MatConvert(source, MATAIJ, MAT_INITIAL_MATRIX, result.out()));
  return result;
}

}  // namespace zolo
