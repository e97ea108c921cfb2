#include "pencil/aij_reader.h"

#include <cstring>

#include "dense/random.h"
#include "pencil/promises.h"
#include "petsc/shell.h"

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

/// A random entry between 1 and 2. Any rank can compute any entry, so none are exchanged.
double probeAt(PetscInt row) {
  return 1 + static_cast<double>(static_cast<std::uint32_t>(RandomColumns::mix(row + 1))) * 0x1p-32;
}

}  // namespace

bool isExactlyHermitian(const Layout& layout, Mat aij) {
  Checksum mine, all;
  for (int i = layout.mine().begin; i < layout.mine().end; ++i) {
    const RowCursor row(aij, i);
    for (PetscInt k = 0; k < row.length(); ++k) mine.add(i, row.columns()[k], row.values()[k]);
  }
  for (const Checksum& part : layout.comm().gather(mine)) all = {all.sum + part.sum, all.sound && part.sound};
  return all.sound && all.sum == 0;
}

void checkByProduct(const Layout& layout, Mat given, Mat aij, const char* name) {
  const int n = layout.localRows(), first = layout.mine().begin;
  const Dense x = layout.allocate(1), y = layout.allocate(1);
  forEachRow(n, 1, [&](int i) { x(i, 0) = probeAt(first + i); });
  multiply(given, x, y);

  std::vector<double> sizes(n);
  for (int i = 0; i < n; ++i) {
    const RowCursor row(aij, first + i);
    Scalar sum = 0;
    double size = 0;
    for (PetscInt k = 0; k < row.length(); ++k) {
      const Scalar term = row.values()[k] * probeAt(row.columns()[k]);
      sum += term;
      size += magnitude(term);
    }
    y(i, 0) -= sum;
    sizes[i] = size;
  }
  // A row that is summed from parts, as in MATIS, may cancel to nothing but their rounding.
  const double noise =
      roundingUnit * Magnitudes(layout.comm(), sizes).median() + std::numeric_limits<double>::min();
  layout.comm().together([&] {
    for (int i = 0; i < n; ++i) {
      if (!(magnitude(y(i, 0)) > roundingAsymmetry * sizes[i] + noise)) continue;
      MatType type = nullptr;
      call(MatGetType(given, &type));
      throw Error(
          PETSC_ERR_ARG_INCOMP,
          format("The entries that PETSc gives for %s, of type %s, disagree with its MatMult() in row %d. "
                 "Assemble it as AIJ, or wrap it in a shell that has only MatMult()",
                 name, type, first + i));
    }
  });
}

}  // namespace zolo
