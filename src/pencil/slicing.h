// Turns the user's interval into finite slices of similar count, by inertia.
#pragma once

#include <vector>

#include "pencil/counter.h"

namespace zolo {

struct Interval {
  double a, b;
};

struct Slice {
  Cut lower, upper;
  bool cluster = false;  ///< narrowing it did not separate its eigenvalues

  [[nodiscard]] int count() const { return upper.below - lower.below; }
  [[nodiscard]] double width() const { return upper.at - lower.at; }
  [[nodiscard]] double smallestMagnitude() const { return std::max({lower.at, -upper.at, 0.0}); }
  [[nodiscard]] double largestMagnitude() const { return std::max(-lower.at, upper.at); }
};

/// The slice's ends, moved apart if they are within rounding of each other.
Interval resolvedEnds(const Slice& slice, const Scales& scales);

/// The closed interval [a,b], with eigenvalues within rounding of an end inside. Far or infinite ends are
/// pulled in to finite points with the same count.
Slice enclose(Counter& counter, double a, double b, bool singularMass);

/// The count of that slice, without the work of pulling in its ends.
int countWithin(Counter& counter, Interval interval, bool singularMass);

/// The same interval with no counts, for a pencil that is not factorized; its width may be negative.
Slice encloseWithoutCounts(const Scales& scales, double a, double b);

/// How many slices `count` eigenvalues are cut into.
int slicesFor(int count, int target);

/// Non-empty slices that together hold the same eigenvalues, about `target` in each and enough for `groups`.
std::vector<Slice> divide(Counter& counter, const Slice& slice, int target, int groups = 1);

/// Gives each group consecutive slices with about the same count in all. May move a cut to that end.
std::vector<std::vector<Slice>> share(Counter& counter, std::vector<Slice>& slices, int groups);

/// The part of `whole` that one group answers for; the parts meet at their cuts.
Slice stretchOf(const Slice& whole, const std::vector<std::vector<Slice>>& shares, int group);

/// Two non-empty slices, or one much narrower; the slice itself when it is too narrow for either.
std::vector<Slice> split(Counter& counter, const Slice& slice);

}  // namespace zolo
