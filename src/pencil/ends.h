// Turns the user's interval into a finite one, with a count at each end.
#pragma once

#include "pencil/slicing.h"

namespace zolo {

/// The closed interval, with eigenvalues within rounding of an end inside. Far or infinite ends are
/// pulled in to finite points with the same count.
Slice enclose(Counter& counter, Interval interval, MassRank rank);

/// The count of that slice, without the work of pulling in its ends.
int countWithin(Counter& counter, Interval interval, MassRank rank);

/// The same interval with no counts, for a pencil that is not factorized; its width may be negative.
Slice encloseWithoutCounts(const Scales& scales, Interval interval);

}  // namespace zolo
