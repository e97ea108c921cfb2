// Numbers as programs in any language and locale write them. The process's own locale plays no part.
#pragma once

#include <complex>
#include <optional>
#include <string_view>

#include "formats/lines.h"

namespace zolo::formats {

/// With a decimal point or comma, and an E, D or Q exponent.
std::optional<double> parseReal(std::string_view word);

class NumberReader {
 public:
  explicit NumberReader(const LineInput& lines) : lines_(lines) {}

  /// A whole number; `what` names it in an error.
  [[nodiscard]] double whole(std::string_view word, const char* what) const;
  /// A whole number from `least` to `most`.
  [[nodiscard]] int index(std::string_view word, const char* what, int least, int most = largestIndex) const;
  /// A finite number; see parseReal.
  double real(std::string_view word);
  /// Or (re,im).
  std::complex<double> realOrPair(std::string_view word);
  /// Refuses commas that the rest of the file has not shown to be decimal, and a last number that is cut off.
  void finish() const;

  /// To know the file's format. A faster reader may then take over, and need only call notePoint.
  [[nodiscard]] bool hasSeenEnough() const { return seen_ >= sample; }
  void notePoint(std::string_view word, long line) {
    if (pointLine_ == 0 && word.find('.') != std::string_view::npos) pointLine_ = line;
  }

 private:
  /// The digits after the point, and those of the exponent, and the length of the line.
  struct Layout {
    std::size_t decimals = 0, exponent = 0, line = 0;
  };

  void noteComma(std::string_view word);
  void noteLayout(std::string_view word);
  [[nodiscard]] bool isLastCut() const;

  static constexpr long sample = 1000;

  const LineInput& lines_;
  long pointLine_ = 0, commaLine_ = 0;
  bool commaIsDecimal_ = false;
  long seen_ = 0;
  Layout usual_;  ///< of the numbers that have a line end behind them
  bool sameDigits_ = true, sameLength_ = true, padded_ = false, fromZero_ = false;
  std::optional<Layout> last_;  ///< of the last number, if none has
};

}  // namespace zolo::formats
