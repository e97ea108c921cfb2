#include "solver/shifts.h"
#include "spectrum/count_curve.h"

namespace zolo {

std::vector<Interval> locate(const Selection& selection, Ledger& ledger, const Cutoff& cutoff,
                             const std::vector<double>& values, int spare, InertiaCounter& counter) {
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
  const int most = selection.count + spare;
  if (countWithin(infinity) <= most) return selection.within(infinity);

  std::vector<double> keys;
  for (const double value : values) {
    if (std::isfinite(selection.key(value))) keys.push_back(selection.key(value));
  }
  if (keys.empty()) return {};
  std::sort(keys.begin(), keys.end());
  keys.resize(std::min(sizeOf(keys), most));
  const double first = keys.front(), typical = counter.pencil().scales().typical,
               spread = std::max(keys.back() - first,
                                 softScale * std::min(std::abs(first), first - selection.leastKey()));
  if (!(spread > 0)) return {};
  CountCurve curve([&](double distance) { return countWithin(first + distance); }, {spread, sizeOf(keys)},
                   selection.map.pole ? 1 / typical : typical);
  curve.approach(selection.count, most);
  const Tally enough = curve.firstFrom(selection.count),
              located = enough.count <= most ? enough : curve.lastUpTo(most);
  return located.count > 0 ? selection.within(first + located.distance) : std::vector<Interval>();
}

}  // namespace zolo
