// The eigenvalues next to a shift, estimated with the factorization that counted there.
#pragma once

#include "factor/inertia.h"

namespace zolo {

/// Infinite on a side where none was seen.
struct Neighbours {
  double below, above;
};

/// A few steps of shift-and-invert Lanczos. The last matrix of `inertia` must be A - shift B.
Neighbours estimateNeighbours(Inertia& inertia, double shift);

}  // namespace zolo
