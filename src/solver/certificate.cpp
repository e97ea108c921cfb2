#include "solver/certificate.h"

namespace zolo {
namespace {

/// Each move goes this many times farther, so the last spans 1e9 error radii: more than any sound count is
/// off.
constexpr double moveGrowth = 8;
constexpr int mostMoves = 10;

}  // namespace

bool Certificate::holds() {
  if (!partition_.counted) return std::exchange(exhausted_, false);
  while (partition_.missing() <= 0) {
    if (clearCuts(false)) continue;
    moves_ = 0;
    return true;
  }
  return false;
}

/// A vector's part outside the window is at most its uncertainty over its distance from the cuts. While the
/// squares of those parts sum to less than 1, no vector from outside hides in their span. Otherwise this
/// returns a factor for the error radii that makes one of them reach a cut.
double Certificate::radiusFactor() const {
  const Window window = partition_.wanted().window;
  double outside = 0;
  for (const Pair& pair : partition_.active.pairs) {
    if (!pair.converged() || !window.contains(pair)) continue;
    const double distance = std::min(window.openBelow ? infinity : pair.value - window.floor.at,
                                     window.openAbove ? infinity : window.ceiling.at - pair.value);
    if (distance >= pair.errorRadius()) outside += squared(pair.uncertainty / distance);
  }
  return outside < 1 ? 1 : std::sqrt(window.count(partition_.active, true));
}

bool Certificate::clearCuts(bool suspectOutside) {
  const Wanted current = partition_.wanted();
  const Window& window = current.window;
  const double boost = std::pow(moveGrowth, moves_ + 1), factor = radiusFactor();
  double floor = window.floor.at, ceiling = window.ceiling.at, widest = 0;
  for (const Pair& pair : partition_.active.pairs) {
    if (!pair.converged()) continue;
    const double radius = factor * pair.errorRadius(), outside = suspectOutside ? radius : 2 * pair.rounding;
    const double overFloor = window.floor.offsetOf(pair.value, pair.rounding);
    const double underCeiling = -window.ceiling.offsetOf(pair.value, pair.rounding);
    if (!window.openBelow && overFloor < radius && overFloor > -outside) {
      floor = std::min(floor, pair.value - boost * radius);
    }
    if (!window.openAbove && underCeiling < radius && underCeiling > -outside) {
      ceiling = std::max(ceiling, pair.value + boost * radius);
    }
    widest = std::max(widest, radius);
  }
  if (floor == window.floor.at && ceiling == window.ceiling.at) {
    if (current.missing(partition_.active) >= 0) return false;
    floor -= boost * widest;  // more pairs than the count: it was less sharp than rounding
    ceiling += boost * widest;
  }
  if (++moves_ > mostMoves) {
    throw Error(
        PETSC_ERR_CONV_FAILED,
        format("The inertia near [%g, %g] contradicts the eigenpairs found, so B is indefinite or the pencil "
               "is nearly singular. Leave -eps_zolo_check on to learn which",
               floor, ceiling));
  }
  if (floor < window.floor.at) partition_.slices.moveFloor(partition_.counter.countAt(floor, -1));
  if (ceiling > window.ceiling.at) partition_.slices.moveCeiling(partition_.counter.countAt(ceiling, 1));
  return true;
}

std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete) {
  std::vector<bool> wanted(pairs.size(), true);
  for (const int side : {-1, 1}) {
    const Cut& end = side < 0 ? asked.lower : asked.upper;
    int surplus = std::abs((side < 0 ? solved.lower : solved.upper).below - end.below);
    if (surplus == 0) continue;
    std::vector<int> doubtful;  // from the outside in
    for (int k = 0; k < sizeOf(pairs); ++k) {
      const int j = side < 0 ? k : sizeOf(pairs) - 1 - k;
      const double beyond = side * end.offsetOf(pairs[j].value, pairs[j].rounding);
      // All copies on the end stay, however they were counted.
      const bool onTheEnd = std::abs(beyond) <= pairs[j].rounding / 2;
      if (complete && !onTheEnd && std::abs(beyond) <= pairs[j].uncertainty) {
        if (wanted[j]) doubtful.push_back(j);
      } else if (onTheEnd || beyond > 0) {
        --surplus;
        if (!onTheEnd) wanted[j] = false;
      }
    }
    for (int k = 0; k < std::min(surplus, sizeOf(doubtful)); ++k) wanted[doubtful[k]] = false;
  }
  return wanted;
}

}  // namespace zolo
