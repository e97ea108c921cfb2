#pragma once

#include "certificate/cutoff.h"

namespace zolo {

/// Intervals that hold the selection and few more, by extrapolation from the locked pairs and a few counts.
/// They stop short of a cluster that would bring in many more, and may then be none.
std::vector<Interval> locate(const Selection& selection, Ledger& ledger, const Cutoff& cutoff,
                             const std::optional<Estimate>& next, InertiaCounter& counter);

}  // namespace zolo
