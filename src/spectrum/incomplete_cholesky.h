#pragma once

#include "ranks/teams.h"

namespace zolo {

/// Whether a cheap proof shows B - margin D definite on the rows that have mass, for the row weights D of B.
/// False decides nothing. It gives up beyond `budget` operations. The last rank does the work.
bool provesMassDefinite(const Pencil& pencil, double margin, double budget);

}  // namespace zolo
