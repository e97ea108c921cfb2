#pragma once

#include "pencil/slicing.h"
#include "zolotarev/moebius.h"

namespace zolo {

/// The true gaps around a slice's ends, from the neighbours that a counter which measures gaps has seen.
zolotarev::Gaps estimateGaps(Counter& counter, const Slice& slice);

}  // namespace zolo
