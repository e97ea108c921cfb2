#pragma once

#include "filter/filter.h"

namespace zolo {

/// The number of eigenvalues in [a,b], from a stochastic trace of the inner operator's square. It assumes
/// that their density changes little across the interval. Leaves the filter designed for [a,b].
int estimateCount(Filter& filter, double a, double b);

}  // namespace zolo
