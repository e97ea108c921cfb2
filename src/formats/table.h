// Numbers in rows, as a program or a spreadsheet saves them: parted by blanks, commas or semicolons, perhaps
// quoted, and perhaps below a title and a heading.
#pragma once

#include <optional>

#include "formats/lines.h"

namespace zolo::formats {

/// In a line of triplets, and in one of Abaqus's entries.
inline constexpr std::size_t realFields = 3, complexFields = 4, labelledFields = 5;

class Table {
 public:
  /// Whether the next line, which is no comment, starts one.
  static bool startsAt(LineInput& lines);
  static bool isComment(std::string_view line);

  /// Reads what stands above the numbers.
  explicit Table(LineInput& lines);

  /// The next row; none at the end. Under a heading, its fields are in the order row, column, value.
  const Words& next();
  /// All rows that are left, without reading them; none if they are more than this.
  [[nodiscard]] std::vector<Words> peekAll(std::size_t most) const;
  [[nodiscard]] std::size_t firstWidth() const;

  [[nodiscard]] bool hasHeading() const { return !order_.empty(); }
  /// Of a dense matrix whose rows have labels too; otherwise none. next() leaves out a row's own.
  [[nodiscard]] const std::vector<std::string>& columnLabels() const { return columnLabels_; }
  [[nodiscard]] std::string_view rowLabel() const { return rowLabel_; }
  /// Refuses a line above triplets that names their columns in an unknown way.
  void requireKnownHeading() const;
  /// The separator of the last row, if its fields stood in their usual places.
  [[nodiscard]] std::optional<char> plainSeparator() const;

 private:
  LineInput& lines_;
  char given_ = 0, separator_ = ' ';
  std::vector<std::size_t> order_;  ///< of the columns under a heading
  std::vector<std::string> title_;  ///< the fields of the last line above the numbers
  long titleLine_ = 0;
  std::vector<std::string> columnLabels_;
  std::string_view rowLabel_;
  std::optional<std::size_t> margin_;  ///< empty columns at the left
  std::string line_;
  Words cells_, fields_;
};

}  // namespace zolo::formats
