#include <algorithm>

#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

constexpr std::string_view bannerMark = "matrixmarket";

struct Banner {
  bool array = false;
  int numbers = 1;  ///< in a value: none in a pattern, two in a complex matrix
  Symmetry symmetry = Symmetry::general;
};

Banner parseBanner(const LineInput& lines, std::string_view description) {
  std::vector<std::string_view> words;
  splitWords(description, words);
  if (words.size() < 3)
    lines.fail("the banner is incomplete; write it like '%%MatrixMarket matrix coordinate real symmetric'");
  const auto choose = [&](std::size_t position, std::initializer_list<std::string_view> choices) {
    const auto* const match = std::find(choices.begin(), choices.end(), words[position]);
    if (match != choices.end()) return static_cast<int>(match - choices.begin());
    std::string list;
    for (const std::string_view choice : choices) list += (list.empty() ? "" : ", ") + std::string(choice);
    lines.fail("the banner has " + quote(words[position]) + " where one of these belongs: " + list);
  };
  Banner banner;
  choose(0, {"matrix"});
  banner.array = choose(1, {"coordinate", "array"}) == 1;
  const int field = choose(2, {"pattern", "real", "complex", "integer", "double", "unsigned-integer"});
  banner.numbers = field <= 2 ? field : 1;
  if (words.size() < 4) lines.fail("the banner must end with general, symmetric or hermitian");
  banner.symmetry = static_cast<Symmetry>(choose(3, {"general", "symmetric", "hermitian", "skew-symmetric"}));
  if (banner.array && banner.numbers == 0)
    lines.fail("an array cannot be a pattern; write 'coordinate' in the banner");
  return banner;
}

/// The line without its leading marks, in lower case.
std::string bannerOf(const std::string& line) {
  return lowerCase(line.substr(std::min(line.find_first_not_of(" %"), line.size())));
}

class MarketReader : TextReader {
 public:
  using TextReader::TextReader;

  StoredMatrix read() {
    lines_.read(line_);
    banner_ = parseBanner(lines_, bannerOf(line_).substr(bannerMark.size()));
    reading_.declare(banner_.numbers == 2);
    readSize();
    banner_.array ? readArray() : readCoordinates();
    numbers_.finish();
    matrix_.symmetry = banner_.symmetry;
    if (banner_.numbers == 0) matrix_.duplicates = Duplicates::once;
    return std::move(matrix_);
  }

 private:
  void readSize() {
    if (!nextWords('%')) lines_.fail("the file ends before the line with the matrix's size");
    if (words_.size() != (banner_.array ? 2U : 3U)) {
      lines_.fail(banner_.array ? "the size line must be 'rows columns'"
                                : "the size line must be 'rows columns entries'");
    }
    takeSize(0, 1);
    const double rows = matrix_.size;
    const double triangle = rows * (rows + (banner_.symmetry == Symmetry::skew ? -1 : 1)) / 2;
    claimed_ = !banner_.array                          ? numbers_.whole(words_[2], "the number of entries")
               : banner_.symmetry == Symmetry::general ? rows * rows
                                                       : triangle;
    const double leastBytes = 2 * (banner_.numbers + (banner_.array ? 0 : 2));
    reading_.limits.checkCount(lines_.place(), claimed_, lines_.bytes().mostBytes() / leastBytes);
  }

  Complex value(std::size_t first) {
    if (banner_.numbers == 0) return 1;
    const double real = numbers_.real(words_[first]);
    return {real, banner_.numbers == 2 ? numbers_.real(words_[first + 1]) : 0};
  }

  void requireCount(std::size_t found) const {
    if (static_cast<double>(found) == claimed_) return;
    lines_.fail("the file ends after " + std::to_string(found) + " entries, but its header calls for " +
                countText(claimed_) + "; it is truncated, or the header is wrong");
  }

  void refuseSurplus(std::size_t found, double most) const {
    if (static_cast<double>(found) < most) return;
    lines_.fail("there are more entries than the " + countText(claimed_) +
                " that the header calls for; correct the header");
  }

  void readCoordinates() {
    const std::size_t fields = 2 + banner_.numbers;
    while (nextWords('%')) {
      refuseSurplus(static_cast<std::size_t>(matrix_.count), claimed_);
      if (words_.size() != fields) {
        lines_.fail("the banner calls for " + std::to_string(fields) +
                    " fields in an entry, but this line has " + std::to_string(words_.size()) +
                    (lines_.endedAbruptly() ? "; the file is truncated" : ""));
      }
      matrix_.add(entryOfLine(1, value(2)));
      if (banner_.numbers == 1) takePlainEntries(lines_, numbers_, 1, claimed_, matrix_);
    }
    requireCount(static_cast<std::size_t>(matrix_.count));
  }

  /// By columns: the lower triangle under a symmetric banner, unless the whole square is there.
  void readArray() {
    const std::size_t size = matrix_.size;
    std::size_t count = 0;
    while (nextWords('%')) {
      if (words_.size() % banner_.numbers != 0)
        lines_.fail("a complex value needs a real and an imaginary part");
      for (std::size_t first = 0; first < words_.size(); first += banner_.numbers, ++count) {
        refuseSurplus(count, static_cast<double>(size * size));
        const Entry entry{static_cast<int>(count % size), static_cast<int>(count / size), value(first),
                          lineNumber()};
        if (entry.value != 0.0) matrix_.add(entry);
      }
    }
    if (count == size * size) return;
    requireCount(count);
    const std::size_t gap = banner_.symmetry == Symmetry::skew ? 1 : 0;
    std::size_t column = 0, start = 0;
    for (Entry& entry : matrix_.entries) {
      const std::size_t position = entry.column * size + entry.row;
      while (position >= start + size - column - gap) start += size - column++ - gap;
      entry.row = static_cast<int>(column + gap + position - start);
      entry.column = static_cast<int>(column);
    }
  }

  Banner banner_;
  double claimed_ = 0;
};

}  // namespace

bool isMatrixMarket(LineInput& lines) {
  return bannerOf(lines.peek()).compare(0, bannerMark.size(), bannerMark) == 0;
}

StoredMatrix readMatrixMarket(LineInput& lines, Reading& reading) {
  return MarketReader(lines, reading).read();
}

}  // namespace zolo::formats
