// The lines of a text, however it was encoded.
#pragma once

#include <deque>

#include "formats/input.h"

namespace zolo::formats {

/// Decodes UTF-8 and UTF-16, takes LF, CRLF or CR as the end of a line, and skips blank lines.
class LineInput {
 public:
  explicit LineInput(ByteInput& bytes);

  /// The next line as ASCII; false at the end. Tabs become blanks up to a multiple of 8 columns, typographic
  /// spaces and minus signs become plain ones, and other characters '?'.
  bool read(std::string& line);
  /// A line that has not been read yet; empty beyond the end.
  const std::string& peek(std::size_t ahead = 0);

  /// Some of the next lines, whole and with their tabs and line ends. None if lines were looked ahead at.
  std::string_view buffered();
  void skipBuffered(std::size_t bytes, long lines);

  [[nodiscard]] const ByteInput& bytes() const { return bytes_; }
  [[nodiscard]] long number() const { return number_; }
  [[nodiscard]] std::string place() const { return bytes_.path() + ":" + std::to_string(number_); }
  /// Of the last line that was read.
  [[nodiscard]] std::size_t length() const { return length_; }
  /// Whether the last line had no line end, as in a file that was cut off.
  [[nodiscard]] bool endedAbruptly() const { return abrupt_ && ahead_.empty(); }
  [[noreturn]] void fail(const std::string& cause) const { failAt(number_, cause); }
  [[noreturn]] void failAt(long line, const std::string& cause) const;

 private:
  bool decode(std::string& line);
  bool decodeFilled(std::string& line);

  ByteInput bytes_;  ///< in ASCII
  std::deque<std::pair<std::string, long>> ahead_;
  long number_ = 0, decoded_ = 0;
  std::size_t length_ = 0;
  bool afterReturn_ = false, abrupt_ = false;
};

using Words = std::vector<std::string_view>;

/// At blanks.
void splitWords(std::string_view line, Words& words);
/// At each separator, so that fields may be empty; they are trimmed.
void splitFields(std::string_view line, char separator, Words& fields);
std::string_view trimmed(std::string_view text);
/// Trimmed, and empty beyond the end of the line.
std::string_view fieldAt(std::string_view line, std::size_t column, std::size_t width);

inline bool isDigit(char c) { return c >= '0' && c <= '9'; }
inline bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace zolo::formats
