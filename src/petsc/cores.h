#pragma once

#include <filesystem>

#include "petsc/comm.h"

namespace zolo {

/// The threads that every rank may run: its share of the cores, and no more than OMP_NUM_THREADS.
int availableThreads(Comm comm);

/// The cores that the control groups allow, in the file system under `root`; infinite without a quota.
double coresInControlGroups(const std::filesystem::path& root);

}  // namespace zolo
