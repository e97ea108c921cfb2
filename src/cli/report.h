#pragma once

#include "cli/answer.h"
#include "cli/arguments.h"

namespace zolo::cli {

/// The run as JSON; docs/command-line.md lists the keys.
std::string reportOf(EPS eps, const Arguments& arguments, const Answer& answer);

/// Of zolo and the libraries that it was built with.
std::string versionText();

}  // namespace zolo::cli
