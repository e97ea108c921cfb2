#include "pencil/rows.h"

namespace zolo {

void keepPattern(Comm comm, const supernodal::Pattern& earlier, Rows& rows) {
  constexpr double mostPadding = 0.1;  // fraction of the entries; its fill costs less than a new ordering
  const supernodal::Pattern& own = rows.pattern;
  if (comm.any(earlier.rows() != own.rows()) ||
      !comm.any(earlier.start != own.start || earlier.column != own.column))
    return;
  supernodal::Pattern both;
  comm.together([&] {
    for (int i = 0; i < own.rows(); ++i) {
      std::set_union(own.column.data() + own.start[i], own.column.data() + own.start[i + 1],
                     earlier.column.data() + earlier.start[i], earlier.column.data() + earlier.start[i + 1],
                     std::back_inserter(both.column));
      both.start.push_back(both.column.size());
    }
  });
  const auto entriesOf = [&](const supernodal::Pattern& pattern) {
    return comm.reduced(static_cast<double>(pattern.column.size()), MPI_SUM);
  };
  if (entriesOf(both) > (1 + mostPadding) * entriesOf(own)) return;
  comm.together([&] {
    for (std::vector<double>* values : {&rows.a.re, &rows.a.im, &rows.b.re, &rows.b.im}) {
      if (values->empty()) continue;
      std::vector<double> padded(both.column.size());
      for (int i = 0; i < own.rows(); ++i) {
        rows.forRow(i, [&, place = both.start[i]](std::size_t e, int column) mutable {
          while (both.column[place] != column) ++place;
          padded[place] = (*values)[e];
        });
      }
      *values = std::move(padded);
    }
  });
  rows.pattern = std::move(both);
}

void scaleBothSides(Rows& rows, const std::vector<double>& factors, const std::vector<int>& columns) {
  forRows(rows.pattern.rows(), rows.pattern.rowLength(), [&](int begin, int end) {
    for (std::vector<double>* values : {&rows.a.re, &rows.a.im, &rows.b.re, &rows.b.im}) {
      for (int i = begin; i < end && !values->empty(); ++i) {
        for (std::size_t e = rows.pattern.start[i]; e < rows.pattern.start[i + 1]; ++e)
          (*values)[e] = factors[i] * (*values)[e] * factors[columns[e]];
      }
    }
    for (int i = begin; i < end; ++i) rows.bDiagonal[i] = factors[i] * rows.bDiagonal[i] * factors[i];
  });
}

Rows massAlone(const Rows& rows) {
  Rows result{{}, {}, {}, rows.bDiagonal, rows.mass, rows.complex};
  for (int i = 0; i < rows.pattern.rows(); ++i) {
    rows.forRow(i, [&](std::size_t e, int column) {
      if (column != i && rows.b[e] == 0.0) return;
      result.pattern.column.push_back(column);
      result.a.append(0, rows.complex);
      result.b.append(rows.b[e], rows.complex);
    });
    result.pattern.start.push_back(result.pattern.column.size());
  }
  return result;
}

Rows combineRows(const Rows& rows, int first, const std::array<double, 4>& m) {
  Rows result{
      rows.pattern, {}, {}, {}, m[2] != 0 || rows.mass == Mass::general ? Mass::general : Mass::diagonal,
      rows.complex};
  for (int i = 0; i < rows.pattern.rows(); ++i) {
    rows.forRow(i, [&](std::size_t e, int column) {
      const Complex a = rows.a[e], b = rows.massEntry(i, e, column == first + i), mass = m[2] * a + m[3] * b;
      result.a.append(m[0] * a + m[1] * b, rows.complex);
      if (result.mass == Mass::general) result.b.append(mass, rows.complex);
      if (column == first + i) result.bDiagonal.push_back(mass.real());
    });
  }
  return result;
}

supernodal::Pattern spreadPattern(const supernodal::Pattern& pattern, const Redistribution& redistribution) {
  std::vector<int> lengths(pattern.rows());
  for (int i = 0; i < pattern.rows(); ++i)
    lengths[i] = static_cast<int>(pattern.start[i + 1] - pattern.start[i]);
  supernodal::Pattern result;
  for (const int length : redistribution.spreadItems(lengths))
    result.start.push_back(result.start.back() + length);
  result.column = redistribution.spreadItems(pattern.column, pattern.start);
  return result;
}

void withWholePattern(const Layout& layout, const supernodal::Pattern& pattern,
                      const std::function<void(const supernodal::Pattern&)>& use) {
  if (layout.comm().size() == 1) return use(pattern);
  const supernodal::Pattern whole = spreadPattern(pattern, Redistribution::toRank(layout, 0));
  layout.comm().together([&] { use(whole); });
}

Rows spreadRows(const Rows& rows, const Redistribution& redistribution) {
  const auto spreadValues = [&](const Values& values) {
    Values result{redistribution.spreadItems(values.re, rows.pattern.start), {}};
    if (rows.complex) result.im = redistribution.spreadItems(values.im, rows.pattern.start);
    return result;
  };
  return {spreadPattern(rows.pattern, redistribution),
          spreadValues(rows.a),
          rows.mass == Mass::general ? spreadValues(rows.b) : Values{},
          redistribution.spreadItems(rows.bDiagonal),
          rows.mass,
          rows.complex};
}

}  // namespace zolo
