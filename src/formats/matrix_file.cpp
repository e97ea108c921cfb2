#include "formats/matrix_file.h"

#include <algorithm>
#include <filesystem>
#include <sstream>
#include <tuple>

namespace zolo::formats {

SparseMatrix readMatrix(const std::string& path, int maxRows) {
  ByteInput bytes(path);
  return isPetscBinary(bytes) ? readPetscBinary(bytes, maxRows) : readMatrixMarket(bytes, maxRows);
}

bool holdsComplexNumbers(const std::string& path) {
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored)) return false;
  try {
    ByteInput bytes(path);
    return isPetscBinary(bytes) ? isComplexPetscBinary(bytes) : isComplexMatrixMarket(bytes);
  } catch (const FileError&) {
    return false;  // reading it will give the message
  }
}

void mergeDuplicates(std::vector<Entry>& entries, bool sum) {
  std::sort(entries.begin(), entries.end(), [](const Entry& x, const Entry& y) {
    return std::tie(x.row, x.column, x.line) < std::tie(y.row, y.column, y.line);
  });
  std::size_t kept = 0;
  for (const Entry& entry : entries) {
    if (kept == 0 || entries[kept - 1].row != entry.row || entries[kept - 1].column != entry.column) {
      entries[kept++] = entry;
    } else if (sum) {
      entries[kept - 1].value += entry.value;
    }
  }
  entries.resize(kept);
}

std::string faultInSize(double rows, double columns, int maxRows) {
  std::ostringstream fault;
  fault.imbue(std::locale::classic());
  fault.precision(15);
  if (rows < 1 || rows != columns) {
    fault << "the matrix is " << rows << " by " << columns
          << ", but an eigenproblem needs a square one with at least one row";
  } else if (rows > maxRows) {
    fault << "the header claims " << rows << " rows, more than the limit of " << maxRows
          << "; raise it with -max_rows";
  }
  return fault.str();
}

}  // namespace zolo::formats
