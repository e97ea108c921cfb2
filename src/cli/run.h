#pragma once

#include "cli/answer.h"
#include "cli/arguments.h"

namespace zolo::cli {

/// Checks the request, reads, solves and writes. SLEPc is running.
Status run(Arguments arguments);

}  // namespace zolo::cli
