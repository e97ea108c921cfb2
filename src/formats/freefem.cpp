// What FreeFEM writes for `file << A`: comments that name the form, a line of sizes, and triplets.
#include "formats/text_reader.h"

namespace zolo::formats {
namespace {

class FreeFemReader : TextReader {
 public:
  using TextReader::TextReader;

  StoredMatrix read() {
    readSizes();
    reading_.declare(lines_.peek().find('(') != std::string::npos);
    while (nextWords('#')) {
      if (words_.size() != 3)
        lines_.fail("an entry is 'row column value', but this line has " + std::to_string(words_.size()) +
                    " fields");
      matrix_.add(entryOfLine(base_, numbers_.realOrPair(words_[2])));
      takePlainEntries(lines_, numbers_, base_, claimed_, matrix_);
    }
    if (matrix_.count != claimed_)
      lines_.fail("the file has " + countText(matrix_.count) + " entries, but its header calls for " +
                  countText(claimed_) + "; it is truncated, or holds more than one matrix");
    numbers_.finish();
    return std::move(matrix_);
  }

 private:
  void readSizes() {
    const std::string form = lines_.peek();
    const bool morse = form.find("(Morse)") != std::string::npos;
    if (!nextWords('#')) lines_.fail("the file ends before the line with the matrix's size");
    if (!morse && form.find("(COO)") == std::string::npos)
      lines_.fail("of FreeFEM's forms, only COO and Morse are read; call A.COO before you write A");
    if (morse ? words_.size() != 4 : words_.size() < 5)
      lines_.fail(morse ? "the size line must be 'n m half nnz'"
                        : "the size line must start 'n m nnz half fortran'");
    takeSize(0, 1);
    claimed_ = numbers_.index(words_[morse ? 3 : 2], "the number of entries", 0);
    reading_.limits.checkCount(lines_.place(), claimed_, lines_.bytes().mostBytes());
    // The flag is 1 for the lower triangle of a Hermitian matrix, and 2 for that of a symmetric one.
    const int half = numbers_.index(words_[morse ? 2 : 3], "the flag half", 0, 2);
    matrix_.symmetry = std::array{Symmetry::general, Symmetry::hermitian, Symmetry::symmetric}[half];
    if (!morse) base_ = numbers_.index(words_[4], "the flag fortran", 0, 1);
  }

  int claimed_ = 0, base_ = 1;
};

}  // namespace

bool isFreeFem(LineInput& lines) {
  const std::string& line = lines.peek();
  return line[0] == '#' && (line.find("Sparse Matrix (Morse)") != std::string::npos ||
                            line.find("HashMatrix Matrix (") != std::string::npos);
}

StoredMatrix readFreeFem(LineInput& lines, Reading& reading) { return FreeFemReader(lines, reading).read(); }

}  // namespace zolo::formats
