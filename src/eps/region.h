#pragma once

#include <slepcrg.h>

#include "spectrum/slicing.h"

namespace zolo {

/// The part of the real line that lies in one of SLEPc's regions.
Region realSection(RG rg);

}  // namespace zolo
