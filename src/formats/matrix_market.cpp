#include <algorithm>

#include "formats/matrix_file.h"
#include "formats/numbers.h"

namespace zolo::formats {
namespace {

using Complex = std::complex<double>;

enum class Symmetry { general, symmetric, hermitian, skew };

struct Banner {
  bool array = false;
  int numbers = 1;  ///< in a value: none in a pattern, two in a complex matrix
  Symmetry symmetry = Symmetry::general;

  [[nodiscard]] Complex mirrored(Complex value) const {
    return symmetry == Symmetry::hermitian ? std::conj(value) : symmetry == Symmetry::skew ? -value : value;
  }
};

void splitWords(std::string_view line, std::vector<std::string_view>& words) {
  words.clear();
  for (std::size_t start = line.find_first_not_of(' '); start != std::string_view::npos;) {
    const std::size_t end = std::min(line.find(' ', start), line.size());
    words.push_back(line.substr(start, end - start));
    start = line.find_first_not_of(' ', end);
  }
}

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
    lines.fail("the banner has '" + std::string(words[position].substr(0, 40)) +
               "' where one of these belongs: " + list);
  };
  Banner banner;
  choose(0, {"matrix"});
  banner.array = choose(1, {"coordinate", "array"}) == 1;
  const int field = choose(2, {"pattern", "real", "complex", "integer", "double"});
  banner.numbers = field <= 2 ? field : 1;
  if (words.size() < 4) lines.fail("the banner must end with general, symmetric or hermitian");
  banner.symmetry = static_cast<Symmetry>(choose(3, {"general", "symmetric", "hermitian", "skew-symmetric"}));
  if (banner.array && banner.numbers == 0)
    lines.fail("an array cannot be a pattern; write 'coordinate' in the banner");
  return banner;
}

/// Blank lines and comments may come first.
Banner readBanner(LineInput& lines) {
  constexpr std::string_view mark = "matrixmarket";
  for (std::string line; lines.read(line);) {
    const std::size_t start = line.find_first_not_of(" %");
    if (start == std::string::npos) continue;
    for (char& c : line) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    if (line.compare(start, mark.size(), mark) == 0)
      return parseBanner(lines, std::string_view(line).substr(start + mark.size()));
    if (line.find('%') > start) break;
  }
  lines.fail("there is no '%%MatrixMarket' banner; give Matrix Market or PETSc binary");
}

class Reader {
 public:
  explicit Reader(ByteInput& bytes)
      : bytes_(bytes), lines_(bytes), numbers_(lines_), banner_(readBanner(lines_)) {}

  SparseMatrix read(int maxRows) {
    readSize(maxRows);
    banner_.array ? readArray() : readCoordinates();
    numbers_.finish();
    mergeDuplicates(matrix_.entries, banner_.numbers > 0);
    for (const Entry& entry : matrix_.entries) {
      if (!std::isfinite(std::abs(entry.value)))
        lines_.failAt(entry.line, "this entry and its duplicates sum to infinity");
    }
    if (banner_.symmetry != Symmetry::general) completeTriangles();
    return std::move(matrix_);
  }

 private:
  /// Splits the next line that has data.
  bool nextWords() {
    while (lines_.read(line_)) {
      splitWords(std::string_view(line_).substr(0, line_.find('%')), words_);
      if (!words_.empty()) return true;
    }
    return false;
  }

  static std::string text(double count) {
    return std::to_string(static_cast<long long>(std::min(count, 9e18)));
  }

  void readSize(int maxRows) {
    if (!nextWords()) lines_.fail("the file ends before the line with the matrix's size");
    if (words_.size() != (banner_.array ? 2U : 3U)) {
      lines_.fail(banner_.array ? "the size line must be 'rows columns'"
                                : "the size line must be 'rows columns entries'");
    }
    const double rows = numbers_.whole(words_[0], "the number of rows");
    const std::string fault = faultInSize(rows, numbers_.whole(words_[1], "the number of columns"), maxRows);
    if (!fault.empty()) lines_.fail(fault);
    matrix_.size = static_cast<int>(rows);
    const double triangle = rows * (rows + (banner_.symmetry == Symmetry::skew ? -1 : 1)) / 2;
    claimed_ = !banner_.array                          ? numbers_.whole(words_[2], "the number of entries")
               : banner_.symmetry == Symmetry::general ? rows * rows
                                                       : triangle;
    if (claimed_ < 0) lines_.fail("the number of entries is negative");
    if (2 * claimed_ * (banner_.numbers + (banner_.array ? 0 : 2)) > bytes_.mostBytes()) {
      lines_.fail("the header claims " + text(claimed_) +
                  " entries, more than the file can hold; it is truncated, or the header is wrong");
    }
  }

  Complex value(std::size_t first) {
    if (banner_.numbers == 0) return 1;
    const double real = numbers_.real(words_[first]);
    return {real, banner_.numbers == 2 ? numbers_.real(words_[first + 1]) : 0};
  }

  [[nodiscard]] int index(std::string_view word, const char* what) const {
    const double position = numbers_.whole(word, what);
    if (position < 1 || position > matrix_.size) {
      lines_.fail(std::string(what) + " " + std::string(word.substr(0, 40)) +
                  " is out of range; indices run from 1 to " + text(matrix_.size));
    }
    return static_cast<int>(position) - 1;
  }

  void requireCount(std::size_t found) const {
    if (static_cast<double>(found) == claimed_) return;
    lines_.fail("the file ends after " + std::to_string(found) + " entries, but its header calls for " +
                text(claimed_) + "; it is truncated, or the header is wrong");
  }

  void refuseSurplus(std::size_t found, double most) const {
    if (static_cast<double>(found) < most) return;
    lines_.fail("there are more entries than the " + text(claimed_) +
                " that the header calls for; correct the header");
  }

  void readCoordinates() {
    const std::size_t fields = 2 + banner_.numbers;
    while (nextWords()) {
      refuseSurplus(matrix_.entries.size(), claimed_);
      if (words_.size() != fields) {
        lines_.fail("the banner calls for " + std::to_string(fields) +
                    " fields in an entry, but this line has " + std::to_string(words_.size()) +
                    (lines_.endedAbruptly() ? "; the file is truncated" : ""));
      }
      matrix_.entries.push_back(
          {index(words_[0], "the row"), index(words_[1], "the column"), value(2), lines_.number()});
    }
    requireCount(matrix_.entries.size());
  }

  /// By columns: the lower triangle under a symmetric banner, unless the whole square is there.
  void readArray() {
    const double square = static_cast<double>(matrix_.size) * matrix_.size;
    std::vector<Entry>& entries = matrix_.entries;
    while (nextWords()) {
      if (words_.size() % banner_.numbers != 0)
        lines_.fail("a complex value needs a real and an imaginary part");
      for (std::size_t first = 0; first < words_.size(); first += banner_.numbers) {
        refuseSurplus(entries.size(), square);
        entries.push_back({0, 0, value(first), lines_.number()});
      }
    }
    const bool whole = static_cast<double>(entries.size()) == square;
    if (!whole) requireCount(entries.size());
    auto next = entries.begin();
    for (int j = 0; j < matrix_.size; ++j) {
      for (int i = whole ? 0 : j + (banner_.symmetry == Symmetry::skew ? 1 : 0); i < matrix_.size;
           ++i, ++next) {
        next->row = i;
        next->column = j;
      }
    }
    entries.erase(
        std::remove_if(entries.begin(), entries.end(), [](const Entry& e) { return e.value == 0.0; }),
        entries.end());
  }

  [[nodiscard]] const Entry* find(int row, int column) const {
    const std::vector<Entry>& entries = matrix_.entries;
    const auto match = std::lower_bound(
        entries.begin(), entries.end(), std::pair(row, column),
        [](const Entry& e, std::pair<int, int> key) { return std::pair(e.row, e.column) < key; });
    return match != entries.end() && match->row == row && match->column == column ? &*match : nullptr;
  }

  /// Each pair may be stored once, on either side, or every pair twice. Anything between is ambiguous.
  void completeTriangles() {
    std::vector<Entry> mirrors;
    const Entry *single = nullptr, *paired = nullptr;
    for (const Entry& entry : matrix_.entries) {
      if (entry.row == entry.column || entry.value == 0.0) continue;
      const Entry* other = find(entry.column, entry.row);
      if (other == nullptr) {
        single = single == nullptr ? &entry : single;
        mirrors.push_back({entry.column, entry.row, banner_.mirrored(entry.value), entry.line});
        continue;
      }
      paired = &entry;
      if (std::abs(other->value - banner_.mirrored(entry.value)) > 1e-12 * std::abs(entry.value)) {
        lines_.failAt(std::max(entry.line, other->line),
                      "this entry contradicts its mirror image on line " +
                          std::to_string(std::min(entry.line, other->line)) +
                          "; store one triangle, or write 'general' in the banner");
      }
    }
    if (single != nullptr && paired != nullptr) {
      lines_.failAt(single->line, "this entry has no mirror image, but the one on line " +
                                      std::to_string(paired->line) +
                                      " has; store one triangle, or all of both");
    }
    matrix_.entries.insert(matrix_.entries.end(), mirrors.begin(), mirrors.end());
    mergeDuplicates(matrix_.entries, false);
  }

  ByteInput& bytes_;
  LineInput lines_;
  NumberReader numbers_;
  Banner banner_;
  std::string line_;
  std::vector<std::string_view> words_;
  double claimed_ = 0;
  SparseMatrix matrix_;
};

}  // namespace

SparseMatrix readMatrixMarket(ByteInput& bytes, int maxRows) { return Reader(bytes).read(maxRows); }

bool isComplexMatrixMarket(ByteInput& bytes) {
  LineInput lines(bytes);
  return readBanner(lines).numbers == 2;
}

}  // namespace zolo::formats
