#include "spectrum/slicing.h"

namespace zolo {
namespace {

/// Rounding can make counts at nearby points disagree with their order, and a point where the matrix was
/// singular may have been moved past either neighbour.
Cut clampedInto(Cut cut, const Cut& lower, const Cut& upper) {
  if (cut.at >= upper.at) return upper;
  if (cut.at <= lower.at) return lower;
  cut.below = std::clamp(cut.below, lower.below, upper.below);
  return cut;
}

void appendMerging(std::vector<Slice>& slices, const Slice& next, int target, const Scales& scales) {
  if (next.count() == 0) return;
  if (!slices.empty()) {
    Slice& last = slices.back();
    if (last.upper.at == next.lower.at && !last.cluster && !next.cluster &&
        last.count() + next.count() <= target && !scaleBoundary({last.lower, next.upper}, scales)) {
      last.upper = next.upper;
      return;
    }
  }
  slices.push_back(next);
}

std::vector<Slice> cutAt(InertiaCounter& counter, const Slice& slice, std::vector<Cut> cuts) {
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

std::vector<Slice> equalWidths(InertiaCounter& counter, const Slice& slice, int pieces) {
  std::vector<Cut> cuts;
  for (int k = 1; k < pieces; ++k)
    cuts.push_back({slice.lower.at + (k + offCentre) / pieces * slice.width()});
  return cutAt(counter, slice, std::move(cuts));
}

double narrowestWidth(const Slice& slice, const Scales& scales) {
  constexpr double roundings = 1e3;  // so that a pole stands well clear of the errors of its factorization
  return roundings * roundingUnit *
         (slice.largestMagnitude() + std::min(softScale * scales.typical, scales.smallest));
}

bool tooNarrow(const Slice& slice, const Scales& scales) {
  return slice.width() <= narrowestWidth(slice, scales);
}

void divideInto(std::vector<Slice>& result, InertiaCounter& counter, const Slice& slice, int target,
                int pieces, bool evenlyFilled) {
  const Scales& scales = counter.pencil().scales();
  const std::optional<double> boundary = slice.count() > 0 ? scaleBoundary(slice, scales) : std::nullopt;
  if (!boundary && (pieces == 1 || slice.cluster || tooNarrow(slice, scales)))
    return appendMerging(result, slice, target, scales);
  for (const Slice& piece : boundary       ? cutAt(counter, slice, {{*boundary}})
                            : evenlyFilled ? equalWidths(counter, slice, pieces)
                                           : split(counter, slice)) {
    // A point at which the matrix is singular may have been moved beyond the slice.
    if (boundary && piece.width() >= slice.width()) return appendMerging(result, slice, target, scales);
    const bool stuck = !boundary && !evenlyFilled && piece.width() >= slice.width();
    divideInto(result, counter, piece, target, stuck ? 1 : slicesFor(piece.count(), target),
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

double geometricMiddle(const Slice& slice, double smallest) {
  const double lower = std::asinh(slice.lower.at / smallest), upper = std::asinh(slice.upper.at / smallest);
  return smallest * std::sinh(lower + (0.5 + offCentre) * (upper - lower));
}

Interval resolvedEnds(const Slice& slice, const Scales& scales) {
  const double extra = std::max(narrowestWidth(slice, scales) - slice.width(), 0.0) / 2;
  return {slice.lower.at - extra, slice.upper.at + extra};
}

std::optional<double> scaleBoundary(const Slice& slice, const Scales& scales) {
  const double low = std::max(slice.smallestMagnitude(), scales.typical), high = slice.largestMagnitude();
  if (high <= widestScaleRatio * low) return std::nullopt;
  return std::copysign(std::sqrt(low) * std::sqrt(high), slice.lower.at + slice.upper.at);
}

int slicesFor(int count, int target) {
  return count <= overfill * target
             ? 1
             : std::max(2, static_cast<int>(std::lround(static_cast<double>(count) / target)));
}

std::vector<Slice> divide(InertiaCounter& counter, const Slice& slice, int target, int partitions) {
  const int each = (slice.count() + partitions - 1) / partitions;
  std::vector<Slice> result;
  divideInto(result, counter, slice, partitions == 1 ? target : std::min(target, each),
             std::min(partitions * slicesFor(each, target), slice.count()), true);
  return result;
}

std::vector<std::vector<Slice>> share(InertiaCounter& counter, std::vector<Slice>& slices, int partitions) {
  const int base = slices.front().lower.below, total = slices.back().upper.below - base;
  const auto goal = [&](int partition) { return base + shareOf(total, partition, partitions).end; };

  // Where the nearest cut misses a partition's goal by much, interpolation moves it.
  std::vector<Cut> probes;
  std::vector<int> moved;
  for (int g = 0; g + 1 < partitions; ++g) {
    const int k = nearestBoundary(slices, goal(g));
    if (k < 0 || k + 1 == sizeOf(slices) || (!moved.empty() && k <= moved.back() + 1)) continue;
    const int miss = goal(g) - slices[k].upper.below;
    const Slice& donor = slices[miss > 0 ? k + 1 : k];
    if (std::abs(miss) <= 10 + total / partitions / 50 || donor.cluster ||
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

  std::vector<std::vector<Slice>> shares(partitions);
  for (int g = 0, next = 0; g < partitions; ++g) {
    for (const int last = nearestBoundary(slices, goal(g)); next <= last; ++next)
      shares[g].push_back(slices[next]);
  }
  return shares;
}

Slice stretchOf(const Slice& whole, const std::vector<std::vector<Slice>>& shares, int partition) {
  const auto endOf = [&](int last) {
    const auto nonEmpty = [](const std::vector<Slice>& slices) { return !slices.empty(); };
    if (last >= 0 && std::none_of(shares.begin() + last + 1, shares.end(), nonEmpty)) return whole.upper;
    while (last >= 0 && shares[last].empty()) --last;
    return last < 0 ? whole.lower : shares[last].back().upper;
  };
  return {endOf(partition - 1), endOf(partition)};
}

std::vector<Slice> split(InertiaCounter& counter, const Slice& slice) {
  const Scales& scales = counter.pencil().scales();
  constexpr int few = 8;  // one block finds this many copies, so fewer probes are worthwhile
  Slice open{slice.lower, slice.upper};
  // Nearer to a multiple eigenvalue, counts begin to need pivoting.
  const auto probes = [&] {
    return slice.count() <= few ? 6 : open.width() < softScale * scales.typical ? 8 : 12;
  };
  for (int probe = 0; probe < probes() && !tooNarrow(open, scales); ++probe) {
    const double middle = open.lower.at + (0.5 + offCentre) * open.width();
    const double geometric = geometricMiddle(open, 1e-9 * scales.typical);
    const bool usable = probe % 2 == 1 && geometric > open.lower.at && geometric < open.upper.at;
    const Cut cut = clampedInto(counter.countAt(usable ? geometric : middle), open.lower, open.upper);
    if (cut.at == open.lower.at || cut.at == open.upper.at) break;  // counts resolve nothing finer
    if (cut.below == open.lower.below) {
      open.lower = cut;
    } else if (cut.below == open.upper.below) {
      open.upper = cut;
    } else {
      return {{open.lower, cut}, {cut, open.upper}};
    }
  }
  open.cluster = open.count() > few;
  open.clearance = slice.clearance + std::min(open.lower.at - slice.lower.at, slice.upper.at - open.upper.at);
  return {open};
}

}  // namespace zolo
