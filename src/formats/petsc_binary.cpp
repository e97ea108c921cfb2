// PETSc's binary matrix format. MatLoad trusts the header, and reads only its own build's scalar and index
// types; the file records neither, so here they are told from its layout.
#include "formats/readers.h"

namespace zolo::formats {
namespace {

constexpr std::int64_t matrixClass = 1211216;
constexpr std::int64_t denseMark = -1;

std::int64_t peekInteger(ByteInput& bytes, int width) {
  std::uint64_t bits = 0;
  for (int k = 0; k < width; ++k) bits = bits << 8 | static_cast<unsigned char>(bytes.peek(k));
  return static_cast<std::int64_t>(bits);
}

class PetscReader {
 public:
  PetscReader(ByteInput& bytes, const Limits& limits)
      : bytes_(bytes), width_(peekInteger(bytes, 4) == matrixClass ? 4 : 8), matrix_(bytes, limits) {
    (void)integer();
    const auto rows = static_cast<double>(integer()), columns = static_cast<double>(integer());
    matrix_.size = limits.checkedSize(bytes.path(), rows, columns);
    matrix_.wholeBlocks = true;
    count_ = integer();
    dense_ = count_ == denseMark;
    if (dense_) count_ = std::int64_t{matrix_.size} * matrix_.size;
    limits.checkCount(bytes.path(), static_cast<double>(count_), bytes.mostBytes() / 8);
  }

  StoredMatrix read() {
    dense_ ? readDense() : readSparse();
    if (!atBoundary())
      bytes_.fail(
          "the values are neither real nor complex doubles; write the matrix with a double-precision PETSc");
    if (bytes_.peek() >= 0) matrix_.note = "only the first object of the file is read";
    return std::move(matrix_);
  }

  bool isComplex() {
    for (std::int64_t k = 0; !dense_ && k < matrix_.size + count_; ++k) (void)integer();
    skipReals(count_);
    return !atBoundary();
  }

 private:
  std::int64_t integer() { return bytes_.takeSigned(width_, true); }

  double real() { return bytes_.takeReal(8, true); }

  void skipReals(std::int64_t count) {
    for (; count > 0; --count) (void)real();
  }

  /// At the end of the file, or at the class number of another PETSc object.
  bool atBoundary() {
    const std::int64_t next = peekInteger(bytes_, width_);
    return bytes_.peek() < 0 || (next >= matrixClass - 5 && next <= matrixClass + 10);
  }

  /// Only after as many numbers as entries does it show whether they were pairs.
  void readSparse() {
    readPattern();
    EntryList& entries = matrix_.entries;
    for (Entry& entry : entries) entry.value = real();
    skipReals(count_ - static_cast<std::int64_t>(entries.size()));
    if (atBoundary()) return;
    if (!matrix_.whole) return skipReals(count_);
    const auto numberAt = [&](std::size_t k) {
      return k < entries.size() ? entries[k].value.real() : real();
    };
    for (std::size_t e = 0; e < entries.size(); ++e) {
      const double first = numberAt(2 * e);
      entries[e].value = {first, numberAt(2 * e + 1)};
    }
  }

  /// Zeros take no memory.
  void readDense() {
    const int size = matrix_.size;
    const auto readSquare = [&](int firstRow) {
      for (std::int64_t k = 0; k < count_; ++k) {
        const double value = real();
        if (value != 0)
          matrix_.add({firstRow + static_cast<int>(k / size), static_cast<int>(k % size), value});
      }
    };
    readSquare(0);
    if (atBoundary()) return;
    readSquare(size);
    for (Entry& entry : matrix_.entries) {  // the two parts are summed later, as duplicates
      const std::int64_t k = std::int64_t{entry.row} * size + entry.column;
      entry = {static_cast<int>(k / 2 / size), static_cast<int>(k / 2 % size),
               k % 2 == 0 ? entry.value : Complex(0, entry.value.real())};
    }
  }

  void readPattern() {
    Pointers pointers;
    pointers.add(0);
    for (int i = 0; i < matrix_.size; ++i) {
      const std::int64_t length = integer();
      if (length > matrix_.size || !pointers.add(pointers.last() + static_cast<double>(length)))
        bytes_.fail("row " + std::to_string(i) + " claims " + std::to_string(length) +
                    " entries; the file is damaged");
    }
    if (pointers.last() != static_cast<double>(count_))
      bytes_.fail("the lengths of the rows do not add up to the number of entries; the file is damaged");
    for (std::int64_t k = 0; k < count_; ++k) {
      const int row = pointers.ownerOf(static_cast<double>(k));
      const std::int64_t column = integer();
      if (column < 0 || column >= matrix_.size)
        bytes_.fail("column " + std::to_string(column) + " in row " + std::to_string(row) +
                    " is out of range");
      matrix_.add({row, static_cast<int>(column), 0});
    }
  }

  ByteInput& bytes_;
  int width_;  ///< of an integer
  StoredMatrix matrix_;
  std::int64_t count_ = 0;
  bool dense_ = false;
};

}  // namespace

bool isPetscBinary(ByteInput& bytes) {
  return peekInteger(bytes, 4) == matrixClass || peekInteger(bytes, 8) == matrixClass;
}

StoredMatrix readPetscBinary(ByteInput& bytes, Reading& reading) {
  PetscReader reader(bytes, reading.limits);
  if (reading.probing()) reading.declare(reader.isComplex());
  return reader.read();
}

}  // namespace zolo::formats
