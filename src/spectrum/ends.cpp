#include "spectrum/ends.h"

#include "petsc/events.h"

namespace zolo {
namespace {

/// The rounding of a whole pencil's eigenvalues, unless a few huge entries would make that a visible part
/// of the interval. Each eigenvalue's own rounding comes on top, through the cut's slack.
double endMargin(double scale, double end, double width) {
  return std::min({denseRounding * scale, mostOfEnd * std::abs(end), mostOfWidth * width});
}

/// Whether the count near x is the same under perturbations well above rounding. One that reaches the null
/// space of B gives false eigenvalues at every greater x, whereas a true one upsets a single probe.
bool countsSharply(InertiaCounter& counter, double x) {
  for (const double at : {x, 1.7 * x}) {
    std::vector<Cut> probes{{at, -horizonSlack}, {at, horizonSlack}};
    counter.count(probes);
    if (probes[0].below == probes[1].below) return true;
  }
  return false;
}

/// The magnitude, on the side of `end`, beyond which rounding turns the infinite eigenvalues of a singular B
/// into finite ones. It is sought no farther than the end needs.
double horizonToward(InertiaCounter& counter, double end) {
  const Scales& scales = counter.pencil().scales();
  const MassRank rank = counter.massRank();
  if (rank == MassRank::full) return definiteHorizon * scales.largest;
  const double limit = (rank == MassRank::deficient ? singularHorizon : uncheckedHorizon) * scales.largest;
  double near = widestScaleRatio * scales.typical, far = std::min(limit, (2 + offCentre) * std::abs(end));
  if (far <= near || countsSharply(counter, std::copysign(far, end))) return limit;
  while (far > 8 * near) {
    const double middle = std::sqrt(near) * std::sqrt(far);
    (countsSharply(counter, std::copysign(middle, end)) ? near : far) = middle;
  }
  inform(format("eigenvalues beyond %g count as infinite", std::copysign(near, end)));
  return near;
}

/// Walks from `origin` towards the end in growing strides, and stops where the count is the end's.
Cut pullIn(InertiaCounter& counter, const Cut& end, double origin, double stride) {
  const double side = end.at > origin ? 1 : -1;
  for (int step = 0; 3 * stride < std::abs(end.at - origin); ++step) {
    const Cut probe = counter.countAt(origin + side * stride);
    if (side * (probe.below - end.below) >= 0) return {probe.at, 0, end.below, probe.neighbours};
    stride *= step < 4 ? 4 : 64;  // most spectra end within a few strides, but penalty modes lie decades away
    if (step > 64)
      throw Error(PETSC_ERR_ARG_WRONG,
                  "The spectrum has no end: B is singular or indefinite. Give a "
                  "finite interval, or leave -eps_zolo_check on");
  }
  return end;
}

}  // namespace

Slice countEnds(InertiaCounter& counter, Interval interval) {
  const Scales& scales = counter.pencil().scales();
  const MassRank rank = counter.massRank();
  const double scale = rank == MassRank::deficient ? scales.typical : scales.largest;
  std::vector<Cut> ends;
  for (const int side : {-1, 1}) {
    const double end = side < 0 ? interval.a : interval.b, horizon = horizonToward(counter, end);
    if (std::abs(end) < horizon) {
      ends.push_back({end + side * endMargin(scale, end, interval.b - interval.a), side});
    } else {
      ends.push_back({std::copysign(rank == MassRank::full ? infinity : horizon, end)});
    }
  }
  counter.count(ends);
  ends[1].below = std::max(ends[1].below, ends[0].below);
  return {ends[0], ends[1]};
}

Slice enclose(InertiaCounter& counter, Interval interval) {
  const Scales& scales = counter.pencil().scales();
  Slice slice = countEnds(counter, interval);
  if (slice.count() == 0) return slice;

  const bool openBelow = slice.lower.below == 0 || slice.lower.slack == 0;
  if (slice.lower.at < scales.lowest) slice.lower = counter.countAt(scales.lowest, -1);
  if (slice.upper.at > scales.highest) slice.upper = counter.countAt(scales.highest, 1);
  const double fromBelow = std::max(slice.lower.at, 0.0);
  if (slice.upper.at > fromBelow)
    slice.upper = pullIn(counter, slice.upper, fromBelow, (2 + offCentre) * scales.typical);
  if (openBelow) {
    const double reach = std::max(std::abs(slice.upper.at), softScale * scales.typical);
    slice.lower = pullIn(counter, slice.lower, slice.upper.at, (1.05 + offCentre) * reach);
  }
  return slice;
}

Slice encloseWithoutCounts(const Scales& scales, Interval interval) {
  const auto [a, b] = interval;
  const Slice slice{{std::max(a - endMargin(scales.largest, a, b - a), scales.lowest), -1},
                    {std::min(b + endMargin(scales.largest, b, b - a), scales.highest), 1}};
  if (std::isfinite(slice.width())) return slice;
  throw Error(
      PETSC_ERR_ARG_WRONG,
      "Without inertia, the spectrum of this pencil has no known bounds; give a finite -eps_interval");
}

}  // namespace zolo
