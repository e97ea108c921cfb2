// Brings the pairs that the partitions have found into the user's layout.
#pragma once

#include "solver/slice_search.h"

namespace zolo {

/// The stretches were solved apart, so their vectors are orthogonalized here; false if that spoils them.
/// `search` is this rank's, and `solved` has the counts around all stretches.
[[nodiscard]] bool mergeStretches(SliceSearch& search, const Teams& partitions, const SlicedInterval& sliced,
                                  const Slice& solved, const Tolerance& tolerance, LockedPairs& merged);

}  // namespace zolo
