// One entry a line, with no banner: `row column value`, with a second value if complex, or Abaqus's
// `node,component, node,component, value`. FEAST puts a line `n n entries` first, which looks like an entry.
#include <algorithm>
#include <optional>

#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

class TripletReader : TextReader {
 public:
  TripletReader(LineInput& lines, Table& table, Reading& reading)
      : TextReader(lines, reading), table_(table) {}

  StoredMatrix read() {
    nextFields();
    table_.requireKnownHeading();
    const bool countable = !table_.hasHeading() && words_.size() == realFields &&
                           std::all_of(words_[2].begin(), words_[2].end(), isDigit);
    if (countable) {
      opening_ = plainEntry();
      nextFields();
    }
    const std::size_t width = words_.empty() ? realFields : words_.size();
    if (width < realFields || width > labelledFields)
      lines_.fail("an entry is 'row column value', but this line has " + std::to_string(width) +
                  " fields; -help lists the formats");
    reading_.declare(width == complexFields);
    for (; !words_.empty(); nextFields()) {
      if (words_.size() != width) {
        lines_.fail("this line has " + std::to_string(words_.size()) + " fields, but those before it have " +
                    std::to_string(width) + (lines_.endedAbruptly() ? "; the file is truncated" : ""));
      }
      matrix_.add(width == labelledFields ? labelledEntry() : plainEntry());
      if (const std::optional<char> separator = table_.plainSeparator()) {
        if (width == realFields) takePlainTriplets(*separator);
        if (width == labelledFields) takePlainLabelled(*separator);
      }
    }
    numbers_.finish();
    matrix_.numbering = width == labelledFields ? Numbering::labelled : Numbering::open;
    if (width == labelledFields) {
      if (opening_) matrix_.fail(*opening_, "this line has 3 fields, but those after it have 5");
      matrix_.symmetry = Symmetry::symmetric;
      matrix_.duplicates = Duplicates::refused;
    }
    if (opening_ && matrix_.whole) placeOpening(*opening_, width == complexFields);
    if (matrix_.entries.empty() && matrix_.size == 0) lines_.fail("the file has no entries");
    return std::move(matrix_);
  }

 private:
  void nextFields() { words_ = table_.next(); }

  void takePlainTriplets(char separator) {
    takePlainLines<2>(lines_, numbers_, separator, [&](const PlainLine<2>& line) {
      const auto [low, high] = std::minmax(line.integers[0], line.integers[1]);
      // Two thirds of CalculiX's masses are zeros. They tell only the size, the first index and FEAST's
      // count.
      if (line.value == 0 && !opening_ && low > 1 && high <= highest_) return true;
      highest_ = std::max(highest_, high);
      matrix_.add({line.integers[0], line.integers[1], line.value, line.number});
      return true;
    });
  }

  void takePlainLabelled(char separator) {
    takePlainLines<4>(lines_, numbers_, separator, [&](const PlainLine<4>& line) {
      const auto [row, rowComponent, column, columnComponent] = line.integers;
      if (std::max(rowComponent, columnComponent) > std::numeric_limits<std::int16_t>::max()) return false;
      matrix_.add({row, column, line.value, line.number, static_cast<std::int16_t>(rowComponent),
                   static_cast<std::int16_t>(columnComponent)});
      return true;
    });
  }

  Entry plainEntry() {
    return {numbers_.index(words_[0], "the row", 0, largestIndex - 1),
            numbers_.index(words_[1], "the column", 0, largestIndex - 1),
            {numbers_.real(words_[2]), words_.size() == complexFields ? numbers_.real(words_[3]) : 0},
            lineNumber()};
  }

  Entry labelledEntry() {
    const auto node = [&](int k) { return numbers_.index(words_[k], "the node", -largestIndex); };
    const auto component = [&](int k) {
      return static_cast<std::int16_t>(
          numbers_.index(words_[k], "the component", 0, std::numeric_limits<std::int16_t>::max()));
    };
    return {node(0), node(2), numbers_.real(words_[4]), lineNumber(), component(1), component(3)};
  }

  /// As FEAST's header, or as an entry.
  void placeOpening(const Entry& opening, bool complex) {
    const int size = opening.row;
    const double claimed = opening.value.real(), count = static_cast<double>(matrix_.entries.size());
    int least = size, most = 0, diagonals = 0;
    bool repeated = false, integers = true;
    for (const Entry& entry : matrix_.entries) {
      least = std::min({least, entry.row, entry.column});
      most = std::max({most, entry.row, entry.column});
      diagonals += entry.row == entry.column ? 1 : 0;
      repeated = repeated || (entry.row == size && entry.column == opening.column);
      integers = integers && entry.value == std::floor(entry.value.real());
    }
    const bool frames = most <= std::max(size, opening.column) && count > 0 && claimed > 0;
    const bool square = size == opening.column;
    if (!complex && !(frames && (square || claimed == count)) && !(claimed == count && repeated && size > 1))
      return matrix_.add(opening);

    const std::string doubt = "this line may be FEAST's header 'n n entries' or an entry";
    const std::string cure = ". Correct the header, or write the entry's value with a decimal point";
    if (claimed != count)
      matrix_.fail(opening, doubt + ", and " + countText(count) + " entries follow; is the file truncated?" +
                                cure.substr(1));
    if (!complex && !repeated && integers && (!square || diagonals == size - 1))
      matrix_.fail(opening, doubt + cure);
    matrix_.size =
        reading_.limits.checkedSize(matrix_.path + ":" + countText(opening.line), size, opening.column);
    const int base = least == 0 ? 0 : 1;
    for (Entry& entry : matrix_.entries) {
      entry.row -= base;
      entry.column -= base;
      if (std::max(entry.row, entry.column) >= size)
        matrix_.fail(entry, "this index is out of range; the header gives " + countText(size) + " rows");
    }
    matrix_.numbering = Numbering::stated;
  }

  Table& table_;
  std::optional<Entry> opening_;
  int highest_ = 0;  ///< an index that has been kept
};

}  // namespace

StoredMatrix readTriplets(LineInput& lines, Table& table, Reading& reading) {
  return TripletReader(lines, table, reading).read();
}

}  // namespace zolo::formats
