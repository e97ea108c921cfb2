// Harwell-Boeing and Rutherford-Boeing: compressed columns, in fields whose widths the header gives.
#include <algorithm>
#include <optional>

#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

/// As in (16I5), (1P,4D20.12), (d25.15) or (4(1X,E19.12)).
struct FortranFormat {
  int repeat = 1, width = 0, decimals = 0, scale = 0;
};

std::optional<FortranFormat> parseFormat(const std::string& text) {
  FortranFormat format;
  int blanks = 0;
  std::size_t at = 0;
  const auto count = [&](int otherwise) {
    if (!isDigit(text[at])) return otherwise;
    int value = 0;
    for (; isDigit(text[at]); ++at) value = std::min(10 * value + text[at] - '0', 1000);
    return value;
  };
  while (at < text.size() && format.width == 0) {
    const int before = count(1);
    const char letter = text[at++];
    if (letter == 'p') {
      format.scale = before;
    } else if (letter == 'x') {
      blanks += before;
    } else if (std::string_view("(,idefg").find(letter) != std::string_view::npos) {
      format.repeat = std::min(format.repeat * before, 1000);
      if (!isLetter(letter)) continue;
      if (letter == 'e' && (text[at] == 's' || text[at] == 'n')) ++at;
      format.width = count(0);
    } else {
      return std::nullopt;
    }
  }
  if (format.width == 0 || format.repeat == 0) return std::nullopt;
  if (text[at] == '.') ++at;
  format.decimals = count(0);
  format.width += blanks;
  return format;
}

/// One section of the file.
class Fields {
 public:
  Fields(LineInput& lines, FortranFormat format, double count, const char* what)
      : lines_(lines), format_(format), left_(count), what_(what) {}

  std::string_view next() {
    if (next_ == fields_.size()) cutLine();
    --left_;
    return fields_[next_++];
  }

 private:
  /// Some writers do not keep to their own widths, so blanks decide where they part all the fields.
  void cutLine() {
    if (!lines_.read(line_))
      lines_.fail(std::string("the file ends within the ") + what_ +
                  "; it is truncated, or the header is wrong");
    const auto expected = static_cast<std::size_t>(std::min<double>(format_.repeat, left_));
    const std::size_t width = format_.width;
    // A value that is cut off may still be a number. Each of SciPy's is one column too narrow.
    const bool cut = line_.size() < expected * width && line_.size() != expected * (width - 1);
    if (lines_.endedAbruptly() && format_.decimals > 0 && cut)
      lines_.fail("the last line is cut short; the file is truncated");
    next_ = 0;
    splitWords(line_, fields_);
    if (fields_.size() == expected) return;
    fields_.clear();
    // Old compilers write a blank for the plus sign of an exponent.
    for (std::size_t k = 1; k + 1 < line_.size(); ++k) {
      if (line_[k] == ' ' && isLetter(line_[k - 1]) && isDigit(line_[k + 1])) line_[k] = '+';
    }
    for (std::size_t k = 0; k < expected; ++k) fields_.push_back(fieldAt(line_, k * width, width));
    if (std::any_of(fields_.begin(), fields_.end(), [](std::string_view field) { return field.empty(); })) {
      lines_.fail("the header calls for " + std::to_string(expected) + " " + what_ + " of width " +
                  std::to_string(width) + " on this line; the file is damaged, or the header is wrong");
    }
  }

  LineInput& lines_;
  FortranFormat format_;
  double left_;
  const char* what_;
  std::string line_;
  Words fields_;
  std::size_t next_ = 0;
};

bool isTypeLine(const std::string& line) {
  const std::string type = lowerCase(trimmed(line).substr(0, 4));
  const auto among = [&](int k, std::string_view letters) {
    return letters.find(type[k]) != std::string_view::npos;
  };
  return type.size() == 4 && among(0, "rcpiq") && among(1, "suhzr") && among(2, "ae") && type[3] == ' ';
}

bool hasTypeAt(LineInput& lines, int ahead) {
  return isTypeLine(lines.peek(ahead)) && trimmed(lines.peek(ahead + 1)).substr(0, 1) == "(";
}

class BoeingReader : TextReader {
 public:
  using TextReader::TextReader;

  StoredMatrix read() {
    if (hasTypeAt(lines_, 2)) nextLine();  // the title may be blank
    nextLine();
    const bool hasVectors = words_.size() > 4 && numbers_.whole(words_[4], "the count of lines") > 0;
    readType();
    reading_.declare(field_ == 'c');
    const std::vector<FortranFormat> formats = readFormats();
    if (hasVectors && isLetter(trimmed(lines_.peek() + "0")[0])) nextLine();
    readPattern(formats[0], formats[1]);
    if (field_ != 'p') readValues(formats[2]);
    numbers_.finish();
    if (!hasVectors && !lines_.peek().empty())
      matrix_.note =
          "the matrix ends in line " + std::to_string(lines_.number()) + "; what follows is not read";
    return std::move(matrix_);
  }

 private:
  void nextLine() {
    lines_.read(line_);
    line_ = lowerCase(line_);
    splitWords(line_, words_);
  }

  void readType() {
    nextLine();
    if (words_.size() < 4) lines_.fail("this line must have the type, the rows, the columns and the entries");
    field_ = words_[0][0];
    if (words_[0][2] == 'e') lines_.fail("the file holds element matrices; export the assembled one");
    if (field_ == 'q') lines_.fail("the values of this matrix are in another file; export it with them");
    const char shape = words_[0][1];
    matrix_.symmetry = shape == 's'   ? Symmetry::symmetric
                       : shape == 'h' ? Symmetry::hermitian
                       : shape == 'z' ? Symmetry::skew
                                      : Symmetry::general;
    if (field_ == 'p') matrix_.duplicates = Duplicates::once;
    takeSize(1, 2);
    count_ = numbers_.whole(words_[3], "the number of entries");
    reading_.limits.checkCount(lines_.place(), count_, lines_.bytes().mostBytes());
  }

  std::vector<FortranFormat> readFormats() {
    nextLine();
    const std::size_t needed = field_ == 'p' ? 2 : 3;
    std::vector<FortranFormat> formats;
    std::string text;
    int depth = 0;
    for (const char c : line_) {
      if (c == ' ' || formats.size() == needed) continue;
      text += c;
      depth += c == '(' ? 1 : c == ')' ? -1 : 0;
      if (depth > 0) continue;
      const std::optional<FortranFormat> format = parseFormat(text);
      if (!format) lines_.fail(quote(text) + " is not a Fortran format like (16I5) or (4E20.12)");
      formats.push_back(*format);
      text.clear();
    }
    if (formats.size() < needed)
      lines_.fail("this line must have the formats of the pointers, the rows and the values");
    return formats;
  }

  void readPattern(FortranFormat pointerFormat, FortranFormat rowFormat) {
    Pointers pointers;
    Fields fields(lines_, pointerFormat, matrix_.size + 1.0, "pointers");
    while (pointers.count() <= matrix_.size) {
      if (!pointers.add(numbers_.whole(fields.next(), "a pointer") - 1))
        lines_.fail("the pointers do not ascend from 1; the file is damaged");
    }
    if (pointers.last() != count_)
      lines_.fail("the pointers end after " + countText(pointers.last()) +
                  " entries, but the header calls for " + countText(count_));
    Fields rows(lines_, rowFormat, count_, "rows");
    for (int k = 0; k < count_; ++k) {
      const int row = numbers_.index(rows.next(), "the row", 1, matrix_.size) - 1;
      matrix_.add({row, pointers.ownerOf(k), 1, lineNumber()});
    }
  }

  void readValues(FortranFormat format) {
    Fields fields(lines_, format, count_ * (field_ == 'c' ? 2 : 1), "values");
    const auto next = [&] {
      const std::string_view word = fields.next();
      const double value = numbers_.real(word);
      if (value != 0 && field_ != 'i' && format.decimals > 0 &&
          word.find_first_of(".,") == std::string_view::npos)
        lines_.fail(quote(word) +
                    " has no decimal point, so Fortran would scale it and C would not; write it with one");
      const bool scaled = format.scale != 0 && word.find_first_of("dDeEqQ+-", 1) == std::string_view::npos;
      return scaled ? value / std::pow(10.0, format.scale) : value;
    };
    for (std::size_t k = 0; k < static_cast<std::size_t>(count_); ++k) {
      const Complex value{next(), field_ == 'c' ? next() : 0};
      if (k < matrix_.entries.size()) matrix_.entries[k].value = value;
    }
  }

  char field_ = 'r';
  double count_ = 0;
};

}  // namespace

bool isHarwellBoeing(LineInput& lines) { return hasTypeAt(lines, 2) || hasTypeAt(lines, 1); }

StoredMatrix readHarwellBoeing(LineInput& lines, Reading& reading) {
  return BoeingReader(lines, reading).read();
}

}  // namespace zolo::formats
