// n lines of n numbers, as numpy.savetxt, writematrix, pandas and spreadsheets save a matrix.
#include <algorithm>

#include "formats/numbers.h"
#include "formats/readers.h"

namespace zolo::formats {
namespace {

constexpr double printedAsymmetry = 1e-6;

/// With NaN for a field that is no number, and nothing for a row of another width.
std::vector<std::vector<double>> numbersOf(const std::vector<Words>& rows, std::size_t width) {
  std::vector<std::vector<double>> all;
  for (const Words& row : rows) {
    std::vector<double>& numbers = all.emplace_back();
    if (row.size() != width) continue;
    for (const std::string_view field : row) numbers.push_back(parseReal(field).value_or(NAN));
  }
  return all;
}

/// As far as the numbers go that are there.
bool isSymmetric(const std::vector<std::vector<double>>& rows, std::size_t width) {
  for (std::size_t i = 0; i < std::min(width, rows.size()); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      if (rows[i].empty() || rows[j].empty()) continue;
      const double scale = std::abs(rows[i][j]) + std::sqrt(std::abs(rows[i][i] * rows[j][j]));
      if (std::abs(rows[i][j] - rows[j][i]) > printedAsymmetry * scale) return false;
    }
  }
  return true;
}

/// Whether it numbers the columns from 0, as pandas does.
bool countsColumns(const std::vector<double>& row) {
  for (std::size_t j = 0; j < row.size(); ++j) {
    if (row[j] != static_cast<double>(j)) return false;
  }
  return row.size() > 1;
}

/// Whether the fields that would be indices of an entry are not.
bool isNoEntry(const std::vector<double>& row) {
  for (std::size_t k = 0; k < (row.size() == labelledFields ? 4 : 2) && k < row.size(); ++k) {
    const bool mayBeNegative = row.size() == labelledFields && k % 2 == 0;
    if (row[k] > std::floor(row[k]) || (row[k] < 0 && !mayBeNegative)) return true;
  }
  return false;
}

bool areNumbers(const std::vector<std::string>& labels) {
  return std::all_of(labels.begin(), labels.end(),
                     [](const auto& label) { return parseReal(label).has_value(); });
}

class DenseReader {
 public:
  DenseReader(LineInput& lines, Table& table, const Limits& limits)
      : lines_(lines),
        table_(table),
        numbers_(lines),
        matrix_(lines.bytes(), limits),
        size_(table.firstWidth()),
        labelLine_(lines.number()) {}

  StoredMatrix read() {
    matrix_.size = static_cast<int>(size_);
    const std::string shape =
        "a dense matrix with " + std::to_string(size_) + " numbers a line has as many lines" +
        (size_ < realFields && !isLabelled() ? ", and an entry is 'row column value'" : "");
    int rows = 0;
    for (const Words* row = &table_.next(); !row->empty(); row = &table_.next(), ++rows) {
      if (isAmong(table_.rowLabel(), " total totals sum all ") && rows + 1 >= matrix_.size)
        lines_.fail("the row " + quote(table_.rowLabel()) +
                    " is no part of the matrix; remove it, and any such column");
      if (rows == matrix_.size + (counted_ ? 1 : 0)) lines_.fail("this line is one too many: " + shape);
      takeRow(rows, *row);
    }
    if (rows < matrix_.size)
      lines_.fail("the file ends after " + std::to_string(rows) + " lines of numbers, but " + shape);
    if (size_ == 1 && lines_.endedAbruptly())
      lines_.fail("the file ends within its first number; it is truncated");
    numbers_.finish();
    if (rows > matrix_.size) dropFirstRow();
    checkOrderOfLabels();
    if (isLabelled() && areNumbers(table_.columnLabels()) && areNumbers(rowLabels_)) checkNumbersAsLabels();
    if (size_ >= realFields && size_ <= labelledFields && !isLabelled())
      matrix_.note = "it is square and symmetric, so it is read as a dense matrix, not as triplets";
    return std::move(matrix_);
  }

 private:
  [[nodiscard]] bool isLabelled() const { return !table_.columnLabels().empty(); }

  void takeRow(int i, const Words& row) {
    if (row.size() != size_)
      lines_.fail("this line has " + std::to_string(row.size()) +
                  (isLabelled() ? " numbers, but there are " : " fields, but the first has ") +
                  std::to_string(size_) + (isLabelled() ? " columns" : "") +
                  (lines_.endedAbruptly() ? "; the file is truncated" : "; write every zero"));
    std::vector<double> values;
    for (const std::string_view field : row) values.push_back(numbers_.real(field));
    for (int j = 0; j < matrix_.size; ++j) {
      if (values[j] != 0) matrix_.add({i, j, values[j], static_cast<std::uint32_t>(lines_.number())});
    }
    if (i == 0) counted_ = !isLabelled() && countsColumns(values);
    if (isLabelled()) rowLabels_.emplace_back(table_.rowLabel());
  }

  void dropFirstRow() {
    while (!matrix_.entries.empty() && matrix_.entries.front().row == 0) matrix_.entries.pop_front();
    for (Entry& entry : matrix_.entries) --entry.row;
  }

  void checkOrderOfLabels() {
    std::vector<std::string> columns = table_.columnLabels();
    if (rowLabels_ == columns) return;
    std::sort(rowLabels_.begin(), rowLabels_.end());
    std::sort(columns.begin(), columns.end());
    if (rowLabels_ == columns)
      lines_.fail("the rows have the labels of the columns in another order; sort both alike");
  }

  /// A symmetric matrix without its first number looks just like a table that is labelled by numbers.
  void checkNumbersAsLabels() {
    double last = -1;
    for (const std::string& label : table_.columnLabels()) {
      const double number = numbers_.real(label);
      if (number != std::floor(number) || number <= last)
        lines_.failAt(labelLine_,
                      "the first number of the matrix is missing; write it. If the first row and column are "
                      "labels, remove them, or make them words or rising whole numbers");
      last = number;
    }
    matrix_.note = "its first row and column are taken as labels";
  }

  LineInput& lines_;
  Table& table_;
  NumberReader numbers_;
  StoredMatrix matrix_;
  std::size_t size_;
  long labelLine_;
  bool counted_ = false;  ///< the first line may only number the columns
  std::vector<std::string> rowLabels_;
};

}  // namespace

bool isDenseText(const Table& table) {
  const std::size_t width = table.firstWidth();
  if (table.hasHeading() || width == 0) return false;
  if (width < realFields || width > labelledFields || !table.columnLabels().empty()) return true;
  std::vector<std::vector<double>> rows = numbersOf(table.peekAll(width + 1), width);
  if (rows.size() == width + 1 && countsColumns(rows.front())) rows.erase(rows.begin());
  const auto isWide = [](const std::vector<double>& row) { return !row.empty(); };
  const auto isSound = [](const std::vector<double>& row) {
    return !row.empty() && std::all_of(row.begin(), row.end(), [](double x) { return std::isfinite(x); });
  };
  if (std::count_if(rows.begin(), rows.end(), isWide) < 2 || !isSymmetric(rows, width)) return false;
  // A damaged one is dense only if it cannot be triplets, so that the message names its true fault.
  return (rows.size() == width && std::all_of(rows.begin(), rows.end(), isSound)) ||
         std::any_of(rows.begin(), rows.end(), isNoEntry);
}

StoredMatrix readDenseText(LineInput& lines, Table& table, Reading& reading) {
  reading.declare(false);
  return DenseReader(lines, table, reading.limits).read();
}

}  // namespace zolo::formats
