// What Octave's `save` writes by default: for each variable, lines `# key: value` and then its data.
#include <algorithm>
#include <map>

#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

constexpr std::size_t mostKeys = 8;

bool startsWithKey(std::string_view line, std::string_view key) {
  return line.substr(0, 2) == "# " && line.substr(2, key.size()) == key;
}

class OctaveReader : TextReader {
 public:
  using TextReader::TextReader;

  StoredMatrix read() {
    const std::string wanted = reading_.takeName();
    std::vector<std::string> present;
    while (!lines_.peek().empty()) {
      if (!isOctave(lines_)) {
        lines_.read(line_);  // of another variable
        continue;
      }
      const int size = readHeader();
      if (size > 1 && present.size() < mostNames) present.push_back(keys_["name"]);
      if (size == 0 || keys_["name"] != wanted) continue;
      if (matrix_.size > 0) lines_.fail("a second matrix is named " + quote(wanted) + "; save the one alone");
      readMatrix(size);
    }
    if (matrix_.size == 0) reading_.offer(lines_.bytes(), wanted, present);
    matrix_.path += ":" + wanted;
    return std::move(matrix_);
  }

 private:
  [[nodiscard]] bool typeHas(std::string_view word) { return keys_["type"].find(word) != std::string::npos; }

  /// The size of a square matrix, or 0 for any other variable.
  int readHeader() {
    keys_.clear();
    while (keys_.empty() ||
           (startsWithKey(lines_.peek(), "") && !isOctave(lines_) && keys_.size() < mostKeys)) {
      lines_.read(line_);
      const std::size_t colon = std::min(line_.find(':'), line_.size());
      keys_[line_.substr(2, colon - 2)] = fieldAt(line_, colon + 1, line_.size());
    }
    if (!typeHas("matrix") || typeHas("permutation") || typeHas("null")) return 0;
    if (keys_.count("ndims") > 0) {
      if (keys_["ndims"] != "2" || !lines_.read(line_)) return 0;
      splitWords(line_, words_);
      keys_["rows"] = words_.front();
      keys_["columns"] = words_.back();
    }
    const int rows = count("rows");
    return rows == count("columns") ? rows : 0;
  }

  int count(const std::string& key) {
    return numbers_.index(keys_[key], ("the number of " + key).c_str(), 0);
  }

  void readMatrix(int size) {
    reading_.declare(typeHas("complex"));
    matrix_.size = reading_.limits.checkedSize(lines_.place(), size, size);
    const bool sparse = typeHas("sparse"), diagonal = typeHas("diagonal"),
               byColumns = keys_.count("ndims") > 0;
    const long long total = sparse ? count("nnz") : diagonal ? size : 1LL * size * size;
    long long read = 0;
    while (!lines_.peek().empty() && lines_.peek()[0] != '#') {
      lines_.read(line_);
      splitWords(line_, words_);
      const std::size_t width = sparse ? 3 : diagonal || byColumns ? 1 : size;
      if (words_.size() != width)
        lines_.fail("this line has " + std::to_string(words_.size()) + " fields, where " +
                    std::to_string(width) + " belong; the file is truncated or damaged");
      for (std::size_t k = sparse ? 2 : 0; k < width; ++k, ++read) {
        if (read == total)
          lines_.fail("there are more entries than the header calls for; save the matrix again");
        Entry entry{static_cast<int>(diagonal ? read : read / size), static_cast<int>(read % size),
                    numbers_.realOrPair(words_[k]), lineNumber()};
        if (byColumns) std::swap(entry.row, entry.column);
        if (sparse) entry = entryOfLine(1, entry.value);
        if (entry.value != 0.0) matrix_.add(entry);
      }
    }
    // Octave ends each variable with blank lines.
    if (read < total || lines_.endedAbruptly())
      lines_.fail("the matrix ends within entry " + std::to_string(std::min(read + 1, total)) + " of " +
                  std::to_string(total) + "; the file is truncated");
  }

  std::map<std::string, std::string> keys_;
};

}  // namespace

bool isOctave(LineInput& lines) {
  return startsWithKey(lines.peek(), "name:") && startsWithKey(lines.peek(1), "type:");
}

StoredMatrix readOctave(LineInput& lines, Reading& reading) { return OctaveReader(lines, reading).read(); }

}  // namespace zolo::formats
