// Turns the user's interval into a finite one, with a count at each end.
#pragma once

#include "spectrum/slicing.h"

namespace zolo {

/// Counts at both ends of the closed interval; eigenvalues within rounding of an end are inside. Where
/// rounding blurs the null space of B, a far end stops at the horizon, before the false eigenvalues that this
/// causes. Such an end has no slack.
Slice countEnds(InertiaCounter& counter, Interval interval);

/// The ends of countEnds, for a count that is reported without computing pairs. If their slack could be
/// visible on the interval's scale, they are counted again with a slack of only the entries' last digits.
Slice sharpenedEnds(InertiaCounter& counter, Interval interval, Slice ends);

/// The slice from each end that stopped at a horizon to infinity. It counts the eigenvalues there that no
/// rounding can make infinite.
std::vector<Slice> beyondHorizons(InertiaCounter& counter, const Slice& ends);

[[noreturn]] void refuseBeyondHorizon(int count, double horizon);

/// The lower (-1) or upper (1) cut that countEnds would give for the interval [point, point].
Cut countBeside(InertiaCounter& counter, double point, double side);

/// The slack of an end can take in a stiff eigenvalue that a filter of this width does not reach. Returns a
/// cut without slack that has this eigenvalue inside, or the end itself if there is no such eigenvalue.
Cut withoutSlack(InertiaCounter& counter, const Cut& end, double width);

/// Moves far or infinite ends inward, to finite points with the same count. Slicing needs them `closely`,
/// which takes more counts. A single filter does not, since its order grows only with the width's logarithm.
Slice pullInEnds(InertiaCounter& counter, Slice slice, bool closely = true);

/// A distance from this end that no user of the interval would notice.
double invisibleAt(Interval interval, double end);

/// Whether a computed pair shows its eigenvalue to lie outside the interval, although `counted` took it in.
/// That can happen because the counts at the ends allow for more rounding than a computed pair has.
bool showsOutside(Interval interval, const Slice& counted, double value, double rounding, double uncertainty);

/// Whether a pair that no count has taken in shows its eigenvalue to lie outside the interval.
bool showsOutside(Interval interval, double value, double rounding, double uncertainty);

/// Whether the eigenvalue may be zero within its errors, as that of a rigid-body mode is.
bool mayBeZero(double value, double rounding, double uncertainty);

/// Whether the cut for the lower (-1) or upper (1) end takes in only eigenvalues that are surely inside.
bool countIsSharp(InertiaCounter& counter, Interval interval, const Cut& cut, double side);

/// The interval as a slice without counts, for a pencil that is not factorized. Its width may be negative,
/// or infinite.
Slice encloseWithoutCounts(const Scales& scales, Interval interval);

}  // namespace zolo
