#include "spectrum/selection.h"

namespace zolo {
namespace {

using Order = Selection::Order;

/// Each order is a family of sets that grow with a radius.
class Family {
 public:
  Family(InertiaCounter& counter, const Slice& spectrum, Selection selection)
      : counter_(counter), spectrum_(spectrum), selection_(selection) {
    if (selection.order != Order::nearest) return;
    if (selection.target <= spectrum.lower.at) selection_.order = Order::smallest;
    if (selection.target >= spectrum.upper.at) selection_.order = Order::largest;
  }

  /// At which the set holds the whole spectrum.
  [[nodiscard]] double fullRadius() const {
    return selection_.order == Order::largestMagnitude ? spectrum_.largestMagnitude() : spectrum_.width();
  }

  [[nodiscard]] std::vector<Interval> at(double radius) const {
    const double low = spectrum_.lower.at, high = spectrum_.upper.at,
                 inner = spectrum_.largestMagnitude() - radius;
    if (radius >= fullRadius()) return {{low, high}};
    switch (selection_.order) {
      case Order::smallest: return {{low, low + radius}};
      case Order::largest: return {{high - radius, high}};
      case Order::nearest:
        return {{std::max(low, selection_.target - radius), std::min(high, selection_.target + radius)}};
      case Order::largestMagnitude: break;
    }
    return {{low, -inner}, {inner, high}};
  }

  /// Leaves out the intervals that are empty.
  int count(std::vector<Interval>& intervals) {
    std::vector<Cut> cuts;
    for (const auto& [a, b] : intervals) {
      for (const double end : {a, b}) {
        if (end > spectrum_.lower.at && end < spectrum_.upper.at) cuts.push_back({end});
      }
    }
    counter_.count(cuts);
    auto next = cuts.begin();
    const auto below = [&](double end) {
      return end <= spectrum_.lower.at   ? spectrum_.lower.below
             : end >= spectrum_.upper.at ? spectrum_.upper.below
                                         : (next++)->below;
    };
    int total = 0;
    for (const Interval& interval : std::exchange(intervals, {})) {
      const int first = below(interval.a), inside = below(interval.b) - first;
      if (inside > 0) intervals.push_back(interval);
      total += std::max(inside, 0);
    }
    return total;
  }

 private:
  InertiaCounter& counter_;
  Slice spectrum_;
  Selection selection_;
};

struct Sample {
  double radius;
  int count;
};

/// Counts grow like a power of the distance from where they begin. Every third step bisects, in case they do
/// not.
double nextRadius(Sample low, Sample high, double goal, int step) {
  const double span = high.radius - low.radius;
  if (step % 3 == 2 && low.radius > 0)
    return high.radius > 100 * low.radius ? std::sqrt(low.radius * high.radius)
                                          : low.radius + (0.5 + offCentre) * span;
  const auto root = [](double count) { return std::pow(count, 0.7); };
  const double fraction = (root(goal) - root(low.count)) / (root(high.count) - root(low.count));
  return low.radius + span * std::clamp(fraction, low.radius > 0 ? 0.11 : 1e-4, 0.89);
}

}  // namespace

std::vector<Interval> locate(InertiaCounter& counter, const Selection& selection) {
  const Slice spectrum = enclose(counter, {-infinity, infinity});
  if (spectrum.count() == 0) return {{-infinity, infinity}};
  Family family(counter, spectrum, selection);
  // A few spare pairs cost less than another count.
  const double most = 1.3 * selection.count + 12, goal = (selection.count + most) / 2;
  Sample low{0, 0}, high{family.fullRadius(), spectrum.count()};
  std::vector<Interval> best{{-infinity, infinity}};
  const double finest = 1e-12 * spectrum.largestMagnitude();  // below it, the excess is one cluster
  for (int step = 0; step < 60 && high.count > most && high.radius - low.radius > finest; ++step) {
    const double radius = nextRadius(low, high, goal, step);
    std::vector<Interval> intervals = family.at(radius);
    const Sample sample{radius, family.count(intervals)};
    (sample.count < selection.count ? low : high) = sample;
    if (sample.count >= selection.count) best = intervals;
  }
  return best;
}

}  // namespace zolo
