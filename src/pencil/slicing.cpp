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

/// Beyond it, rounding turns the infinite eigenvalues of a singular B into finite ones.
double horizonOf(const Scales& scales, bool singularMass) {
  return (singularMass ? 1e8 : 1e40) * scales.largest;
}

Slice countEnds(Counter& counter, double a, double b, bool singularMass) {
  const Scales& scales = counter.pencil().scales();
  const double horizon = horizonOf(scales, singularMass),
               scale = singularMass ? scales.typical : scales.largest;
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
  ends[1].below = std::max(ends[1].below, ends[0].below);
  return {ends[0], ends[1]};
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

double narrowestWidth(const Slice& slice, const Scales& scales) {
  return 1e3 * roundingUnit * (slice.largestMagnitude() + 1e-6 * scales.typical);
}

bool tooNarrow(const Slice& slice, const Scales& scales) {
  return slice.width() <= narrowestWidth(slice, scales);
}

void divideInto(std::vector<Slice>& result, Counter& counter, const Slice& slice, int target, int pieces,
                bool evenlyFilled) {
  if (pieces == 1 || slice.cluster || tooNarrow(slice, counter.pencil().scales()))
    return appendMerging(result, slice, target);
  for (const Slice& piece : evenlyFilled ? equalWidths(counter, slice, pieces) : split(counter, slice)) {
    divideInto(result, counter, piece, target, slicesFor(piece.count(), target),
               piece.count() < 0.75 * slice.count());
  }
}

/// The last slice whose upper cut is nearest to having `below` eigenvalues under it; -1 for none.
int nearestBoundary(const std::vector<Slice>& slices, int below) {
  int index = -1;
  while (index + 1 < sizeOf(slices) &&
         slices[index + 1].lower.below + slices[index + 1].upper.below <= 2 * below)
    ++index;
  return index;
}

}  // namespace

Interval resolvedEnds(const Slice& slice, const Scales& scales) {
  const double extra = std::max(narrowestWidth(slice, scales) - slice.width(), 0.0) / 2;
  return {slice.lower.at - extra, slice.upper.at + extra};
}

int countWithin(Counter& counter, Interval interval, bool singularMass) {
  return countEnds(counter, interval.a, interval.b, singularMass).count();
}

Slice enclose(Counter& counter, double a, double b, bool singularMass) {
  const Scales& scales = counter.pencil().scales();
  Slice slice = countEnds(counter, a, b, singularMass);
  if (slice.count() == 0) return slice;

  if (slice.lower.at < scales.lowest) slice.lower = counter.countAt(scales.lowest, -1);
  if (slice.upper.at > scales.highest) slice.upper = counter.countAt(scales.highest, 1);
  const double fromBelow = std::max(slice.lower.at, 0.0);
  if (slice.upper.at > fromBelow)
    slice.upper = pullIn(counter, slice.upper, fromBelow, (2 + offCentre) * scales.typical);
  if (slice.lower.below == 0 || std::abs(a) >= horizonOf(scales, singularMass)) {
    const double reach = std::max(std::abs(slice.upper.at), 1e-6 * scales.typical);
    slice.lower = pullIn(counter, slice.lower, slice.upper.at, (1.05 + offCentre) * reach);
  }
  return slice;
}

Slice encloseWithoutCounts(const Scales& scales, double a, double b) {
  const Slice slice{{std::max(a - endMargin(scales.largest, a, b - a), scales.lowest), -1},
                    {std::min(b + endMargin(scales.largest, b, b - a), scales.highest), 1}};
  if (std::isfinite(slice.width())) return slice;
  throw Error(
      PETSC_ERR_ARG_WRONG,
      "Without inertia, the spectrum of this pencil has no known bounds; give a finite -eps_interval");
}

int slicesFor(int count, int target) {
  return count <= 1.4 * target
             ? 1
             : std::max(2, static_cast<int>(std::lround(static_cast<double>(count) / target)));
}

std::vector<Slice> divide(Counter& counter, const Slice& slice, int target, int groups) {
  const int each = (slice.count() + groups - 1) / groups;
  std::vector<Slice> result;
  divideInto(result, counter, slice, groups == 1 ? target : std::min(target, each),
             std::min(groups * slicesFor(each, target), slice.count()), true);
  return result;
}

std::vector<std::vector<Slice>> share(Counter& counter, std::vector<Slice>& slices, int groups) {
  const int base = slices.front().lower.below, total = slices.back().upper.below - base;
  const auto goal = [&](int group) { return base + shareOf(total, group, groups).end; };

  // Where the nearest cut misses a group's goal by much, interpolation moves it.
  std::vector<Cut> probes;
  std::vector<int> moved;
  for (int g = 0; g + 1 < groups; ++g) {
    const int k = nearestBoundary(slices, goal(g));
    if (k < 0 || k + 1 == sizeOf(slices) || (!moved.empty() && k <= moved.back() + 1)) continue;
    const int miss = goal(g) - slices[k].upper.below;
    const Slice& donor = slices[miss > 0 ? k + 1 : k];
    if (std::abs(miss) <= 10 + total / groups / 50 || donor.cluster ||
        slices[k].upper.at != slices[k + 1].lower.at)
      continue;
    probes.push_back({slices[k].upper.at + donor.width() * miss / donor.count()});
    moved.push_back(k);
  }
  counter.count(probes);
  for (int i = 0; i < sizeOf(moved); ++i) {
    Slice &left = slices[moved[i]], &right = slices[moved[i] + 1];
    if (probes[i].below > left.lower.below && probes[i].below < right.upper.below)
      left.upper = right.lower = probes[i];
  }

  std::vector<std::vector<Slice>> shares(groups);
  for (int g = 0, next = 0; g < groups; ++g) {
    for (const int last = nearestBoundary(slices, goal(g)); next <= last; ++next)
      shares[g].push_back(slices[next]);
  }
  return shares;
}

Slice stretchOf(const Slice& whole, const std::vector<std::vector<Slice>>& shares, int group) {
  const auto endOf = [&](int last) {
    const auto nonEmpty = [](const std::vector<Slice>& slices) { return !slices.empty(); };
    if (last >= 0 && std::none_of(shares.begin() + last + 1, shares.end(), nonEmpty)) return whole.upper;
    while (last >= 0 && shares[last].empty()) --last;
    return last < 0 ? whole.lower : shares[last].back().upper;
  };
  return {endOf(group - 1), endOf(group)};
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
