#pragma once

#include <string>

#include "petsc/comm.h"
#include "petsc/handle.h"

namespace zolo::cli {

/// Reads the file on the first rank, and spreads its rows over all.
OwnedMat loadMatrix(Comm comm, const std::string& path, int maxRows);

}  // namespace zolo::cli
