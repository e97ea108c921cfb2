// Nastran's OUTPUT4, as text or as Fortran records. Matrices follow each other, each a header and its
// columns. A column is a run of values from some row on, or several such strings.
#include "formats/numbers.h"
#include "formats/readers.h"

namespace zolo::formats {
namespace {

constexpr std::size_t fieldWidth = 8;
constexpr int shortHeader = 24, longHeader = 48;  // bytes, with words of 4 and of 8
constexpr long long rowRange = 65536;             // of a string's one-word header

/// Of the first two fields of a header. From ten million rows on they are twice as wide, which a mark tells.
std::size_t sizeWidthOf(const std::string& header) {
  return header.find("|I16") == std::string::npos ? fieldWidth : 2 * fieldWidth;
}

struct Header {
  long long columns, rows, form, type;
  std::string name;

  [[nodiscard]] bool isDouble() const { return type % 2 == 0; }
  [[nodiscard]] bool isComplex() const { return type > 2; }
};

class TextRecords {
 public:
  explicit TextRecords(LineInput& lines) : lines_(lines), numbers_(lines) {}

  [[nodiscard]] const ByteInput& bytes() const { return lines_.bytes(); }
  [[nodiscard]] std::string place() const { return lines_.place(); }
  [[noreturn]] void fail(const std::string& cause) const { lines_.fail(cause); }
  [[nodiscard]] std::uint32_t line() const { return static_cast<std::uint32_t>(lines_.number()); }
  static int wordsPerNumber(const Header& header) { return header.isDouble() ? 2 : 1; }
  /// A whole column gives its length in numbers, and a string in words.
  static long long numbersInRun(const Header& /*header*/, long long length) { return length; }

  bool atEnd() { return lines_.peek().empty(); }

  Header header() {
    start();
    const std::size_t wide = sizeWidthOf(line_);
    Header header{integer(wide), integer(wide), integer(), integer(),
                  std::string(fieldAt(line_, at_, fieldWidth))};
    line_.resize(std::min(line_.find('|'), line_.size()));
    const std::string format = lowerCase(fieldAt(line_, at_ + fieldWidth, line_.size()));
    const std::size_t letter = format.find_first_of("ed"), point = format.find('.');
    constexpr int usualWidth = 16, widest = 99;
    width_ = format.empty() ? usualWidth
                            : numbers_.index(fieldAt(format, letter + 1, point - letter - 1),
                                             "the format's width", 1, widest);
    at_ = line_.size();
    return header;
  }

  /// Of a column, or of a string.
  void start() {
    if (!fieldAt(line_, at_, line_.size()).empty())
      fail("this line has more values than its column calls for");
    if (!lines_.read(line_)) fail("the file ends within a matrix; it is truncated");
    at_ = 0;
  }
  void startString() { start(); }
  void startValues() { start(); }
  void finish() {}
  void finishMatrix() {
    start();
    at_ = line_.size();
  }

  long long integer(std::size_t width = fieldWidth) {
    return numbers_.index(take(width), "this field", -largestIndex);
  }
  /// It may be too large for a field of 8.
  long long stringHeader() { return numbers_.index(take(line_.size()), "this field", 0); }

  double number(const Header& /*header*/) {
    if (fieldAt(line_, at_, line_.size()).empty()) start();
    if (at_ + width_ > line_.size())
      fail("the last value of this line is cut short; the file is truncated or damaged");
    return numbers_.real(take(width_));
  }

 private:
  std::string_view take(std::size_t width) { return fieldAt(line_, (at_ += width) - width, width); }

  LineInput& lines_;
  NumberReader numbers_;
  std::string line_;
  std::size_t at_ = 0, width_ = 0;
};

class BinaryRecords {
 public:
  explicit BinaryRecords(ByteInput& bytes)
      : bytes_(bytes),
        bigEndian_(bytes.peek() == 0),
        word_(bytes.peek(bigEndian_ ? 3 : 0) == longHeader ? 8 : 4) {}

  [[nodiscard]] const ByteInput& bytes() const { return bytes_; }
  [[nodiscard]] std::string place() const { return bytes_.path() + ": record " + std::to_string(record_); }
  [[noreturn]] void fail(const std::string& cause) const { throw FileError(place() + ": " + cause); }
  static std::uint32_t line() { return 0; }
  [[nodiscard]] int wordsPerNumber(const Header& header) const {
    return header.isDouble() && word_ == 4 ? 2 : 1;
  }
  [[nodiscard]] long long numbersInRun(const Header& header, long long length) const {
    return length / wordsPerNumber(header);
  }

  bool atEnd() { return bytes_.peek() < 0; }

  Header header() {
    start();
    Header header{integer(), integer(), integer(), integer(), ""};
    for (int k = 0; k < 2 * word_; ++k) {
      if (const auto letter = static_cast<char>(bytes_.takeBits(spend(1), bigEndian_)); letter != ' ')
        header.name += letter;
    }
    finish();
    return header;
  }

  void start() {
    ++record_;
    left_ = length_ = bytes_.takeBits(4, bigEndian_);
  }
  void startString() {}
  void startValues() {}
  void finish() {
    if (left_ != 0 || bytes_.takeBits(4, bigEndian_) != length_) fail(damaged);
  }
  void finishMatrix() {
    while (left_ > 0) (void)bytes_.takeBits(spend(1), bigEndian_);
    finish();
  }

  long long integer() {
    const long long value = bytes_.takeSigned(spend(word_), bigEndian_);
    if (value < -(1LL << 48) || value > 1LL << 48) fail(damaged);
    return value;
  }
  long long stringHeader() { return integer(); }

  double number(const Header& header) {
    return bytes_.takeReal(spend(word_ * wordsPerNumber(header)), bigEndian_);
  }

 private:
  /// Counts so many bytes against the record.
  int spend(int width) {
    if (left_ < static_cast<std::uint64_t>(width)) fail(damaged);
    left_ -= width;
    return width;
  }

  static constexpr const char* damaged = "its length does not fit its contents; the file is damaged";

  ByteInput& bytes_;
  bool bigEndian_;
  int word_;
  std::uint64_t length_ = 0, left_ = 0;
  long long record_ = 0;
};

template <class Records>
class Output4Reader {
 public:
  Output4Reader(Records records, Reading& reading)
      : records_(std::move(records)), reading_(reading), matrix_(records_.bytes(), reading.limits) {}

  StoredMatrix read() {
    const std::string wanted = reading_.takeName();
    std::vector<std::string> present;
    while (!records_.atEnd()) {
      header_ = records_.header();
      if (header_.type < 1 || header_.type > 4)
        records_.fail("the type of " + quote(header_.name) + " is not from 1 to 4");
      const bool square = std::abs(header_.rows) == header_.columns && header_.columns > 0;
      if (square && header_.columns > 1 && present.size() < mostNames) present.push_back(header_.name);
      mine_ = square && !wanted.empty() && lowerCase(header_.name) == lowerCase(wanted);
      if (mine_) adopt();
      while (readColumn()) records_.finish();
      records_.finishMatrix();
    }
    if (matrix_.size == 0) reading_.offer(records_.bytes(), wanted, present);
    matrix_.path += ":" + wanted;
    return std::move(matrix_);
  }

 private:
  void adopt() {
    if (matrix_.size > 0)
      records_.fail("a second matrix is named " + quote(header_.name) + "; write the one alone");
    reading_.declare(header_.isComplex());
    const auto size = static_cast<double>(header_.columns);
    matrix_.size = reading_.limits.checkedSize(records_.place(), size, size);
  }

  /// False at the column beyond the last.
  bool readColumn() {
    records_.start();
    const long long column = records_.integer(), row = records_.integer();
    long long words = records_.integer();
    if (column == header_.columns + 1) return false;
    if (column < 1 || column > header_.columns || row < 0)
      records_.fail("the column or its first row is out of range");
    if (row > 0) readValues(row, column, records_.numbersInRun(header_, words));
    const bool big = header_.rows < 0 || header_.rows >= rowRange;
    while (row == 0 && words > 0) {
      records_.startString();
      const long long first = big ? records_.integer() : records_.stringHeader();
      const long long length = (big ? first : first / rowRange) - 1;
      readValues(big ? records_.integer() : first % rowRange, column,
                 length / records_.wordsPerNumber(header_));
      words -= length + (big ? 2 : 1);
    }
    if (words < 0) records_.fail("the strings are longer than their column says; the file is damaged");
    return true;
  }

  void readValues(long long row, long long column, long long numbers) {
    const long long count = numbers / (header_.isComplex() ? 2 : 1);
    if (row < 1 || count < 1 || row - 1 + count > std::abs(header_.rows))
      records_.fail("the rows of column " + std::to_string(column) +
                    " are out of range; the file is damaged");
    records_.startValues();
    for (long long k = 0; k < count; ++k) {
      const Complex value{records_.number(header_), header_.isComplex() ? records_.number(header_) : 0};
      if (mine_ && value != 0.0)
        matrix_.add({static_cast<int>(row - 1 + k), static_cast<int>(column - 1), value, records_.line()});
    }
  }

  Records records_;
  Reading& reading_;
  StoredMatrix matrix_;
  Header header_{};
  bool mine_ = false;
};

}  // namespace

bool isOutput4(ByteInput& bytes) {
  for (const int length : {shortHeader, longHeader}) {
    const std::string low{static_cast<char>(length), 0, 0, 0};
    for (const std::string& mark : {low, std::string(low.rbegin(), low.rend())}) {
      if (bytes.startsWith(mark) && bytes.startsWith(mark, mark.size() + length)) return true;
    }
  }
  return false;
}

bool isOutput4(LineInput& lines) {
  const std::string& line = lines.peek();
  const std::size_t wide = sizeWidthOf(line), name = 2 * (wide + fieldWidth);
  if (line.size() <= name || !isLetter(line[name])) return false;
  for (std::size_t at = 0, width = wide; at < name; at += width, width = at < 2 * wide ? wide : fieldWidth) {
    const std::string_view field = fieldAt(line, at, width);
    if (field.empty() || field.find_first_not_of("-0123456789") != std::string_view::npos) return false;
  }
  return true;
}

StoredMatrix readOutput4(ByteInput& bytes, Reading& reading) {
  return Output4Reader(BinaryRecords(bytes), reading).read();
}

StoredMatrix readOutput4(LineInput& lines, Reading& reading) {
  return Output4Reader(TextRecords(lines), reading).read();
}

}  // namespace zolo::formats
