// Cuts a finite interval into slices of similar count, by inertia.
#pragma once

#include <vector>

#include "spectrum/counter.h"

namespace zolo {

/// Probes stay off round numbers, where eigenvalues and zero pivots gather.
inline constexpr double offCentre = 0.0061803398875;

/// Rayleigh-Ritz spreads the rounding of its largest value over all its pairs, so eigenvalues that differ in
/// magnitude by more than this are kept apart where that rounding would show.
inline constexpr double widestScaleRatio = 1e3;

/// The size assumed for an eigenvalue near zero, relative to the typical one. That is about the lowest mode
/// of a grid with 1000 points a side.
inline constexpr double softScale = 1e-6;
/// A filter reaches this many typical roundings beyond its slice, but at most this fraction of the width.
inline constexpr double filterMargin = 8, widestFilterMargin = 0.1;
/// A slice may hold this many times its share, since a further cut costs a count and a factorization.
inline constexpr double overfill = 1.4;

struct Interval {
  double a, b;
};

/// Disjoint intervals, ascending.
using Region = std::vector<Interval>;

struct Slice {
  Cut lower, upper;
  bool cluster = false;  ///< narrowing it did not separate its eigenvalues
  double clearance = 0;  ///< for a cluster: no other eigenvalue lies within this distance

  [[nodiscard]] int count() const { return upper.below - lower.below; }
  [[nodiscard]] double width() const { return upper.at - lower.at; }
  [[nodiscard]] double smallestMagnitude() const { return std::max({lower.at, -upper.at, 0.0}); }
  [[nodiscard]] double largestMagnitude() const { return std::max(-lower.at, upper.at); }
};

inline const Slice everywhere{{-infinity}, {infinity}};

/// The slice's ends, moved apart if they are within rounding of each other.
Interval resolvedEnds(const Slice& slice, const Scales& scales);

/// The midpoint of the slice on a logarithmic scale, which turns linear for magnitudes below `smallest`.
double geometricMiddle(const Slice& slice, double smallest);

/// A point to cut at, if the slice reaches from ordinary eigenvalues to far larger ones.
std::optional<double> scaleBoundary(const Slice& slice, const Scales& scales);

/// How many slices `count` eigenvalues are cut into.
int slicesFor(int count, int target);

/// Non-empty slices that together hold the same eigenvalues, about `target` in each and enough for
/// `partitions`.
std::vector<Slice> divide(InertiaCounter& counter, const Slice& slice, int target, int partitions = 1);

/// Gives each partition consecutive slices with about the same total count. May move a cut to even them out.
std::vector<std::vector<Slice>> share(InertiaCounter& counter, std::vector<Slice>& slices, int partitions);

/// The part of `whole` that one partition answers for; the parts meet at their cuts.
Slice stretchOf(const Slice& whole, const std::vector<std::vector<Slice>>& shares, int partition);

/// Splits a slice into two non-empty ones, or else narrows it. A slice too narrow for either stays as it is.
std::vector<Slice> split(InertiaCounter& counter, const Slice& slice);

}  // namespace zolo
