// Turns the user's interval into a finite one, with a count at each end.
#pragma once

#include "spectrum/slicing.h"

namespace zolo {

/// The closed interval, with eigenvalues within rounding of an end inside. Where rounding blurs the null
/// space of B, a far end stops at the horizon, before the false eigenvalues that this makes. It then has no
/// slack.
Slice countEnds(InertiaCounter& counter, Interval interval);

/// Those ends for the user, who has no pairs yet to place what they have taken in. Where that can reach a
/// visible part of the interval's scale, they are counted again with no more slack than the entries'
/// rounding.
Slice sharpenedEnds(InertiaCounter& counter, Interval interval, Slice ends);

/// From each of those ends that is a horizon to infinity. These slices count the eigenvalues that no rounding
/// can make infinite.
std::vector<Slice> beyondHorizons(InertiaCounter& counter, const Slice& ends);

[[noreturn]] void refuseBeyondHorizon(int count, double horizon);

/// Those of countEnds for the interval that holds only this point. The count is made for one side.
Cut countBeside(InertiaCounter& counter, double point, double side);

/// The slack of an end can take in a stiff eigenvalue from beyond the reach of a filter of this width.
/// Returns a cut without slack that has it inside, or the end itself if there is none.
Cut withoutSlack(InertiaCounter& counter, const Cut& end, double width);

/// The ends of countEnds, pulled in to finite points with the same count if they are far or infinite.
/// Slices need them `closely`, which takes more counts. A filter's order grows only with the width's
/// logarithm.
Slice pullInEnds(InertiaCounter& counter, Slice slice, bool closely = true);

/// A distance from this end that no user of the interval would notice.
double invisibleAt(Interval interval, double end);

/// The counts at the ends allow for more rounding than a computed pair has. Whether such a pair, with these
/// measures, shows an eigenvalue to lie outside although `counted` took it in.
bool showsOutside(Interval interval, const Slice& counted, double value, double rounding, double uncertainty);

/// The same for a pair that no count has taken in.
bool showsOutside(Interval interval, double value, double rounding, double uncertainty);

/// Whether the pair may be a rigid-body mode.
bool mayBeZero(double value, double rounding, double uncertainty);

/// Whether this cut for the lower (-1) or upper (1) end has taken in nothing that a pair might show to be
/// outside.
bool countIsSharp(InertiaCounter& counter, Interval interval, const Cut& cut, double side);

/// The same interval with no counts, for a pencil that is not factorized; its width may be negative.
Slice encloseWithoutCounts(const Scales& scales, Interval interval);

}  // namespace zolo
