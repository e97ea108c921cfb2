// The values and vectors that zolo-eigs prints and writes. The extension of a path chooses the format.
#pragma once

#include "cli/answer.h"
#include "cli/load.h"

namespace zolo::cli {

/// One line an eigenvalue, with its backward error.
std::string tableOf(const Answer& answer);

/// Ascending, to 17 digits: .csv, .npy, or one a line.
std::string valuesAs(const std::string& path, const Answer& answer);

/// In that order: the columns of .csv, .npy or a Matrix Market array, and otherwise PETSc binary vectors.
void writeVectors(EPS eps, const Answer& answer, const LoadedPencil& pencil, const std::string& path);

/// Where the labels go if the format of the vectors has no place for them; otherwise empty.
std::string labelsPathFor(const std::string& vectorsPath);

/// From the first rank; fails on all.
void writeWhole(Comm comm, const std::string& path, const std::string& contents);

}  // namespace zolo::cli
