#pragma once

#include "solver/selection_certificate.h"

namespace zolo {

/// Intervals that hold the selection and few more, by extrapolation from its first `pairs` and a few counts.
/// They stop short of a cluster that would bring in many more, and may then be none.
std::vector<Interval> locate(const Selection& selection, SelectionCertificate& certificate,
                             const std::vector<Pair>& pairs, const std::optional<Estimate>& next,
                             InertiaCounter& counter);

}  // namespace zolo
