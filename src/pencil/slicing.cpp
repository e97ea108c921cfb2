#include "pencil/slicing.h"

namespace zolo {
namespace {

/// Probes stay off round numbers, where eigenvalues and zero pivots gather.
constexpr double offCentre = 0.0061803398875;

/// The rounding of a whole pencil's eigenvalues, unless a few huge entries would make that a visible part
/// of the interval. Each eigenvalue's own rounding comes on top, through the cut's slack.
double endMargin(double scale, double end, double width) {
  return std::min({32 * epsilon * scale, 1e-8 * std::abs(end), 1e-4 * width});
}

/// Walks from `origin` towards the end in growing strides, and stops where the count is the end's.
Cut pullIn(Counter& counter, const Cut& end, double origin, double stride) {
  const double side = end.at > origin ? 1 : -1;
  for (int step = 0; 3 * stride < std::abs(end.at - origin); ++step) {
    const Cut probe = counter.countAt(origin + side * stride);
    if (side * (probe.below - end.below) >= 0) return {probe.at, 0, end.below, probe.neighbours};
    stride *= step < 4 ? 4 : 64;
    if (step > 64)
      throw Error(PETSC_ERR_ARG_WRONG,
                  "The spectrum has no end: B is singular or indefinite. Give a "
                  "finite interval, or leave -eps_zolo_check on");
  }
  return end;
}

/// Halfway in order of magnitude, where the ends differ in that.
double geometricMiddle(const Slice& slice, double smallest) {
  const double lower = std::asinh(slice.lower.at / smallest), upper = std::asinh(slice.upper.at / smallest);
  return smallest * std::sinh(lower + (0.5 + offCentre) * (upper - lower));
}

/// Rounding can make counts at nearby points disagree with their order.
Cut clampedInto(Cut cut, const Cut& lower, const Cut& upper) {
  cut.below = std::clamp(cut.below, lower.below, upper.below);
  return cut;
}

void appendMerging(std::vector<Slice>& slices, const Slice& next, int target) {
  if (next.count() == 0) return;
  if (!slices.empty()) {
    Slice& last = slices.back();
    if (last.upper.at == next.lower.at && !last.cluster && !next.cluster &&
        last.count() + next.count() <= target) {
      last.upper = next.upper;
      return;
    }
  }
  slices.push_back(next);
}

std::vector<Slice> equalWidths(Counter& counter, const Slice& slice, int pieces) {
  std::vector<Cut> cuts;
  for (int k = 1; k < pieces; ++k)
    cuts.push_back({slice.lower.at + (k + offCentre) / pieces * slice.width()});
  counter.count(cuts);
  cuts.push_back(slice.upper);
  std::vector<Slice> result;
  Cut lower = slice.lower;
  for (const Cut& cut : cuts) {
    result.push_back({lower, clampedInto(cut, lower, slice.upper)});
    lower = result.back().upper;
  }
  return result;
}

bool tooNarrow(const Slice& slice, const Scales& scales) {
  return slice.width() <= 1e3 * roundingUnit * (slice.largestMagnitude() + 1e-6 * scales.typical);
}

void divideInto(std::vector<Slice>& result, Counter& counter, const Slice& slice, int target,
                bool evenlyFilled) {
  if (slice.count() <= 1.4 * target || slice.cluster || tooNarrow(slice, counter.pencil().scales())) {
    return appendMerging(result, slice, target);
  }
  const int pieces = std::max(2, static_cast<int>(std::lround(static_cast<double>(slice.count()) / target)));
  for (const Slice& piece : evenlyFilled ? equalWidths(counter, slice, pieces) : split(counter, slice)) {
    divideInto(result, counter, piece, target, piece.count() < 0.75 * slice.count());
  }
}

}  // namespace

Slice enclose(Counter& counter, double a, double b, bool singularMass) {
  const Scales& scales = counter.pencil().scales();
  // Beyond the horizon, rounding turns the infinite eigenvalues of a singular B into finite ones.
  const double horizon = (singularMass ? 1e8 : 1e40) * scales.largest;
  const double scale = singularMass ? scales.typical : scales.largest;
  std::vector<Cut> ends;
  for (const int side : {-1, 1}) {
    const double end = side < 0 ? a : b;
    if (std::abs(end) < horizon) {
      ends.push_back({end + side * endMargin(scale, end, b - a), side});
    } else {
      ends.push_back({std::copysign(singularMass ? horizon : infinity, end)});
    }
  }
  counter.count(ends);
  Slice slice{ends[0], ends[1]};
  slice.upper.below = std::max(slice.upper.below, slice.lower.below);
  if (slice.count() == 0) return slice;

  if (slice.lower.at < scales.lowest) slice.lower = counter.countAt(scales.lowest, -1);
  if (slice.upper.at > scales.highest) slice.upper = counter.countAt(scales.highest, 1);
  const double fromBelow = std::max(slice.lower.at, 0.0);
  if (slice.upper.at > fromBelow)
    slice.upper = pullIn(counter, slice.upper, fromBelow, (2 + offCentre) * scales.typical);
  if (slice.lower.below == 0 || std::abs(a) >= horizon) {
    const double reach = std::max(std::abs(slice.upper.at), 1e-6 * scales.typical);
    slice.lower = pullIn(counter, slice.lower, slice.upper.at, (1.05 + offCentre) * reach);
  }
  return slice;
}

std::vector<Slice> divide(Counter& counter, const Slice& slice, int target) {
  std::vector<Slice> result;
  divideInto(result, counter, slice, target, true);
  return result;
}

std::vector<Slice> split(Counter& counter, const Slice& slice) {
  const Scales& scales = counter.pencil().scales();
  constexpr int few = 8;
  Slice open{slice.lower, slice.upper};
  for (int probe = 0; probe < (slice.count() <= few ? 6 : 12) && !tooNarrow(open, scales); ++probe) {
    const double middle = open.lower.at + (0.5 + offCentre) * open.width();
    const double geometric = geometricMiddle(open, 1e-9 * scales.typical);
    const bool usable = probe % 2 == 1 && geometric > open.lower.at && geometric < open.upper.at;
    const Cut cut = clampedInto(counter.countAt(usable ? geometric : middle), open.lower, open.upper);
    if (cut.below == open.lower.below) {
      open.lower = cut;
    } else if (cut.below == open.upper.below) {
      open.upper = cut;
    } else {
      return {{open.lower, cut}, {cut, open.upper}};
    }
  }
  open.cluster = open.count() > few;
  return {open};
}

}  // namespace zolo
