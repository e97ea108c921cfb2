// Reads a square matrix from Matrix Market or PETSc binary, plain or gzipped. Faults throw FileError.
#pragma once

#include <complex>
#include <string>
#include <vector>

#include "formats/input.h"

namespace zolo::formats {

struct Entry {
  int row, column;  ///< from 0
  std::complex<double> value;
  long line = 0;
};

/// Both triangles, ordered by row and then column, with no duplicates.
struct SparseMatrix {
  int size = 0;
  std::vector<Entry> entries;
};

/// The rows are allocated as the header claims, so their number needs a limit.
inline constexpr int defaultMaxRows = 50'000'000;

SparseMatrix readMatrix(const std::string& path, int maxRows = defaultMaxRows);

/// Looks at no more of a regular file than it must; false if it cannot tell.
bool holdsComplexNumbers(const std::string& path);

// The two formats.
SparseMatrix readMatrixMarket(ByteInput& bytes, int maxRows);
bool isComplexMatrixMarket(ByteInput& bytes);
bool isPetscBinary(ByteInput& bytes);
SparseMatrix readPetscBinary(ByteInput& bytes, int maxRows);
bool isComplexPetscBinary(ByteInput& bytes);

/// Sorts, and sums duplicates or keeps just one of them.
void mergeDuplicates(std::vector<Entry>& entries, bool sum);

/// What is wrong with these dimensions, or nothing.
std::string faultInSize(double rows, double columns, int maxRows);

}  // namespace zolo::formats
