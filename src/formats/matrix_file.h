// Reads the matrices of a pencil from files, in any format of docs/files.md. Faults throw FileError.
#pragma once

#include "formats/stored_matrix.h"

namespace zolo::formats {

/// FILE or FILE:NAME, where FILE may be - for standard input.
struct Operand {
  explicit Operand(const std::string& text);

  std::string path;
  std::vector<std::string> names;
};

/// Both triangles in compressed rows, with ascending columns and no duplicates.
struct SparseMatrix {
  std::vector<int> starts, columns;
  std::vector<double> values;  ///< pairs, if complex
  bool complex = false;

  [[nodiscard]] int size() const { return static_cast<int>(starts.size()) - 1; }
};

struct Label {
  int node, component;
};

struct FilePencil {
  std::vector<SparseMatrix> matrices;  ///< of one size
  std::vector<Label> labels;           ///< of the rows, if the files name them
  std::vector<std::string> notes;      ///< on what was inferred
};

/// `mirror` completes a lone triangle where the format does not say whether the matrix is symmetric.
FilePencil readPencil(const std::vector<std::string>& operands, const Limits& limits = {},
                      bool mirror = true);

/// Refuses a matrix whose real and imaginary parts could not be indexed by an int.
void checkNonzeros(const std::string& name, std::size_t count, bool complex);

/// Reads no more than it must; false if it cannot tell.
bool holdsComplexNumbers(const std::string& operand, const Limits& limits = {});

}  // namespace zolo::formats
