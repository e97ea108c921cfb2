#include "form/null_space.h"

#include "ksp/orthonormalizer.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double nullResidual = 1e-7;  // in row weights; the least that a Gram matrix resolves
constexpr double dependent = 1e-10;    // of a column

/// An unused unknown has no weight of its own.
double weightOf(const Pencil& pencil, int i) {
  const double weight = pencil.scales().weight(i, pencil.scales().typical);
  return weight > 0 ? weight : std::max(pencil.scales().normA, 1.0);
}

void weigh(const Pencil& pencil, Block x, double power) {
  for (int i = 0; i < x.rows; ++i) scale(x.rowRange(i, 1), std::pow(weightOf(pencil, i), power));
}

Block orthonormalized(const Layout& layout, Block x) {
  Dense unused;
  return Orthonormalizer(layout, nullptr).run({}, x, unused, dependent).vectors.x;
}

}  // namespace

Dense commonNullSpace(const Pencil& pencil, Block candidates) {
  if (candidates.cols == 0 || !pencil.assembled() || pencil.rows().mass == Mass::identity) return {};
  const Layout& layout = pencil.layout();
  Dense storage = layout.allocate(candidates.cols);
  copy(candidates, Block(storage));
  weigh(pencil, storage, 0.5);
  const Block x = orthonormalized(layout, storage);
  weigh(pencil, x, -0.5);
  Dense gram = Dense::zeros(x.cols, x.cols);
  const Dense image = layout.allocate(x.cols);
  for (const Combination& matrix : {Combination{1, 0}, Combination{0, pencil.scales().typical}}) {
    pencil.apply<Scalar>(matrix, x, image);
    weigh(pencil, image, -0.5);
    addScaled<Scalar>(1.0, innerProducts(pencil.comm(), image, image), gram);
  }
  const std::vector<double> squares = sharedEigen(pencil.comm(), gram);
  const auto count =
      std::lower_bound(squares.begin(), squares.end(), squared(nullResidual)) - squares.begin();
  storage.cols = orthonormalized(layout, transform(x, gram.columns(0, static_cast<int>(count)))).cols;
  return storage;
}

Rows pinned(const Pencil& pencil, Block nullSpace) {
  const Comm comm = pencil.comm();
  Rows rows;
  Dense z;
  comm.together([&] {
    rows = pencil.rows();
    z = Dense::copyOf(nullSpace);
  });
  weigh(pencil, z, 0.5);
  // Gaussian elimination with row pivoting picks unknowns on which the null vectors are independent.
  for (int j = 0; j < z.cols; ++j) {
    const Scalar* largest = std::max_element(z.column(j), z.column(j) + z.rows,
                                             [](Scalar x, Scalar y) { return std::abs(x) < std::abs(y); });
    const std::vector<double> sizes = comm.gather(z.rows == 0 ? 0.0 : std::abs(*largest));
    const Dense pivotRow = Dense::zeros(1, z.cols - j - 1);
    if (std::max_element(sizes.begin(), sizes.end()) - sizes.begin() == comm.rank()) {
      const int i = static_cast<int>(largest - z.column(j));
      for (int k = 0; k < pivotRow.cols; ++k) pivotRow(0, k) = z(i, j + 1 + k) / *largest;
      rows.a.re[rows.diagonalOf(i, pencil.layout().mine().begin)] += weightOf(pencil, i);
    }
    comm.sum(pivotRow);
    combine(-1, z.columns(j, 1), pivotRow, 1, z.columns(j + 1, pivotRow.cols));
  }
  return rows;
}

}  // namespace zolo
