// Nastran's DMIG cards, in a punch file or a whole deck: small, large or free fields. After its first field,
// a card is a series of groups of four: the matrix and the column, and then one term each.
#include <algorithm>
#include <set>

#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

constexpr int squareForm = 1, symmetricForm = 6, firstComplexType = 3;
constexpr std::size_t groupSize = 4, smallField = 8, markColumn = 72;

/// One line of a card.
struct CardLine {
  explicit CardLine(std::string_view text) {
    const bool free = text.substr(0, markColumn).find(',') != std::string_view::npos;
    if (free) splitFields(text, ',', data);
    head = free ? data[0] : fieldAt(text, 0, smallField);
    const std::size_t count = head.find('*') != std::string_view::npos ? groupSize : 2 * groupSize;
    if (!free) {
      const std::size_t width = (markColumn - smallField) / count;
      for (std::size_t k = 0; k < count; ++k) data.push_back(fieldAt(text, smallField + k * width, width));
      mark = fieldAt(text, markColumn, smallField);
      return;
    }
    data.erase(data.begin());
    if (data.size() == count + 1) {
      mark = data.back();
      data.pop_back();
    }
    data.resize(std::max(count, (data.size() + groupSize - 1) / groupSize * groupSize));
  }

  [[nodiscard]] bool continues() const { return head.empty() || !isLetter(head[0]); }

  std::string_view head, mark;
  Words data;
};

std::string bareMark(std::string_view mark) {
  return lowerCase(mark.substr(std::min(mark.find_first_not_of("+* "), mark.size())));
}

class DmigReader : TextReader {
 public:
  using TextReader::TextReader;

  StoredMatrix read() {
    long first = 0;
    for (std::string text; lines_.read(text);) {
      first = first == 0 ? lines_.number() : first;
      text.resize(std::min(text.find('$'), text.size()));
      if (lowerCase(trimmed(text).substr(0, 7)) == "enddata") break;
      if (!trimmed(text).empty()) take(CardLine(text));
    }
    if (!anyCard_) {
      lines_.failAt(
          first,
          "this is no format that zolo-eigs reads: there is no '%%MatrixMarket' banner, no "
          "Harwell-Boeing header, no entry 'row column value', no DMIG card, and no table with one label "
          "before each row (quote labels that hold blanks); -help lists the formats");
    }
    if (form_ == 0 && !matrix_.entries.empty())
      matrix_.fail(matrix_.entries[0], "the matrix " + quote(wanted_) + " has no header card, with column 0");
    if (form_ != squareForm && form_ != symmetricForm) reading_.offer(lines_.bytes(), wanted_, square_);
    return finish();
  }

 private:
  enum class Card { other, header, column };

  void take(const CardLine& line) {
    std::size_t next = 0;
    if (line.continues()) {
      const std::string mark = bareMark(line.head);
      if ((card_ != Card::other && !mark.empty() && !awaited_.empty() && mark != awaited_) ||
          unanswered_.count(mark) > 0)
        lines_.fail("the continuation " + quote(line.head) +
                    " does not follow its card; put the lines in order");
    } else {
      if (card_ != Card::other && !awaited_.empty() && unanswered_.size() < mostNames)
        unanswered_.insert(awaited_);
      const std::string name = lowerCase(trimmed(line.head.substr(0, line.head.find('*'))));
      if (name.rfind("dmig ", 0) == 0)
        lines_.fail("the fields of this card are neither 8 columns wide nor parted by commas");
      card_ = name == "dmig" ? startCard(line.data) : Card::other;
      next = groupSize;
    }
    awaited_ = line.mark.find_first_of("+*") == 0 ? bareMark(line.mark) : "";
    for (; card_ != Card::other && next < line.data.size(); next += groupSize) {
      if (card_ == Card::column) {
        takeTerm(&line.data[next]);
      } else {
        polar_ = integer(line.data[next + 1], "the polar flag") > 0;
        card_ = Card::other;
      }
    }
  }

  Card startCard(const Words& data) {
    anyCard_ = true;
    const bool mine = !wanted_.empty() && lowerCase(data[0]) == lowerCase(wanted_);
    if (data[1] != "0" && !mine) return Card::other;
    if (data[1] != "0") {
      column_ = {0, node(data[1]), 0, 0, 0, component(data[2])};
      return Card::column;
    }
    const int form = integer(data[2], "the form");
    if ((form == squareForm || form == symmetricForm) && square_.size() < mostNames &&
        std::find(square_.begin(), square_.end(), data[0]) == square_.end())
      square_.emplace_back(data[0]);
    if (!mine) return Card::other;
    if (form_ != 0) lines_.fail("a second matrix is named " + quote(wanted_) + "; rename one");
    form_ = form;
    complex_ = integer(data[3], "the type") >= firstComplexType;
    reading_.declare(complex_);
    return Card::header;
  }

  void takeTerm(const std::string_view* term) {
    if (std::all_of(term, term + groupSize, [](std::string_view field) { return field.empty(); })) return;
    Entry entry = column_;
    entry.row = node(term[0]);
    entry.rowComponent = component(term[1]);
    entry.value = {real(term[2]), term[3].empty() ? 0 : real(term[3])};
    entry.line = lineNumber();
    matrix_.add(entry);
  }

  /// A blank field is 0.
  [[nodiscard]] int integer(std::string_view field, const char* what) const {
    return field.empty() ? 0 : numbers_.index(field, what, 0, std::numeric_limits<std::int16_t>::max());
  }
  [[nodiscard]] std::int16_t component(std::string_view field) const {
    return static_cast<std::int16_t>(integer(field, "the component"));
  }
  [[nodiscard]] int node(std::string_view field) const { return numbers_.index(field, "the grid point", 1); }

  /// An exponent needs no letter, as in -2.617+4.
  double real(std::string_view field) {
    std::string word(field);
    const std::size_t sign = word.find_first_of("+-", 1);
    if (sign != std::string::npos && !isLetter(word[sign - 1])) word.insert(sign, "e");
    return numbers_.real(word);
  }

  StoredMatrix finish() {
    numbers_.finish();
    for (Entry& entry : matrix_.entries) {
      const double second = entry.value.imag();
      if (!complex_ && second != 0)
        matrix_.fail(entry,
                     "this term has an imaginary part, but the header says that the matrix is real; check "
                     "the columns");
      if (polar_) entry.value = entry.value.real() * std::polar(1.0, M_PI / 180 * second);  // in degrees
    }
    matrix_.path += ":" + wanted_;
    matrix_.numbering = Numbering::labelled;
    matrix_.symmetry = form_ == symmetricForm ? Symmetry::symmetric : Symmetry::general;
    matrix_.duplicates = Duplicates::refused;
    return std::move(matrix_);
  }

  std::string wanted_ = reading_.takeName();
  std::vector<std::string> square_;
  std::string awaited_;               ///< the mark of the line before
  std::set<std::string> unanswered_;  ///< marks that no line followed
  Card card_ = Card::other;
  Entry column_{};
  int form_ = 0;
  bool anyCard_ = false, complex_ = false, polar_ = false;
};

}  // namespace

StoredMatrix readNastran(LineInput& lines, Reading& reading) { return DmigReader(lines, reading).read(); }

}  // namespace zolo::formats
