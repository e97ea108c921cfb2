// EPSSetThreshold() of SLEPc 3.23 and later, which asks for all eigenvalues on one side of a value.
#pragma once

#include <slepceps.h>

#include <functional>

#include "spectrum/selection.h"

namespace zolo {

bool hasThreshold(EPS eps);

/// The region that the threshold admits. A relative threshold calls `firstValue` for the first eigenvalue.
Region regionOfThreshold(EPS eps, const std::function<double()>& firstValue);

}  // namespace zolo
