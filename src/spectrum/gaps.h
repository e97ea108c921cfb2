#pragma once

#include "spectrum/slicing.h"
#include "zolotarev/moebius.h"

namespace zolo {

/// Estimates the spectral gaps at a slice's ends from the nearest eigenvalues. The counter must measure gaps.
zolotarev::Gaps estimateGaps(InertiaCounter& counter, const Slice& slice);

/// As estimateGaps, but narrowed until the inertia shows that the gaps hold no eigenvalue.
zolotarev::Gaps certifiedGaps(InertiaCounter& counter, const Slice& slice);

/// Whether the gaps hold no eigenvalue, and have just the slice's between them.
bool areEmpty(const zolotarev::Gaps& gaps, InertiaCounter& counter, const Slice& slice);

/// Widens narrow gaps outward, unless that takes in many eigenvalues. Returns how many it takes in: the
/// filter no longer removes those, but GMRES converges on it even where an end cuts a cluster.
int widenGaps(zolotarev::Gaps& gaps, InertiaCounter& counter, const Slice& slice);

}  // namespace zolo
