#pragma once

#include <filesystem>

#include "petsc/comm.h"

namespace zolo {

/// The bytes that every rank can still allocate, if the ranks on a node share equally. Takes account of the
/// machine, of control groups and of the address-space limit; infinite when none is known.
double availableMemory(Comm comm);

/// The part of that which the control groups decide, in the file system under `root`.
double memoryInControlGroups(const std::filesystem::path& root, int sharing);

}  // namespace zolo
