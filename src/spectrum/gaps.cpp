#include "spectrum/gaps.h"

namespace zolo {
namespace {

constexpr double trustedHalf = 0.45;  // times a gap's estimated width, which may be a tenth too large
Neighbours middleOf(Neighbours seen, double leastHalf) {
  const double middle = (seen.below + seen.above) / 2;
  const double half =
      std::max({trustedHalf * (seen.above - seen.below), leastHalf, 64 * epsilon * std::abs(middle)});
  return {middle - half, middle + half};
}

/// `choose` makes each gap from its cut, the neighbours seen there, and the slice's width. Those neighbours
/// lie within 0.4 widths of the cut, so that the two gaps never meet, or within `outward` on its outer side.
template <class Choose>
zolotarev::Gaps gapsAround(InertiaCounter& counter, const Slice& slice, double outward, Choose choose) {
  const auto [a, b] = resolvedEnds(slice, counter.pencil().scales());
  const auto around = [&, width = b - a](const Cut& cut, double at, double down, double up) {
    const Neighbours seen = cut.neighbours ? *cut.neighbours : *counter.countAt(cut.at, cut.slack).neighbours;
    return choose(cut, Neighbours{std::max(seen.below, at - down), std::min(seen.above, at + up)}, width);
  };
  const double inward = 0.4 * (b - a), reach = std::max(inward, outward);
  const Neighbours lower = around(slice.lower, a, reach, inward),
                   upper = around(slice.upper, b, inward, reach);
  return {slice.lower.below == 0 ? -infinity : lower.below, lower.above, upper.below,
          slice.upper.below == counter.pencil().size() ? infinity : upper.above};
}

}  // namespace

zolotarev::Gaps estimateGaps(InertiaCounter& counter, const Slice& slice) {
  return gapsAround(counter, slice, 0, [](const Cut& /*cut*/, Neighbours seen, double width) {
    return middleOf(seen, 1e-10 * width);
  });
}

zolotarev::Gaps certifiedGaps(InertiaCounter& counter, const Slice& slice) {
  // Poles close to the eigenvalues of a narrow interval would magnify the solves' errors.
  const double outward = counter.pencil().scales().typical;
  return gapsAround(counter, slice, outward, [&](const Cut& cut, Neighbours seen, double width) {
    constexpr double shrink = 8;
    for (int attempt = 0; attempt < 20; ++attempt) {
      const Neighbours gap = middleOf(seen, 64 * epsilon * width);
      counter.measureGaps(false);
      const int first = counter.countAt(gap.below).below, last = counter.countAt(gap.above).below;
      counter.measureGaps();
      if (first == cut.below && last == cut.below) return gap;
      if (first < cut.below) seen.below = cut.at - (cut.at - seen.below) / shrink;
      if (last > cut.below) seen.above = cut.at + (seen.above - cut.at) / shrink;
    }
    throw Error(
        PETSC_ERR_CONV_FAILED,
        format("No filter can separate the eigenvalues on the two sides of %.17g. Move that end of the "
               "interval into a gap of the spectrum",
               cut.at));
  });
}

bool areEmpty(const zolotarev::Gaps& gaps, InertiaCounter& counter, const Slice& slice) {
  const auto agrees = [&](double at, const Cut& cut) { return counter.countAt(at).below == cut.below; };
  return agrees(gaps.aMinus, slice.lower) && agrees(gaps.aPlus, slice.lower) &&
         agrees(gaps.bMinus, slice.upper) && agrees(gaps.bPlus, slice.upper);
}

int widenGaps(zolotarev::Gaps& gaps, InertiaCounter& counter, const Slice& slice) {
  const double width = gaps.bMinus - gaps.aPlus;
  const int affordable = std::max(slice.count(), 128);
  const auto widen = [&](double& outer, double inner, const Cut& cut) {
    for (const double fraction : {1e-2, 1e-4, 1e-6}) {
      if (std::abs(outer - inner) >= fraction * width / 10) break;
      const double wider = outer + std::copysign(fraction * width, outer - inner);
      const int taken = std::abs(counter.countAt(wider).below - cut.below);
      if (taken > affordable) continue;
      outer = wider;
      return taken;
    }
    return 0;
  };
  const int below = widen(gaps.aMinus, gaps.aPlus, slice.lower);
  return below + widen(gaps.bPlus, gaps.bMinus, slice.upper);
}

}  // namespace zolo
