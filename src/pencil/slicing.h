// Turns the user's interval into finite slices of similar count, by inertia.
#pragma once

#include <vector>

#include "pencil/counter.h"

namespace zolo {

struct Slice {
  Cut lower, upper;
  bool cluster = false;  ///< narrowing it did not separate its eigenvalues

  [[nodiscard]] int count() const { return upper.below - lower.below; }
  [[nodiscard]] double width() const { return upper.at - lower.at; }
  [[nodiscard]] double smallestMagnitude() const { return std::max({lower.at, -upper.at, 0.0}); }
  [[nodiscard]] double largestMagnitude() const { return std::max(-lower.at, upper.at); }
};

/// The closed interval [a,b], with eigenvalues within rounding of an end inside. Far or infinite ends are
/// pulled in to finite points with the same count.
Slice enclose(Counter& counter, double a, double b, bool singularMass);

/// Non-empty slices that together hold the same eigenvalues, about `target` in each.
std::vector<Slice> divide(Counter& counter, const Slice& slice, int target);

/// Two non-empty slices, or one much narrower; the slice itself when it is too narrow for either.
std::vector<Slice> split(Counter& counter, const Slice& slice);

}  // namespace zolo
