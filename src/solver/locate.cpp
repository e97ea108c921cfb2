#include "solver/shifts.h"

namespace zolo {
namespace {

constexpr double spareShare = 1.15;  // a few spare pairs cost less than another count
constexpr int mostCounts = 8;        // a smooth density needs two or three
/// Half the dimension at an end of the spectrum, and 1 inside it; a beam has a quarter.
constexpr double usualPower = 1.2, leastPower = 0.25, mostPower = 3;

}  // namespace

std::vector<Interval> locate(const Selection& selection, Ledger& ledger, const Cutoff& cutoff,
                             const std::optional<Estimate>& next, InertiaCounter& counter) {
  const auto countWithin = [&](double key) {
    std::vector<Cut> cuts;
    for (const double at : selection.boundary(key)) cuts.push_back({at});
    counter.count(cuts);
    for (const Cut& cut : cuts) ledger.add(cut);
    int total = 0;
    for (const Selection::Branch& branch : selection.branches())
      total += cutoff.countAlong(branch, selection.reach(branch, key));
    return total;
  };
  const double most = spareShare * selection.count + productPanel, goal = (selection.count + most) / 2;
  if (countWithin(infinity) <= most) return selection.within(infinity);

  const std::vector<Pair>& pairs = ledger.pairs();
  std::vector<double> keys;
  keys.reserve(pairs.size() + 1);
  for (const Pair& pair : pairs) keys.push_back(selection.key(pair.value));
  if (next) keys.push_back(selection.key(next->value));
  if (keys.empty()) return {};
  const double first = *std::min_element(keys.begin(), keys.end());
  // Counts grow like a power of the distance from the first key.
  double distance = *std::max_element(keys.begin(), keys.end()) - first, count = sizeOf(keys),
         power = usualPower;
  double low = 0, high = infinity;
  distance = std::max(distance, softScale * std::min(std::abs(first), first - selection.leastKey()));
  for (int step = 0; step < mostCounts && distance > 0; ++step) {
    double trial = (1 + offCentre) * distance * std::pow(goal / count, 1 / power);
    if (trial <= low || trial >= high) trial = std::isinf(high) ? 2 * low : (low + high) / 2;
    const double found = std::max(countWithin(first + trial), 1);
    (found > most ? high : low) = trial;
    if (found >= selection.count && found <= most) break;
    power = std::fmin(std::fmax(std::log(found / count) / std::log(trial / distance), leastPower), mostPower);
    distance = trial;
    count = found;
  }
  return low > 0 ? selection.within(first + low) : std::vector<Interval>();
}

}  // namespace zolo
