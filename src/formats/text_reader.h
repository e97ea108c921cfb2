#pragma once

#include "formats/plain_lines.h"
#include "formats/readers.h"

namespace zolo::formats {

/// What the readers of all text formats hold.
class TextReader {
 public:
  TextReader(LineInput& lines, Reading& reading)
      : lines_(lines), reading_(reading), numbers_(lines), matrix_(lines.bytes(), reading.limits) {}

 protected:
  /// Splits the next line that has words before any comment.
  bool nextWords(char comment) {
    while (lines_.read(line_)) {
      splitWords(std::string_view(line_).substr(0, line_.find(comment)), words_);
      if (!words_.empty()) return true;
    }
    return false;
  }

  /// From the header's words with these positions.
  void takeSize(int rowsAt, int columnsAt) {
    const double rows = numbers_.whole(words_[rowsAt], "the number of rows");
    matrix_.size = reading_.limits.checkedSize(lines_.place(), rows,
                                               numbers_.whole(words_[columnsAt], "the number of columns"));
  }

  /// The entry of a line whose words start with its row and its column, which count from `base`.
  [[nodiscard]] Entry entryOfLine(int base, Complex value) const {
    const int last = matrix_.size - 1 + base;
    return {numbers_.index(words_[0], "the row", base, last) - base,
            numbers_.index(words_[1], "the column", base, last) - base, value, lineNumber()};
  }

  [[nodiscard]] std::uint32_t lineNumber() const { return static_cast<std::uint32_t>(lines_.number()); }

  LineInput& lines_;
  Reading& reading_;
  NumberReader numbers_;
  StoredMatrix matrix_;
  std::string line_;
  Words words_;
};

}  // namespace zolo::formats
