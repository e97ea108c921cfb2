// Tells the real options of PETSc and SLEPc from typing mistakes.
#pragma once

#include <string>
#include <vector>

namespace zolo::cli {

/// After the solver has read its options. Throws on the first name that no library knows, with the nearest
/// that one does.
void refuseUnknownOptions(const std::vector<std::string>& names);

}  // namespace zolo::cli
