#include "formats/table.h"

#include <algorithm>

namespace zolo::formats {
namespace {

constexpr std::size_t none = std::string_view::npos, mostTitleLines = 12, mostLinesAhead = 1000;

/// Blanks and underscores in the cell do not count.
bool readsAs(std::string_view cell, std::string_view list) {
  std::string key(cell);
  key.erase(std::remove_if(key.begin(), key.end(), [](char c) { return c == ' ' || c == '_'; }), key.end());
  return isAmong(key, list);
}

bool namesRow(std::string_view word) { return readsAs(word, " i r row rows irow rowindex rowid "); }
bool namesColumn(std::string_view word) {
  return readsAs(word, " j c col cols column columns icol jcol colindex columnindex colid ");
}

/// The length of a spreadsheet's error value, such as #N/A or #REF! in any language, or 0 if this is a
/// comment.
std::size_t errorValueAt(std::string_view text) {
  const std::string_view cell = text.substr(0, text.find_first_of(" ,;\""));
  const std::string_view rest = trimmed(text.substr(cell.size()));
  if (cell.size() < 2 || isDigit(cell[1]) || text.find_first_of("abcfghijklmnopqrstuvwxyz") != none) return 0;
  const bool marked = cell.find('/') != none || cell.back() == '!' || cell.back() == '?';
  const std::size_t following = rest.find_first_not_of(" ,;\"");
  const bool inRow = following != none && following > 0 && !isLetter(rest[following]);
  return marked || inRow || (isLetter(cell[1]) && rest.substr(0, cell.size()) == cell) ? cell.size() : 0;
}

std::string_view withoutComment(std::string_view line) {
  if (trimmed(line).substr(0, 2) == "**") return {};
  for (std::size_t at = 0; (at = line.find_first_of("%#!", at)) != none;) {
    const bool percentage = line[at] == '%' && at > 0 && isDigit(line[at - 1]) &&
                            (at + 1 == line.size() || std::string_view(",;\"").find(line[at + 1]) != none);
    const std::size_t length = percentage ? 1 : line[at] == '#' ? errorValueAt(line.substr(at)) : 0;
    if (length == 0) return trimmed(line.substr(0, at));
    at += length;
  }
  return trimmed(line);
}

/// A comma is decimal if blanks part two numbers.
char separatorOf(std::string_view line) {
  bool quoted = false, comma = false, blank = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    quoted = quoted != (line[at] == '"');
    if (quoted) continue;
    if (line[at] == ';') return ';';
    comma = comma || line[at] == ',';
    if (line[at] != ' ' || !isDigit(line[at - 1])) continue;
    const char next = line[line.find_first_not_of(' ', at)];
    blank = blank || isDigit(next) || next == '-' || next == '+' || next == '.';
  }
  return comma && !blank ? ',' : ' ';
}

/// Without the empty cells at the end. Returns the separator, which is told from the line unless it is given.
char split(std::string_view line, char given, Words& cells) {
  line = withoutComment(line);
  // A spreadsheet that expected another separator has put the whole line in one cell.
  if (line.size() > 2 && line.front() == '"' && line.find('"', 1) == line.size() - 1)
    line = trimmed(line.substr(1, line.size() - 2));
  const char separator = given != 0 ? given : separatorOf(line);
  cells.clear();
  bool quoted = false;
  for (std::size_t start = 0, at = 0; at <= line.size(); ++at) {
    quoted = at < line.size() && quoted != (line[at] == '"');
    if (at < line.size() && (quoted || line[at] != separator)) continue;
    std::string_view cell = trimmed(line.substr(start, at - start));
    start = at + 1;
    if (cell.empty() && separator == ' ') continue;
    if (!cell.empty() && cell.front() == '"' && cell.back() == '"')
      cell = trimmed(cell.substr(1, cell.size() - 2));
    cells.push_back(cell);
  }
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return separator;
}

bool looksNumeric(std::string_view cell) {
  const std::size_t first = cell.find_first_not_of("+-.,");
  return first != none &&
         (isDigit(cell[first]) || cell[0] == '#' || readsAs(cell.substr(first), " nan inf "));
}

/// The places of the row, the column, the value and any imaginary part; none unless these cells name them. A
/// column of row numbers, as pandas and R add, is passed over.
std::vector<std::size_t> orderOf(const Words& cells) {
  std::vector<std::size_t> rows, columns, values, imaginary;
  for (std::size_t k = 0; k < cells.size(); ++k) {
    if (cells[k].empty() || readsAs(cells[k], " index id ")) continue;
    if (looksNumeric(cells[k])) return {};
    (namesRow(cells[k])                                  ? rows
     : namesColumn(cells[k])                             ? columns
     : readsAs(cells[k], " im imag imaginary imagpart ") ? imaginary
                                                         : values)
        .push_back(k);
  }
  if (rows.size() != 1 || columns.size() != 1 || values.size() != 1 || imaginary.size() > 1) return {};
  imaginary.insert(imaginary.begin(), {rows[0], columns[0], values[0]});
  return imaginary;
}

/// What Excel's line sep=; names, or 0.
char namedSeparator(std::string_view line) {
  if (line.substr(0, 1) == "\"") line.remove_prefix(1);
  if (lowerCase(line.substr(0, 4)) != "sep=") return 0;
  return line.size() > 4 ? line[4] : ' ';
}

/// The lines above the numbers, if there are numbers. Unless a heading follows, a title has none of its own.
std::optional<std::size_t> linesAbove(LineInput& lines, char given) {
  Words cells;
  bool titled = false, wordsOnly = true, startsNumeric = false;
  for (std::size_t k = 0; k < mostTitleLines && !lines.peek(k).empty(); ++k) {
    if (trimmed(lines.peek(k))[0] == '$') break;  // Nastran's
    split(lines.peek(k), given, cells);
    if (std::any_of(cells.begin(), cells.end(), namesRow) &&
        std::any_of(cells.begin(), cells.end(), namesColumn) &&
        std::none_of(cells.begin(), cells.end(), looksNumeric))
      return k + 1;
    cells.erase(std::remove(cells.begin(), cells.end(), std::string_view()), cells.end());
    if (cells.empty()) continue;
    const std::size_t numbers = std::count_if(cells.begin(), cells.end(), looksNumeric);
    if (numbers == cells.size() && wordsOnly && (!titled || numbers >= 3)) return k;
    startsNumeric = startsNumeric || (!titled && looksNumeric(cells[0]));
    if (numbers == cells.size()) break;
    titled = true;
    wordsOnly = wordsOnly && numbers == 0 && (cells.size() == 1 || cells[0] != cells[1]);  // not NA,NA,NA
  }
  return startsNumeric ? std::optional<std::size_t>(0) : std::nullopt;
}

Words withoutMargin(std::string_view line, char given) {
  Words cells;
  split(line, given, cells);
  cells.erase(cells.begin(),
              std::find_if(cells.begin(), cells.end(), [](auto cell) { return !cell.empty(); }));
  return cells;
}

struct LabelLine {
  std::size_t ahead;
  std::vector<std::string> labels;
};

/// The line that labels the columns of a dense matrix, as pandas and R write it. The corner above the labels
/// of the rows is empty, missing or a word; if it is a word, rows and columns have the same labels.
std::optional<LabelLine> labelLineOf(LineInput& lines, char given) {
  for (std::size_t k = 0; k < mostTitleLines && !lines.peek(k + 2).empty(); ++k) {
    const Words top = withoutMargin(lines.peek(k), given), first = withoutMargin(lines.peek(k + 1), given),
                second = withoutMargin(lines.peek(k + 2), given);
    if (top.size() < 2 || trimmed(lines.peek(k))[0] == '$') continue;
    const bool numeric = std::all_of(top.begin(), top.end(), looksNumeric);
    if (first.size() < 2 || second.size() < 2 || std::none_of(first.begin() + 1, first.end(), looksNumeric))
      continue;
    Words above, below;
    split(lines.peek(k), given, above);
    split(lines.peek(k + 1), given, below);
    const auto repeats = [&](std::size_t from) {
      return top.size() > from + 1 && top[from] == first[0] && top[from + 1] == second[0];
    };
    const bool fits = std::max(first.size(), second.size()) == top.size() + 1,
               afterTab = !numeric && lines.peek(k)[0] == ' ' && lines.peek(k + 1)[0] != ' ',
               emptyCorner = afterTab || above.size() - top.size() == below.size() - first.size() + 1;
    // FEAST's header has two equal numbers.
    if (fits && ((repeats(0) && top[0] != top[1]) || (emptyCorner && orderOf(above).empty())))
      return LabelLine{k, {top.begin(), top.end()}};
    if (!looksNumeric(top[0]) && repeats(1)) return LabelLine{k, {top.begin() + 1, top.end()}};
    if (numeric) break;
  }
  return std::nullopt;
}

}  // namespace

bool Table::isComment(std::string_view line) {
  Words cells;
  split(line, 0, cells);
  return cells.empty();
}

bool Table::startsAt(LineInput& lines) {
  return namedSeparator(lines.peek()) != 0 || linesAbove(lines, 0) || labelLineOf(lines, 0);
}

Table::Table(LineInput& lines) : lines_(lines), given_(namedSeparator(lines.peek())) {
  if (given_ != 0) lines.read(line_);
  if (std::optional<LabelLine> found = labelLineOf(lines, given_)) {
    for (std::size_t k = 0; k <= found->ahead; ++k) lines.read(line_);
    columnLabels_ = std::move(found->labels);
    return;
  }
  for (std::size_t left = linesAbove(lines, given_).value_or(0); left > 0; --left) {
    lines.read(line_);
    split(line_, given_, cells_);
    if (cells_.empty()) continue;
    title_.assign(cells_.begin(), cells_.end());
    titleLine_ = lines.number();
    order_ = orderOf(cells_);
  }
}

const Words& Table::next() {
  cells_.clear();
  while (cells_.empty() && lines_.read(line_)) separator_ = split(line_, given_, cells_);
  fields_.clear();
  if (cells_.empty()) return fields_;
  if (hasHeading()) {
    if (cells_.size() != title_.size())
      lines_.fail("this line has " + std::to_string(cells_.size()) + " fields, but the heading names " +
                  std::to_string(title_.size()) + (lines_.endedAbruptly() ? "; the file is truncated" : ""));
    for (const std::size_t place : order_) fields_.push_back(cells_[place]);
    return fields_;
  }
  const auto filled = std::find_if(cells_.begin(), cells_.end(), [](auto cell) { return !cell.empty(); });
  if (!margin_) margin_ = filled - cells_.begin();
  fields_.assign(
      std::min(filled, cells_.begin() + static_cast<std::ptrdiff_t>(std::min(*margin_, cells_.size()))),
      cells_.end());
  if (columnLabels_.empty()) return fields_;
  rowLabel_ = fields_.front();
  if (fields_.size() > 1) fields_.erase(fields_.begin());
  return fields_;
}

std::vector<Words> Table::peekAll(std::size_t most) const {
  std::vector<Words> rows;
  Words cells;
  for (std::size_t k = 0; !lines_.peek(k).empty(); ++k) {
    split(lines_.peek(k), given_, cells);
    cells.erase(std::remove(cells.begin(), cells.end(), std::string_view()), cells.end());
    if (!cells.empty()) rows.push_back(cells);
    if (rows.size() > most || k == mostLinesAhead) return {};
  }
  return rows;
}

std::size_t Table::firstWidth() const {
  return columnLabels_.empty() ? withoutMargin(lines_.peek(), given_).size() : columnLabels_.size();
}

void Table::requireKnownHeading() const {
  if (hasHeading() || title_.size() != cells_.size()) return;
  bool usual = fields_.size() == realFields || fields_.size() == labelledFields;
  for (std::size_t k = 0; k < fields_.size(); ++k) {
    const std::string& name = title_[cells_.size() - fields_.size() + k];
    usual = usual && !name.empty() && (k < 2 || !(namesRow(name) || namesColumn(name)));
  }
  if (!usual)
    lines_.failAt(titleLine_,
                  "this heading does not tell the columns; keep three, named row, column and value");
}

std::optional<char> Table::plainSeparator() const {
  return cells_.size() == fields_.size() && std::is_sorted(order_.begin(), order_.end())
             ? std::optional(separator_)
             : std::nullopt;
}

}  // namespace zolo::formats
