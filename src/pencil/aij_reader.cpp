#include "pencil/aij_reader.h"

#include <cstring>

#include "dense/random.h"
#include "petsc/methods.h"

namespace zolo {
namespace {

std::uint64_t bitsOf(double x) {
  std::uint64_t bits = 0;
  std::memcpy(&bits, &x, sizeof bits);
  return bits;
}

/// Tests symmetry by a sum of hashes, in which each entry cancels its mirror image. Looking the mirror image
/// up would miss the cache at every entry of an unordered mesh.
struct Checksum {
  std::uint64_t sum = 0;
  bool sound = true;  ///< the entries are finite, and real on the diagonal

  void add(PetscInt i, PetscInt j, Scalar value) {
    const Complex entry = j < i ? conjugate(value) : value;
    sound = sound && std::isfinite(magnitude(entry)) && (j != i || entry.imag() == 0);
    if (j == i || entry == 0.0) return;
    std::uint64_t hash = RandomColumns::mix(static_cast<std::uint64_t>(std::min(i, j)) << 32 |
                                            static_cast<std::uint64_t>(std::max(i, j)));
    hash = RandomColumns::mix(hash ^ bitsOf(entry.real() + 0.0));
    if (isComplex<Scalar>) hash = RandomColumns::mix(hash ^ bitsOf(entry.imag() + 0.0));
    sum += j < i ? -hash : hash;
  }
};

}  // namespace

RowReader::RowReader(Mat matrix) : matrix_(matrix) {
  if (matrix == nullptr) return;
  MatInfo info{};
  call(MatGetInfo(matrix, MAT_LOCAL, &info));
  entries_ = static_cast<std::size_t>(info.nz_used);
  PetscBool assembled = PETSC_FALSE, done = PETSC_FALSE;
  MatFactorType factored = MAT_FACTOR_NONE;
  call(MatAssembled(matrix, &assembled));
  call(MatGetFactorType(matrix, &factored));
  // An unassembled or factored matrix is left to MatGetRow, whose error names the fault.
  if (!hasType(matrix, MATSEQAIJ) || assembled == PETSC_FALSE || factored != MAT_FACTOR_NONE) return;
  call(MatGetRowIJ(matrix, 0, PETSC_FALSE, PETSC_FALSE, &rows_, &starts_, &columns_, &done));
  call(MatSeqAIJGetArrayRead(matrix, &values_));
}

RowReader::~RowReader() {
  if (!inPlace()) return;
  PetscBool done = PETSC_FALSE;
  (void)MatSeqAIJRestoreArrayRead(matrix_, &values_);
  (void)MatRestoreRowIJ(matrix_, 0, PETSC_FALSE, PETSC_FALSE, &rows_, &starts_, &columns_, &done);
}

bool isExactlyHermitian(const Layout& layout, const RowReader& reader) {
  const auto sumOf = [&, first = layout.mine().begin](int begin, int end) {
    Checksum checksum;
    for (int i = first + begin; i < first + end; ++i) {
      const RowCursor row = reader.row(i);
      for (PetscInt k = 0; k < row.length(); ++k) checksum.add(i, row.columns()[k], row.values()[k]);
    }
    return checksum;
  };
  const int rows = layout.localRows();
  const std::vector<Checksum> parts =
      reader.inPlace() ? mapRows(rows, static_cast<double>(reader.entries()) / std::max(rows, 1), sumOf)
                       : std::vector{sumOf(0, rows)};
  Checksum all;
  for (const Checksum& part : layout.comm().concatenate(parts))
    all = {all.sum + part.sum, all.sound && part.sound};
  return all.sound && all.sum == 0;
}

}  // namespace zolo
