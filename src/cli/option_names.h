// Tells the real options of PETSc and SLEPc from typing mistakes.
#pragma once

#include "cli/arguments.h"

namespace zolo::cli {

/// After the solver has read its options. Throws on an unused one that cannot be meant for a library.
void refuseMistypedOptions(const Arguments& arguments);

/// After the solve.
void warnOfUnusedOptions(const Arguments& arguments, std::vector<std::string>& warnings);

}  // namespace zolo::cli
