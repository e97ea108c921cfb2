// Crews of threads that count side by side. PETSc is not thread-safe, and MPI belongs to the calling thread.
// So a crew works on one rank's rows and calls neither, except that the caller logs for the first crew.
#pragma once

#include "dense/threads.h"

namespace zolo {

/// Ends a crew's work, at something that only the calling thread may do.
void requireCaller();

/// onCrews, with even crews. Returns those that met requireCaller(). The phases of the first crew are timed,
/// and the messages and flops of the others are logged afterwards.
[[nodiscard]] std::vector<int> runCrews(int count, const std::function<void(int)>& work);

}  // namespace zolo
