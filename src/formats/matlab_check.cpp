#include "formats/matlab_check.h"

#include <array>

#include "formats/readers.h"

namespace zolo::formats {
namespace {

// The codes of the file format.
constexpr std::uint64_t arrayType = 14, compressedType = 15, structureClass = 2, sparseClass = 5,
                        lastNumericClass = 15;
constexpr std::array<int, 14> bytesOfType{0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};

/// A tag, and the bytes that it has yet to give.
struct Element {
  Element(ByteInput& bytes, bool bigEndian) : type(bytes.takeBits(4, bigEndian)), length(type >> 16) {
    if (length > 0) {  // up to four bytes lie in the tag itself
      type &= 0xFFFF;
      return;
    }
    length = bytes.takeBits(4, bigEndian);
    left = (length + 7) / 8 * 8;
    tag = 8;
  }

  [[nodiscard]] double numbers() const {
    return type < bytesOfType.size() && bytesOfType[type] > 0
               ? static_cast<double>(length) / bytesOfType[type]
               : -1;
  }

  std::uint64_t type, length, left = 4, tag = 4;
};

void skip(ByteInput& bytes, std::uint64_t count) {
  while (count > 0) {
    const std::size_t part = std::min<std::uint64_t>(count, bytes.window().size());
    if (part == 0) bytes.fail("the file ends within a variable; it is truncated");
    bytes.skip(part);
    count -= part;
  }
}

/// Its parts are flags, a shape, a name, and then the numbers or the fields.
void verifyArray(ByteInput& bytes, bool bigEndian, std::uint64_t left, int depth) {
  constexpr int shapePart = 1, realPart = 3, realPartIfSparse = 5;
  std::uint64_t kind = 0;
  double expected = 1;
  for (int k = 0; left >= 8 && bytes.peek() >= 0; ++k) {
    Element part(bytes, bigEndian);
    left -= part.tag;
    part.left = std::min(part.left, left);
    left -= part.left;
    const auto takeWord = [&] {
      part.left -= 4;
      return bytes.takeBits(4, bigEndian);
    };
    if (k == 0 && part.left >= 4) kind = takeWord() & 0xFF;
    for (std::uint64_t d = 0; k == shapePart && d < part.length / 4 && part.left >= 4; ++d)
      expected *= static_cast<double>(takeWord());
    if (kind == sparseClass && k == realPartIfSparse) expected = part.numbers();
    const bool holdsNumbers = kind == sparseClass
                                  ? k > realPartIfSparse
                                  : kind > sparseClass && kind <= lastNumericClass && k >= realPart;
    if (holdsNumbers && part.numbers() != expected)
      bytes.fail("an array has " + countText(part.numbers()) + " numbers where " + countText(expected) +
                 " belong; the file is damaged, so save it again");
    if (kind == structureClass && part.type == arrayType && depth < deepestField) {
      verifyArray(bytes, bigEndian, part.left, depth + 1);
      continue;
    }
    const std::uint64_t data = std::min(part.left, k > shapePart ? part.length : part.left);
    skip(bytes, data);
    for (std::uint64_t padding = part.left - data; padding > 0; --padding) bytes.take();
  }
  for (; left > 0 && left < 8; --left) bytes.take();
}

}  // namespace

double verifyVariables(ByteInput& bytes, bool bigEndian) {
  double total = 0;
  while (bytes.peek(7) >= 0) {
    const std::uint64_t type = bytes.takeBits(4, bigEndian), length = bytes.takeBits(4, bigEndian);
    if (type != compressedType) {
      total += static_cast<double>(length);
      type == arrayType ? verifyArray(bytes, bigEndian, length, 0) : skip(bytes, length);
      continue;
    }
    ByteInput plain(bytes.path(), inflating(bytes, static_cast<double>(length)));
    if (const Element variable(plain, bigEndian); variable.type == arrayType)
      verifyArray(plain, bigEndian, variable.length, 0);
    plain.drain();
    total += plain.fetched();
  }
  return total;
}

}  // namespace zolo::formats
