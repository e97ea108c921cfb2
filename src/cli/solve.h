// The EPS as zolo-eigs uses it, for files and for Python alike.
#pragma once

#include <functional>

#include "cli/answer.h"
#include "petsc/handle.h"

namespace zolo::cli {

using OwnedEPS = Handle<EPS, EPSDestroy>;

/// Does the work, and returns the message of its error, if it has one.
std::optional<std::string> failureOf(const std::function<void()>& work);

/// Also in PETSC_OPTIONS or a file of options.
std::optional<std::string> optionValue(const char* option);
inline bool isGiven(const char* option) { return optionValue(option).has_value(); }

/// TMPDIR, or /tmp if that cannot be written. Open MPI would abort without naming the cause.
std::string folderForMpi();

/// Of the type zolo, which leaves out a common null space. Refuses a `ulimit -v` that is too low for the
/// BLAS.
OwnedEPS createEps();

/// Under a declared Hermitian-definite type, the solver refuses an indefinite B. The work is then repeated as
/// for buckling. Returns whether it was.
bool allowingBuckling(EPS eps, const std::function<PetscErrorCode()>& work);

/// Empty unless the last call left out a common null space.
std::string nullSpaceWarning(EPS eps);

}  // namespace zolo::cli
