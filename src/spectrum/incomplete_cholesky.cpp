// Cholesky without fill, in which each entry that is dropped is also taken from the two diagonal entries
// beside it. What is dropped is then semidefinite, so positive pivots prove the matrix definite.
// Consistent mass matrices of linear elements pass, although they are not diagonally dominant.
#include "ranks/node.h"
#include "spectrum/definiteness.h"

namespace zolo {
namespace {

/// The part of B above the diagonal, scaled to a unit diagonal. Each rank has its own rows.
template <class T>
struct UpperTriangle {
  UpperTriangle(const Pencil& pencil, double margin) {
    const Rows& rows = pencil.rows();
    std::vector<double> units = rows.bDiagonal;
    for (double& unit : units) unit = unit > 0 ? 1 / std::sqrt(unit) : 0;
    units = pencil.product().withGhosts(std::move(units));
    const std::vector<int>& local = pencil.product().localColumns();
    const int first = pencil.layout().mine().begin;
    pencil.comm().together([&] {
      reserveLarge(pattern.column, rows.pattern.column.size() / 2);
      reserveLarge(values, rows.pattern.column.size() / 2);
      for (int i = 0; i < rows.pattern.rows(); ++i) {
        rows.forRow(i, [&](std::size_t e, int j) {
          if (j <= first + i || rows.b[e] == 0.0) return;
          pattern.column.push_back(j);
          values.push_back(units[i] * narrowTo<T>(rows.b[e]) * units[local[e]]);
        });
        operations += squared(static_cast<double>(values.size() - pattern.start.back()));
        pattern.start.push_back(values.size());
        margins.push_back(rows.bDiagonal[i] > 0 ? margin * pencil.scales().b[i] / rows.bDiagonal[i] : 0);
      }
    });
    operations = pencil.comm().reduced(operations, MPI_SUM);
  }

  void moveToLastRank(const Layout& layout) {
    if (layout.comm().size() == 1) return;
    const Redistribution toLast = Redistribution::toRank(layout, layout.comm().size() - 1);
    values = toLast.spreadItems(values, pattern.start);
    margins = toLast.spreadItems(margins);
    pattern = spreadPattern(pattern, toLast);
  }

  supernodal::Pattern pattern;
  std::vector<T> values;
  std::vector<double> margins;  ///< what each pivot must exceed
  double operations = 0;        ///< summed over all ranks
};

template <class T>
bool eliminates(UpperTriangle<T>& upper) {
  const std::vector<std::size_t>& start = upper.pattern.start;
  const std::vector<int>& column = upper.pattern.column;
  std::vector<double> pivots(upper.margins.size(), 1.0);
  for (int k = 0; k < sizeOf(pivots); ++k) {
    const double pivot = pivots[k] - upper.margins[k];
    if (!(pivot > 0)) return false;
    for (std::size_t e = start[k]; e < start[k + 1]; ++e) {
      const int i = column[e];
      const T multiplier = conjugate(upper.values[e]) / pivot;
      pivots[i] -= std::real(multiplier * upper.values[e]);
      for (std::size_t later = e + 1, at = start[i]; later < start[k + 1]; ++later) {
        const T update = multiplier * upper.values[later];
        while (at < start[i + 1] && column[at] < column[later]) ++at;
        if (at < start[i + 1] && column[at] == column[later]) {
          upper.values[at] -= update;
        } else {
          // The larger of the two pivots takes the larger share of the dropped entry.
          const double ratio = pivots[i] / pivots[column[later]];
          if (!(ratio > 0)) return false;
          pivots[i] -= std::abs(update) * ratio;
          pivots[column[later]] -= std::abs(update) / ratio;
        }
      }
    }
  }
  return true;
}

template <class T>
bool proves(const Pencil& pencil, double margin, double budget) {
  UpperTriangle<T> upper(pencil, margin);
  if (upper.operations > budget) return false;
  upper.moveToLastRank(pencil.layout());
  bool proved = false;
  pencil.comm().together([&] { proved = eliminates(upper); });
  return !pencil.comm().any(!proved);
}

}  // namespace

bool provesMassDefinite(const Pencil& pencil, double margin, double budget) {
  if (nodesOf(pencil.comm()).count > 1) return false;  // one node need not have room for all of B
  return pencil.rows().complex ? proves<Complex>(pencil, margin, budget)
                               : proves<double>(pencil, margin, budget);
}

}  // namespace zolo
