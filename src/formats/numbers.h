// Numbers as programs in any language and locale write them. The process's own locale plays no part.
#pragma once

#include <string_view>

#include "formats/lines.h"

namespace zolo::formats {

class NumberReader {
 public:
  explicit NumberReader(const LineInput& lines) : lines_(lines) {}

  /// A whole number; `what` names it in an error.
  [[nodiscard]] double whole(std::string_view word, const char* what) const;
  /// A whole number from `least` to `most`.
  [[nodiscard]] int index(std::string_view word, const char* what, int least, int most) const;
  /// A finite number, with a decimal point or comma, and an E, D or Q exponent.
  double real(std::string_view word);
  /// Refuses commas that the rest of the file has not shown to be decimal.
  void finish() const;

 private:
  void noteComma(std::string_view word);

  const LineInput& lines_;
  long pointLine_ = 0, commaLine_ = 0;
  bool commaIsDecimal_ = false;
};

}  // namespace zolo::formats
