#include "pencil/rows.h"

namespace zolo {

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
