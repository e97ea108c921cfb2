// The part of the real line that a request is confined to.
#pragma once

#include <slepceps.h>
#include <functional>
#include "spectrum/selection.h"

namespace zolo {

/// The part of the real line that lies in one of SLEPc's regions.
Region realSection(RG rg);

/// EPSSetThreshold() of SLEPc 3.23 and later asks for all eigenvalues on one side of a value.
bool hasThreshold(EPS eps);

/// The region that the threshold admits. A relative threshold calls `firstValue` for the first eigenvalue.
Region regionOfThreshold(EPS eps, const std::function<double()>& firstValue);

}  // namespace zolo
