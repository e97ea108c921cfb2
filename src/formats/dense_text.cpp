// n lines of n numbers, as numpy.savetxt, writematrix and spreadsheets save a matrix.
#include "formats/numbers.h"
#include "formats/readers.h"

namespace zolo::formats {
namespace {

constexpr double printedAsymmetry = 1e-6;

bool isSymmetric(const std::vector<Words>& rows) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].size() != rows.size()) return false;
    for (std::size_t j = 0; j < i; ++j) {
      const std::optional<double> x = parseReal(rows[i][j]), y = parseReal(rows[j][i]);
      const double scale = parseReal(rows[i][i]).value_or(0) * parseReal(rows[j][j]).value_or(0);
      if (!x || !y || !(std::abs(*x - *y) <= printedAsymmetry * (std::abs(*x) + std::sqrt(std::abs(scale)))))
        return false;
    }
  }
  return true;
}

}  // namespace

bool isDenseText(const Table& table) {
  const std::size_t width = table.firstWidth();
  if (table.hasHeading() || width == 0) return false;
  if (width < realFields || width > labelledFields) return true;
  const std::vector<Words> rows = table.peekAll(width);
  return rows.size() == width && isSymmetric(rows);
}

StoredMatrix readDenseText(LineInput& lines, Table& table, Reading& reading) {
  reading.declare(false);
  StoredMatrix matrix(lines.bytes(), reading.limits);
  NumberReader numbers(lines);
  const std::size_t size = table.firstWidth();
  const std::string shape = "a dense matrix with " + std::to_string(size) +
                            " numbers a line has as many lines" +
                            (size < realFields ? ", and an entry is 'row column value'" : "");
  matrix.size = static_cast<int>(size);
  for (int i = 0; i < matrix.size; ++i) {
    const Words& row = table.next();
    if (row.empty())
      lines.fail("the file ends after " + std::to_string(i) + " lines of numbers, but " + shape);
    if (row.size() != size)
      lines.fail("this line has " + std::to_string(row.size()) + " fields, but the first has " +
                 std::to_string(size) +
                 (lines.endedAbruptly() ? "; the file is truncated" : "; write every zero"));
    for (int j = 0; j < matrix.size; ++j) {
      const double value = numbers.real(row[j]);
      if (value != 0) matrix.add({i, j, value, static_cast<std::uint32_t>(lines.number())});
    }
  }
  if (size == 1 && lines.endedAbruptly())
    lines.fail("the file ends within its first number; it is truncated");
  if (!table.next().empty()) lines.fail("this line is one too many: " + shape);
  numbers.finish();
  if (size >= realFields && size <= labelledFields)
    matrix.note = "it is square and symmetric, so it is read as a dense matrix, not as triplets";
  return matrix;
}

}  // namespace zolo::formats
