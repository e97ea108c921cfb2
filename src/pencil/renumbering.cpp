#include "pencil/renumbering.h"

#include "petsc/events.h"

namespace zolo {
namespace {

constexpr int cachedRows = 1 << 14;  // rows of a panel that fit in a megabyte of cache
constexpr int sampleRows = 1000;

/// Whether most neighbours lie over n / 8 rows apart, which they never do in a large grid in natural order.
bool isScattered(const supernodal::Pattern& pattern) {
  const int n = pattern.rows();
  if (n < 2 * cachedRows) return false;
  double far = 0, all = 0;
  for (int i = 0; i < n; i += n / sampleRows) {
    for (std::size_t e = pattern.start[i]; e < pattern.start[i + 1]; ++e, ++all) {
      // A fixed distance, as between the components of a field, is no scatter.
      const int column = pattern.column[e], next = (i + 1) % n;
      if (std::abs(column - i) > n / 8 &&
          !std::binary_search(&pattern.column[pattern.start[next]],
                              pattern.column.data() + pattern.start[next + 1], column + 1))
        ++far;
    }
  }
  return 2 * far > all;
}

std::vector<double> permuted(const std::vector<double>& values, const std::vector<int>& from) {
  std::vector<double> result(from.size());
  forEachRow(sizeOf(from), 1, [&](int i) { result[i] = values[from[i]]; });
  return result;
}

void permuteRows(Block x, const std::vector<int>& from) {
  if (from.empty() || x.cols == 0) return;
  const Dense column(x.rows, 1);
  for (int j = 0; j < x.cols; ++j) {
    copy(x.columns(j, 1), Block(column));
    forEntries(x.columns(j, 1), [&](int i, int /*column*/) { x(i, j) = column(from[i], 0); });
  }
}

}  // namespace

Renumbering::Renumbering(const Pencil& pencil) {
  const supernodal::Pattern& pattern = pencil.rows().pattern;
  if (pencil.comm().size() > 1 || !pencil.assembled() || !isScattered(pattern)) return;
  const Timed timed(Phase::order);
  newOf_.assign(pattern.rows(), -1);
  const auto visit = [&](int row) {
    if (newOf_[row] >= 0) return;
    newOf_[row] = sizeOf(oldOf_);
    oldOf_.push_back(row);
    __builtin_prefetch(&pattern.column[pattern.start[row]]);
  };
  for (int root = 0, done = 0; root < pattern.rows(); ++root) {
    for (visit(root); done < sizeOf(oldOf_); ++done) {
      pencil.rows().forRow(oldOf_[done], [&](std::size_t /*e*/, int column) { visit(column); });
      // So wide a front leaves the neighbours as far apart as they were, as in a social network.
      if (sizeOf(oldOf_) - done > pattern.rows() / 4) {
        *this = {};
        return;
      }
    }
  }
}

std::shared_ptr<const Pencil> Renumbering::apply(std::shared_ptr<const Pencil> pencil) const {
  if (oldOf_.empty()) return pencil;
  const Timed timed(Phase::order);
  const Rows& old = pencil->rows();
  Rows rows{{}, {}, {}, permuted(old.bDiagonal, oldOf_), old.mass, old.complex};
  reserveLarge(rows.pattern.column, old.pattern.column.size());
  reserveLarge(rows.a.re, old.a.re.size());
  reserveLarge(rows.b.re, old.b.re.size());
  constexpr int lookAhead = 8;                       // rows to prefetch ahead
  std::vector<std::pair<int, std::size_t>> entries;  // a new column, and the old entry
  for (int i = 0, last = sizeOf(oldOf_) - 1; i <= last; ++i) {
    const std::size_t ahead = old.pattern.start[oldOf_[std::min(i + lookAhead, last)]];
    __builtin_prefetch(&old.pattern.start[oldOf_[std::min(i + 2 * lookAhead, last)]]);
    __builtin_prefetch(&old.pattern.column[ahead]);
    __builtin_prefetch(&old.a.re[ahead]);
    if (!old.b.re.empty()) __builtin_prefetch(&old.b.re[ahead]);
    entries.clear();
    old.forRow(oldOf_[i], [&](std::size_t e, int column) { entries.emplace_back(newOf_[column], e); });
    std::sort(entries.begin(), entries.end());
    for (const auto& [column, e] : entries) {
      rows.pattern.column.push_back(column);
      rows.a.append(old.a[e], old.complex);
      if (!old.b.re.empty()) rows.b.append(old.b[e], old.complex);
    }
    rows.pattern.start.push_back(rows.pattern.column.size());
  }
  Scales scales = pencil->scales();
  scales.a = permuted(scales.a, oldOf_);
  scales.b = permuted(scales.b, oldOf_);
  scales.units = permuted(scales.units, oldOf_);
  return std::make_shared<Pencil>(pencil->layout(), std::move(rows), std::move(scales));
}

void Renumbering::toNew(Block x) const { permuteRows(x, oldOf_); }
void Renumbering::toOld(Block x) const { permuteRows(x, newOf_); }

}  // namespace zolo
