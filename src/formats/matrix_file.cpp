#include "formats/matrix_file.h"

#include <filesystem>

#include "dense/buffer.h"
#include "formats/assembly.h"
#include "formats/origin.h"
#include "formats/readers.h"

namespace zolo::formats {
namespace {

StoredMatrix readStored(Operand operand, Limits limits, bool probing) {
  const std::size_t given = operand.names.size();
  for (bool proven = false;;) {
    ByteInput bytes = openBytes(operand.path);
    limits.unproven = proven ? nullptr : &bytes;
    try {
      Reading reading(bytes, limits, operand.names, probing);
      StoredMatrix matrix = readContents(bytes, reading);
      if (matrix.whole) return matrix;
      proven = true;
    } catch (const Reading::Again&) {
      if (operand.names.size() > given + mostLayers) bytes.fail("the names in the file are damaged");
    }
  }
}

}  // namespace

Operand::Operand(const std::string& text) : path(text) {
  const auto exists = [](const std::string& file) {
    std::error_code ignored;
    return file == standardInput || std::filesystem::exists(file, ignored);
  };
  std::string file = text;
  std::vector<std::string> parts;
  for (std::size_t colon = 0; !exists(file); file.resize(colon)) {
    colon = file.rfind(':');
    if (colon == std::string::npos) return;
    if (colon + 1 < file.size()) parts.insert(parts.begin(), file.substr(colon + 1));
  }
  path = file;
  names = parts;
}

FilePencil readPencil(const std::vector<std::string>& operands, const Limits& limits, bool mirror) {
  std::vector<StoredMatrix> stored;
  stored.reserve(operands.size());
  for (const std::string& operand : operands) {
    stored.push_back(readStored(Operand(operand), limits, false));
    returnFreedMemory();
  }
  FilePencil pencil;
  for (const StoredMatrix& matrix : stored) {
    if (!matrix.note.empty()) pencil.notes.push_back(matrix.path + ": " + matrix.note);
  }
  numberTogether(stored, limits, pencil);
  returnFreedMemory();
  for (StoredMatrix& matrix : stored) {
    if (!mirror && matrix.symmetry == Symmetry::unstated) matrix.symmetry = Symmetry::general;
    pencil.matrices.push_back(assemble(std::move(matrix), pencil.notes));
  }
  return pencil;
}

void checkNonzeros(const std::string& name, std::size_t count, bool complex) {
  if ((complex ? 2 : 1) * count <= largestIndex) return;
  throw FileError(name +
                  (complex ? ": the matrix has 2^30 nonzeros or more, which is the limit for complex scalars"
                           : ": the matrix has 2^31 nonzeros or more, which is the limit"));
}

bool holdsComplexNumbers(const std::string& operand, const Limits& limits) {
  const Operand parts(operand);
  if (std::error_code ignored;
      parts.path != standardInput && !std::filesystem::is_regular_file(parts.path, ignored))
    return false;
  try {
    (void)readStored(parts, limits, true);
  } catch (const Reading::Probed& probed) {
    return probed.complex;
  } catch (const FileError&) {  // NOLINT(bugprone-empty-catch): reading it will give the message
  }
  return false;
}

}  // namespace zolo::formats
