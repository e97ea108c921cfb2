// Cholesky without fill, in which each entry that is dropped is also taken from the two diagonal entries
// beside it. What is dropped is then semidefinite, so positive pivots prove the matrix definite.
// Consistent mass matrices of linear elements pass, although they are not diagonally dominant.
#include "spectrum/incomplete_cholesky.h"

namespace zolo {
namespace {

/// The part above the diagonal, scaled to a unit diagonal.
template <class T>
struct UpperTriangle {
  explicit UpperTriangle(const Rows& rows) {
    std::vector<double> units = rows.bDiagonal;
    for (double& unit : units) unit = unit > 0 ? 1 / std::sqrt(unit) : 0;
    reserveLarge(pattern.column, rows.pattern.column.size() / 2);
    reserveLarge(values, rows.pattern.column.size() / 2);
    for (int i = 0; i < rows.pattern.rows(); ++i) {
      rows.forRow(i, [&](std::size_t e, int j) {
        if (j <= i || rows.b[e] == 0.0) return;
        pattern.column.push_back(j);
        values.push_back(units[i] * narrowTo<T>(rows.b[e]) * units[j]);
      });
      operations += squared(static_cast<double>(values.size() - pattern.start.back()));
      pattern.start.push_back(values.size());
    }
  }

  supernodal::Pattern pattern;
  std::vector<T> values;
  double operations = 0;
};

template <class T>
bool eliminates(const Rows& rows, const std::vector<double>& weights, double margin, double budget) {
  const std::vector<double>& mass = rows.bDiagonal;
  UpperTriangle<T> upper(rows);
  if (upper.operations > budget) return false;
  const std::vector<std::size_t>& start = upper.pattern.start;
  const std::vector<int>& column = upper.pattern.column;
  std::vector<double> pivots(mass.size(), 1.0);
  for (int k = 0; k < sizeOf(mass); ++k) {
    const double pivot = pivots[k] - (mass[k] > 0 ? margin * weights[k] / mass[k] : 0);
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
          // The larger of the two gives more.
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

}  // namespace

bool provesMassDefinite(const Pencil& pencil, double margin, double budget) {
  const auto proves = [&](const Rows& rows, const std::vector<double>& weights) {
    return rows.complex ? eliminates<Complex>(rows, weights, margin, budget)
                        : eliminates<double>(rows, weights, margin, budget);
  };
  if (pencil.comm().size() == 1) return proves(pencil.rows(), pencil.scales().b);
  const Redistribution toFirst = Redistribution::toFirstRank(pencil.layout());
  const Rows rows = spreadRows(pencil.rows(), toFirst);
  const std::vector<double> weights = toFirst.spreadItems(pencil.scales().b);
  bool proved = false;
  pencil.comm().together([&] { proved = proves(rows, weights); });
  return !pencil.comm().any(!proved);
}

}  // namespace zolo
