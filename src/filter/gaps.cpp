#include "filter/gaps.h"

namespace zolo {

zolotarev::Gaps estimateGaps(Counter& counter, const Slice& slice) {
  const auto [a, b] = resolvedEnds(slice, counter.pencil().scales());
  // The estimates overstate the gaps, so only the middle of each is trusted.
  const auto around = [&, width = b - a](const Cut& cut, double at) {
    const Neighbours seen = cut.neighbours ? *cut.neighbours : *counter.countAt(cut.at, cut.slack).neighbours;
    const double reach = 0.4 * width;
    const double below = std::max(seen.below, at - reach), above = std::min(seen.above, at + reach);
    const double middle = (below + above) / 2;
    const double half = std::max({0.45 * (above - below), 1e-10 * width, 64 * epsilon * std::abs(middle)});
    return Neighbours{middle - half, middle + half};
  };
  const Neighbours lower = around(slice.lower, a), upper = around(slice.upper, b);
  return {slice.lower.below == 0 ? -infinity : lower.below, lower.above, upper.below,
          slice.upper.below == counter.pencil().size() ? infinity : upper.above};
}

}  // namespace zolo
