// Turns the user's interval into a finite one, with a count at each end.
#pragma once

#include "spectrum/slicing.h"

namespace zolo {

/// The closed interval, with eigenvalues within rounding of an end inside. Far or infinite ends are
/// pulled in to finite points with the same count.
Slice enclose(InertiaCounter& counter, Interval interval);

/// The same without pulling in the ends. One beyond the horizon has no slack.
Slice countEnds(InertiaCounter& counter, Interval interval);

/// The counts at the ends allow for more rounding than a computed pair has. Whether such a pair, with these
/// measures, shows an eigenvalue to lie outside although `counted` took it in.
bool showsOutside(Interval interval, const Slice& counted, double value, double rounding, double uncertainty);

/// Whether countEnds has taken in nothing that a pair might show to be outside.
bool countIsSharp(InertiaCounter& counter, Interval interval, const Slice& counted);

/// The same interval with no counts, for a pencil that is not factorized; its width may be negative.
Slice encloseWithoutCounts(const Scales& scales, Interval interval);

}  // namespace zolo
