#include "pencil/product_check.h"

#include "dense/random.h"
#include "pencil/promises.h"
#include "petsc/shell.h"

namespace zolo {
namespace {

/// A random entry between 1 and 2. Any rank can compute any entry, so none are exchanged.
double probeAt(PetscInt row) {
  return 1 + static_cast<double>(static_cast<std::uint32_t>(RandomColumns::mix(row + 1))) * 0x1p-32;
}

}  // namespace

void checkByProduct(const Layout& layout, Mat given, const RowReader& rows, const char* name) {
  const int n = layout.localRows(), first = layout.mine().begin;
  const Dense x = layout.allocate(1), y = layout.allocate(1);
  forEachRow(n, 1, [&](int i) { x(i, 0) = probeAt(first + i); });
  multiply(given, x, y);

  std::vector<double> sizes(n);
  forEachRow(n, rows.inPlace() ? static_cast<double>(rows.entries()) / std::max(n, 1) : 0, [&](int i) {
    const RowCursor row = rows.row(first + i);
    Scalar sum = 0;
    double size = 0;
    for (PetscInt k = 0; k < row.length(); ++k) {
      const PetscInt column = row.columns()[k];
      const Scalar term = row.values()[k] * (rows.inPlace() ? std::real(x(column, 0)) : probeAt(column));
      sum += term;
      size += magnitude(term);
    }
    y(i, 0) -= sum;
    sizes[i] = size;
  });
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
