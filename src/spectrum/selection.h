// Finds, by inertia, where the first few eigenvalues in some order lie.
#pragma once

#include <vector>

#include "spectrum/ends.h"

namespace zolo {

struct Selection {
  enum class Order { smallest, largest, nearest, largestMagnitude };

  Order order;
  int count;
  double target = 0;
};

/// One interval, or two for the largest magnitudes. They hold the first `count` eigenvalues, or all that are
/// finite; any others in them come next in that order.
std::vector<Interval> locate(InertiaCounter& counter, const Selection& selection);

}  // namespace zolo
