// PETSc's binary matrix format. MatLoad trusts the header, and reads only its own build's scalar and index
// types; the file records neither, so here they are told from its layout.
#include <cstdint>
#include <cstring>
#include <limits>

#include "formats/matrix_file.h"

namespace zolo::formats {
namespace {

constexpr std::int64_t matrixClass = 1211216;
constexpr std::int64_t denseMark = -1;

std::int64_t peekInteger(ByteInput& bytes, int width) {
  std::uint64_t bits = 0;
  for (int k = 0; k < width; ++k) bits = bits << 8 | static_cast<unsigned char>(bytes.peek(k));
  return width == 4 ? static_cast<std::int32_t>(bits) : static_cast<std::int64_t>(bits);
}

class Reader {
 public:
  Reader(ByteInput& bytes, int maxRows)
      : bytes_(bytes), width_(peekInteger(bytes, 4) == matrixClass ? 4 : 8) {
    (void)integer();
    const auto rows = static_cast<double>(integer()), columns = static_cast<double>(integer());
    if (const std::string fault = faultInSize(rows, columns, maxRows); !fault.empty()) fail(fault);
    size_ = static_cast<int>(rows);
    count_ = integer();
    dense_ = count_ == denseMark;
    if (dense_) count_ = std::int64_t{size_} * size_;
    if (count_ < 0 || 8 * static_cast<double>(count_) > bytes.mostBytes()) {
      fail("the header claims " + std::to_string(count_) +
           " entries, more than the file can hold; it is truncated or damaged");
    }
  }

  SparseMatrix read() {
    SparseMatrix matrix{size_, dense_ ? std::vector<Entry>() : readPattern()};
    std::vector<double> numbers;
    const auto readUpTo = [&](std::int64_t total) {
      while (static_cast<std::int64_t>(numbers.size()) < total) numbers.push_back(real());
    };
    readUpTo(count_);
    const bool complex = !atBoundary();
    if (complex) readUpTo(2 * count_);
    if (!atBoundary())
      fail("the values are neither real nor complex doubles; write the matrix with a double-precision PETSc");
    for (std::int64_t e = 0; e < count_; ++e) {
      if (dense_) matrix.entries.push_back({static_cast<int>(e / size_), static_cast<int>(e % size_), 0});
      matrix.entries[e].value =
          complex ? std::complex<double>(numbers[2 * e], numbers[2 * e + 1]) : numbers[e];
    }
    mergeDuplicates(matrix.entries, true);
    return matrix;
  }

  bool isComplex() {
    for (std::int64_t k = 0; !dense_ && k < size_ + count_; ++k) (void)integer();
    for (std::int64_t k = 0; k < count_; ++k) (void)take(8);
    return !atBoundary();
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const { throw FileError(bytes_.path() + ": " + cause); }

  std::int64_t take(int width) {
    if (bytes_.peek(width - 1) < 0) fail("the file ends within the matrix; it is truncated");
    const std::int64_t bits = peekInteger(bytes_, width);
    for (int k = 0; k < width; ++k) bytes_.take();
    return bits;
  }

  std::int64_t integer() { return take(width_); }

  double real() {
    const std::int64_t bits = take(8);
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    return value;
  }

  /// At the end of the file, or at the class number of another PETSc object.
  bool atBoundary() {
    const std::int64_t next = peekInteger(bytes_, width_);
    return bytes_.peek() < 0 || (next >= matrixClass - 5 && next <= matrixClass + 10);
  }

  std::vector<Entry> readPattern() {
    std::vector<int> lengths;
    std::int64_t total = 0;
    for (int i = 0; i < size_; ++i) {
      const std::int64_t length = integer();
      if (length < 0 || length > size_)
        fail("row " + std::to_string(i) + " claims " + std::to_string(length) +
             " entries; the file is damaged");
      lengths.push_back(static_cast<int>(length));
      total += length;
    }
    if (total != count_)
      fail("the lengths of the rows do not add up to the number of entries; the file is damaged");
    std::vector<Entry> entries;
    for (int i = 0; i < size_; ++i) {
      for (int k = 0; k < lengths[i]; ++k) {
        const std::int64_t column = integer();
        if (column < 0 || column >= size_)
          fail("column " + std::to_string(column) + " in row " + std::to_string(i) + " is out of range");
        entries.push_back({i, static_cast<int>(column), 0});
      }
    }
    return entries;
  }

  ByteInput& bytes_;
  int width_;  ///< of an integer
  int size_ = 0;
  std::int64_t count_ = 0;
  bool dense_ = false;
};

}  // namespace

bool isPetscBinary(ByteInput& bytes) {
  return peekInteger(bytes, 4) == matrixClass || peekInteger(bytes, 8) == matrixClass;
}

SparseMatrix readPetscBinary(ByteInput& bytes, int maxRows) { return Reader(bytes, maxRows).read(); }

bool isComplexPetscBinary(ByteInput& bytes) {
  return Reader(bytes, std::numeric_limits<int>::max()).isComplex();
}

}  // namespace zolo::formats
