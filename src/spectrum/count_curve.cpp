#include "spectrum/count_curve.h"

#include "spectrum/slicing.h"

namespace zolo {
namespace {

/// Half the dimension at an end of the spectrum, and 1 inside it; a beam has a quarter.
constexpr double usualPower = 1.2, leastPower = 0.25, mostPower = 3;
constexpr int mostIdleCounts = 10;  // that split nothing off; what is left then spans a thousandth

/// Where the power law through both reaches the goal. Without a first count, the power is the usual one.
double byPowerLaw(Tally first, Tally second, double goal) {
  const double power = first.count > 0 ? std::log(1.0 * second.count / first.count) /
                                             std::log(second.distance / first.distance)
                                       : usualPower;
  return (1 + offCentre) * second.distance *
         std::pow(goal / second.count, 1 / std::fmin(std::fmax(power, leastPower), mostPower));
}

}  // namespace

Tally CountCurve::lastUpTo(int count) const {
  return *std::find_if(tallies_.rbegin(), tallies_.rend() - 1, [&](Tally t) { return t.count <= count; });
}

Tally CountCurve::firstFrom(int count) const {
  return *std::find_if(tallies_.begin(), tallies_.end() - 1, [&](Tally t) { return t.count >= count; });
}

/// A band that has only begun, or that has ended, gives no power to go by. So no step leaps beyond the scale,
/// or beyond what the distance so far suggests: stiff modes lie decades away.
double CountCurve::extrapolate(double goal) const {
  const int known = sizeOf(tallies_) - 2;
  const Tally last = known > 0 ? tallies_[known] : guess_, before = tallies_[std::max(known - 1, 0)];
  const double farthest = last.distance * std::clamp(last.distance / scale_, 2.0, widestScaleRatio) + scale_;
  return last.count == 0 ? farthest : std::min(byPowerLaw(before, last, goal), farthest);
}

void CountCurve::approach(int least, int most) {
  const double goal = (least + most) / 2.0;
  bool bisects = false;
  for (int idle = 0; idle < mostIdleCounts && firstFrom(least).count > most;) {
    const Tally low = lastUpTo(least - 1), high = firstFrom(least);
    double trial = 0;
    if (std::isinf(high.distance)) {
      trial = extrapolate(goal);
    } else if (!bisects) {
      trial =
          low.count > 0 && high.count < 4 * low.count
              ? low.distance + (high.distance - low.distance) * (goal - low.count) / (high.count - low.count)
              : byPowerLaw(low, high, goal);
    }
    if (!(low.distance < trial && trial < high.distance))
      trial = std::sqrt(std::max(low.distance, high.distance / 64)) * std::sqrt(high.distance);
    if (!(low.distance < trial && trial < high.distance)) return;
    const Tally found{trial, std::clamp(countWithin_(trial), low.count, high.count)};
    tallies_.insert(
        std::find_if(tallies_.begin(), tallies_.end(), [&](Tally t) { return t.distance > trial; }), found);
    if (std::isinf(high.distance)) continue;
    // A step that has not halved its miss shows a curve that is far from the law.
    const bool stuck = found.count == low.count || found.count == high.count;
    bisects = stuck || (!bisects && 2 * std::abs(found.count - goal) >
                                        std::abs((found.count < goal ? low.count : high.count) - goal));
    idle = stuck && high.distance < 4 * std::max(low.distance, epsilon * scale_) ? idle + 1 : 0;
  }
}

}  // namespace zolo
