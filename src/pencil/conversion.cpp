#include "pencil/conversion.h"

#include "pencil/aij_reader.h"
#include "petsc/methods.h"
#include "petsc/shell.h"

namespace zolo {
namespace {

/// The matrix inside a virtual transpose; null for any other type.
Mat transposedIn(Mat matrix) {
  Mat inner = nullptr;
  if (hasType(matrix, MATTRANSPOSEVIRTUAL)) call(MatTransposeGetMat(matrix, &inner));
  if (hasType(matrix, MATHERMITIANTRANSPOSEVIRTUAL)) call(MatHermitianTransposeGetMat(matrix, &inner));
  return inner;
}

/// A matrix that holds some of the entries. `columnOf`, if set, maps its columns to global numbers.
struct Part {
  Mat matrix;
  int firstRow, firstColumn;
  const PetscInt* columnOf;
};

/// Copies row by row, since PETSc cannot duplicate or convert several types, nor parallel SELL safely.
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
        const RowCursor row(part.matrix, part.firstRow + i);
        const PetscInt* own = row.columns();
        for (PetscInt k = 0; k < row.length(); ++k)
          columns.push_back(part.columnOf != nullptr ? part.columnOf[own[k]] : part.firstColumn + own[k]);
        values.insert(values.end(), row.values(), row.values() + row.length());
      }
      starts.push_back(static_cast<PetscInt>(columns.size()));
    }
  });
  return createAij(layout, starts, columns, values);
}

/// The scalings and shifts that a virtual transpose stores since PETSc 3.22. The matrix then stands for
/// diag(left) (scale T + shift I + diag(diagonal)) diag(right), with T the plain transpose.
struct Changes {
  explicit Changes(Mat matrix) {
    PetscErrorCode (*get)(Mat, Scalar*, Scalar*, Vec*, Vec*, Vec*, Mat*, IS*, IS*) = nullptr;
    call(PetscObjectQueryFunction(asObject(matrix), "MatShellGetScalingShifts_C", &get));
    if (get != nullptr) call(get(matrix, &shift, &scale, &diagonal, &left, &right, &added, &rows, &columns));
  }

  /// PETSc does not tell the factor of an added matrix, nor the diagonal of cleared rows.
  [[nodiscard]] bool areKnown() const { return added == nullptr && rows == nullptr && columns == nullptr; }

  void applyTo(Mat aij) const {
    call(MatScale(aij, scale));
    if (shift != 0.0 || diagonal != nullptr) {
      const Layout layout = Layout::rowsOf(aij);
      std::vector<PetscInt> starts(layout.localRows() + 1), places(layout.localRows());
      std::iota(starts.begin(), starts.end(), 0);
      std::iota(places.begin(), places.end(), layout.mine().begin);
      std::vector<Scalar> values(places.size(), shift);
      if (diagonal != nullptr) {
        const Entries entries(diagonal, Entries::Access::read);
        for (int i = 0; i < sizeOf(values); ++i) values[i] += entries.block()(i, 0);
      }
      call(MatAXPY(aij, 1, createAij(layout, starts, places, values), DIFFERENT_NONZERO_PATTERN));
    }
    call(MatDiagonalScale(aij, left, right));
  }

  Scalar shift = 0, scale = 1;
  Vec diagonal = nullptr, left = nullptr, right = nullptr;
  Mat added = nullptr;
  IS rows = nullptr, columns = nullptr;
};

OwnedMat transposeAsAij(Mat matrix, Mat inner) {
  OwnedMat result;
  call(MatTranspose(asAij(inner), MAT_INITIAL_MATRIX, result.out()));
  if (hasType(matrix, MATHERMITIANTRANSPOSEVIRTUAL)) call(MatConjugate(result));
  Changes(matrix).applyTo(result);
  return result;
}

/// An optimized PETSc builds a nest without this check, and then fails on some ranks only.
void checkShares(Mat block, IS rows, IS columns) {
  std::array<PetscInt, 2> own{}, needed{};
  call(MatGetLocalSize(block, own.data(), &own[1]));
  call(ISGetLocalSize(rows, needed.data()));
  call(ISGetLocalSize(columns, &needed[1]));
  if (Comm(PetscObjectComm(asObject(block))).any(own != needed))
    throw Error(PETSC_ERR_ARG_SIZ,
                "The blocks of a nest disagree on a rank's share of the rows or columns; give them the same "
                "local sizes");
}

/// PETSc's own conversion of a nest may take its blocks apart, or lose their changes.
OwnedMat withAijBlocks(Mat nest) {
  PetscInt rows = 0, columns = 0;
  Mat** given = nullptr;
  call(MatNestGetSubMats(nest, &rows, &columns, &given));
  std::vector<IS> rowSets(rows), columnSets(columns);
  call(MatNestGetISs(nest, rowSets.data(), columnSets.data()));
  std::vector<OwnedMat> owned;
  for (PetscInt k = 0; k < rows * columns; ++k) {
    Mat block = given[k / columns][k % columns];
    if (block != nullptr) checkShares(block, rowSets[k / columns], columnSets[k % columns]);
    owned.push_back(block == nullptr ? OwnedMat() : asAij(block));
  }
  const std::vector<Mat> blocks(owned.begin(), owned.end());
  OwnedMat result;
  call(MatCreateNest(PetscObjectComm(asObject(nest)), rows, rowSets.data(), columns, columnSets.data(),
                     blocks.data(), result.out()));
  return result;
}

}  // namespace

bool hasEntries(Mat matrix) {
  if (matrix == nullptr || hasType(matrix, MATIS, MATMPISELL)) return true;
  if (Mat inner = transposedIn(matrix)) return Changes(matrix).areKnown() && hasEntries(inner);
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
  if (Mat inner = transposedIn(matrix)) return transposeAsAij(matrix, inner);
  PetscBool square = PETSC_FALSE;
  call(MatHasCongruentLayouts(matrix, &square));
  if (hasType(matrix, MATNEST)) {
    source = withAijBlocks(matrix);
  } else if (hasType(matrix, MATSEQBAIJ, MATMPIBAIJ)) {
    // Converting a parallel BAIJ matrix takes it apart and assembles it again, so a duplicate is converted.
    // An SBAIJ matrix is not duplicated, since the duplicate would forget that it is Hermitian.
    call(MatDuplicate(matrix, MAT_COPY_VALUES, source.out()));
  } else if (square && !hasType(matrix, MATSEQSBAIJ, MATMPISBAIJ, MATIS)) {
    return copyByRows(matrix);
  }
  call(MatConvert(source, MATAIJ, MAT_INITIAL_MATRIX, result.out()));
  return result;
}

}  // namespace zolo
