#include "formats/numbers.h"

#include <charconv>
#include <cmath>
#include <optional>

namespace zolo::formats {
namespace {

std::optional<double> parsePlain(std::string_view word) {
  long double wide = 0;  // so that values beyond double's range round to zero or infinity
  double value = 0;
  const char* const end = word.data() + word.size();
  const auto [stop, status] = std::from_chars(word.data(), end, value);
  if (stop != end || word.empty()) return std::nullopt;
  if (status == std::errc()) return value;
  if (std::from_chars(word.data(), end, wide).ec != std::errc()) return std::nullopt;
  return std::abs(wide) > 1 ? HUGE_VAL : static_cast<double>(wide);
}

std::string inPlainSpelling(std::string_view word) {
  std::string plain;
  if (word.size() > 1 && word[0] == '+' && word[1] != '-') word.remove_prefix(1);
  for (const char c : word) {
    // Fortran drops the letter from an exponent of three digits.
    const bool bareExponent = (c == '+' || c == '-') && !plain.empty() && isDigit(plain.back()) &&
                              plain.find('.') != std::string::npos && word.size() - plain.size() == 4;
    if (bareExponent) plain.push_back('e');
    plain.push_back(c == ',' ? '.' : c == 'D' || c == 'd' || c == 'Q' || c == 'q' ? 'e' : c);
  }
  return plain;
}

}  // namespace

double NumberReader::whole(std::string_view word, const char* what) const {
  std::optional<double> value = parsePlain(word);
  if (!value && word.find(',') == std::string_view::npos) value = parsePlain(inPlainSpelling(word));
  // 1.000 may be a thousand.
  const std::size_t point = word.find('.');
  const bool grouped = point != std::string_view::npos && point + 4 == word.size();
  if (!value || !std::isfinite(*value) || *value != std::floor(*value) || grouped) {
    lines_.fail(std::string(what) + " must be a whole number, written without separators, not " +
                quote(word));
  }
  return *value;
}

int NumberReader::index(std::string_view word, const char* what, int least, int most) const {
  int plain = 0;
  const auto [stop, status] = std::from_chars(word.data(), word.data() + word.size(), plain);
  const double value = status == std::errc() && stop == word.data() + word.size() ? plain : whole(word, what);
  if (value < least || value > most) {
    lines_.fail(std::string(what) + " " + countText(value) + " is out of range; it must be from " +
                countText(least) + " to " + countText(most));
  }
  return static_cast<int>(value);
}

double NumberReader::real(std::string_view word) {
  std::optional<double> value = parsePlain(word);
  if (!value) value = parsePlain(inPlainSpelling(word));
  if (!value) lines_.fail(quote(word) + " is not a number");
  if (!std::isfinite(*value)) lines_.fail("the value " + quote(word) + " is not finite");
  if (word.find(',') != std::string_view::npos) noteComma(word);
  if (pointLine_ == 0 && word.find('.') != std::string_view::npos) pointLine_ = lines_.number();
  return *value;
}

void NumberReader::noteComma(std::string_view word) {
  if (commaLine_ == 0) commaLine_ = lines_.number();
  if (word[0] == '-' || word[0] == '+') word.remove_prefix(1);
  const std::size_t comma = word.find(',');
  const bool likeThousands = comma >= 1 && comma <= 3 && word[0] != '0' && word.size() == comma + 4 &&
                             isDigit(word[comma + 1]) && isDigit(word[comma + 2]);
  commaIsDecimal_ = commaIsDecimal_ || !likeThousands;
}

void NumberReader::finish() const {
  if (commaLine_ == 0) return;
  if (pointLine_ != 0) {
    lines_.failAt(commaLine_, "this number has a comma, but line " + std::to_string(pointLine_) +
                                  " has a point; write all numbers with a decimal point and no separators");
  }
  if (!commaIsDecimal_) {
    lines_.failAt(commaLine_,
                  "the comma may be decimal or may group thousands; write numbers with a decimal point");
  }
}

}  // namespace zolo::formats
