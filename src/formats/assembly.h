// From matrices as they were stored to those of the pencil.
#pragma once

#include "formats/matrix_file.h"

namespace zolo::formats {

/// Gives all matrices one size and indices from 0, and the pencil its labels.
void numberTogether(std::vector<StoredMatrix>& matrices, const Limits& limits, FilePencil& pencil);

/// Merges duplicates, and completes the triangles.
SparseMatrix assemble(StoredMatrix stored, std::vector<std::string>& notes);

}  // namespace zolo::formats
