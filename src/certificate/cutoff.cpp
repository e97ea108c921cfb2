#include "certificate/cutoff.h"

namespace zolo {
namespace {

/// A count in single precision keeps this multiple of x^H D x from the pairs: twenty times its rounding.
constexpr double clearanceForSingle = 1e-6;

}  // namespace

std::vector<int> orderOf(const Selection& selection, const std::vector<Pair>& pairs) {
  std::vector<int> indices(pairs.size());
  std::iota(indices.begin(), indices.end(), 0);
  const auto key = [&](int j) { return selection.key(pairs[j].value); };
  std::stable_sort(indices.begin(), indices.end(), [&](int i, int j) { return key(i) < key(j); });
  return indices;
}

bool Cutoff::hasEnough() const {
  const std::vector<Pair>& pairs = ledger_.pairs();
  return std::count_if(pairs.begin(), pairs.end(), [&](const Pair& pair) {
           return selection_.branchOf(pair.value) != nullptr;
         }) >= selection_.count;
}

double Cutoff::errorOfLast() const {
  return (selection_.key(last().value) - clearKey(-1, 0)) / selection_.slope(last().value);
}

bool Cutoff::blurBy(double spread, double tolerance) {
  const Pair& pair = last();
  const double slope = selection_.slope(pair.value), blur = (spread + pair.errorRadius()) * slope;
  if (!(blur <= std::max(copiesMargin * 2 * pair.rounding * slope,
                         tolerance * std::abs(selection_.map.toUser(pair.value)))))
    return false;
  blur_ = std::max(blur_, blur);
  return true;
}

std::vector<double> Cutoff::boundary() const {
  std::vector<double> points = selection_.boundary(innerKey());
  for (const double point : selection_.boundary(copiesKey())) points.push_back(point);
  return points;
}

double Cutoff::clearKey(int side, double leastStep) const {
  const Pair& pair = last();
  const double key = selection_.key(pair.value);
  for (double step = std::max({ledger_.margin() * pair.errorRadius() * selection_.slope(pair.value),
                               4 * epsilon * std::abs(key), leastStep});
       ; step *= 1.5) {
    const std::vector<double> points = selection_.boundary(key + side * step);
    if (!(step > 0) ||
        std::all_of(points.begin(), points.end(), [&](double x) { return ledger_.isClear({x}); }))
      return key + side * step;
  }
}

double Cutoff::copiesKey() const {
  const double key = selection_.key(last().value);
  return key + std::max(copiesMargin * (clearKey(1, 0) - key), blur_);
}

void Cutoff::noteOnlyCopies() {
  if (std::exchange(countedInside_, false)) ledger_.widenMargins();
}

std::vector<Deficit> Cutoff::allDeficits() const {
  std::vector<Deficit> result;
  for (const auto& [slice, missing] : ledger_.stretches()) {
    for (const Selection::Branch& branch : selection_.branches()) {
      const double a = branch.clamped(slice.lower.at), b = branch.clamped(slice.upper.at);
      if (missing > 0 && a < b)
        result.push_back({branch.direction() > 0 ? a : b, branch.direction() > 0 ? b : a, missing, &branch});
    }
  }
  std::stable_sort(result.begin(), result.end(), [&](const Deficit& x, const Deficit& y) {
    return selection_.key(x.near) < selection_.key(y.near);
  });
  return result;
}

std::vector<Deficit> Cutoff::deficits() const {
  std::vector<Deficit> all = allDeficits();
  const double inner = innerKey();
  const auto beyond = [&](const Deficit& deficit) {
    return !(deficit.branch->direction() * (selection_.reach(*deficit.branch, inner) - deficit.near) > 0);
  };
  all.erase(std::remove_if(all.begin(), all.end(), beyond), all.end());
  return all;
}

std::optional<Cut> Cutoff::nextCount(const std::vector<Deficit>& deficits,
                                     const std::optional<Estimate>& next, int width) {
  const auto isNew = [&](double at) {
    const bool counted = std::any_of(ledger_.cuts().begin(), ledger_.cuts().end(),
                                     [&](const Cut& cut) { return cut.at == at; });
    if (counted || !ledger_.isClear({at}) || std::count(tried_.begin(), tried_.end(), at) > 0) return false;
    tried_.push_back(at);
    return true;
  };
  // What seems to be missing may lie outside the region, or beyond the horizon.
  for (const Deficit& deficit : deficits) {
    const bool atStart =
        deficit.near == deficit.branch->from && selection_.order != Selection::Order::nearest && !hasEnough();
    if (atStart && isNew(deficit.near)) return Cut{deficit.near};
    if (deficit.far == deficit.branch->to && selection_.reach(*deficit.branch, innerKey()) == deficit.far &&
        isNew(deficit.far))
      return Cut{deficit.far};
  }
  if (!hasEnough()) return std::nullopt;
  // Count in the widest gap among the last wanted pair, the spare pairs and `next`.
  const std::vector<int> indices = order();
  std::vector<double> keys;
  for (int k = selection_.count - 1; k < sizeOf(indices); ++k)
    keys.push_back(selection_.key(ledger_.pairs()[indices[k]].value));
  if (next) {
    const double key = selection_.key(next->value);
    while (keys.size() > 1 && keys.back() > key) keys.pop_back();
    keys.push_back(std::max(key - next->error * selection_.slope(next->value), (key + keys.back()) / 2));
  }
  double outer = copiesKey(), clearance = 0;
  // If the copies of the last value fill a block there may be many more, and a count beyond them decides
  // nothing.
  const auto isCopy = [&, inner = innerKey()](const Pair& pair) {
    return selection_.key(pair.value) > inner && selection_.key(pair.value) < outer;
  };
  const bool cluster = std::count_if(ledger_.pairs().begin(), ledger_.pairs().end(), isCopy) >= width;
  for (int k = 1; k < sizeOf(keys) && !cluster; ++k) {
    const double half = (keys[k] - keys[k - 1]) / 2;
    if (half <= clearance || keys[k] - half <= outer || std::isinf(half)) continue;
    clearance = half;
    outer = keys[k] - (1 + offCentre) * half;
  }
  const double weight = last().rounding / roundingUnit * selection_.slope(last().value);
  for (const double key : {outer, innerKey()}) {
    for (const Deficit& deficit : deficits) {
      const double at = selection_.reach(*deficit.branch, key);
      if (!(deficit.inside(at) || (at == deficit.far && key == outer)) || !isNew(at)) continue;
      countedInside_ = key != outer;
      return Cut{
          at, 0, 0, std::nullopt,
          key == outer && clearance > clearanceForSingle * weight ? Precision::single : Precision::full};
    }
  }
  return std::nullopt;
}

std::vector<Cut> Cutoff::countsForCopies() const {
  std::vector<Cut> needed;
  if (!hasEnough()) return needed;
  const std::vector<Deficit> all = allDeficits();
  for (const Deficit& deficit : all) {
    if (const double at = selection_.reach(*deficit.branch, copiesKey()); deficit.inside(at))
      needed.push_back({at});
  }
  return needed;
}

int Cutoff::spareCopies() const {
  if (!hasEnough()) return 0;
  const std::vector<Pair>& pairs = ledger_.pairs();
  const auto within = [&, key = copiesKey()](const Pair& pair) { return selection_.key(pair.value) <= key; };
  return static_cast<int>(std::count_if(pairs.begin(), pairs.end(), within)) - selection_.count;
}

int Cutoff::copiesLeft() const {
  if (!hasEnough()) return 0;
  const std::vector<Deficit> all = allDeficits();
  const double key = copiesKey();
  int left = spareCopies();
  const Deficit* previous = nullptr;
  for (const Deficit& deficit : all) {
    // A stretch around the target is listed once for each branch.
    const bool again =
        previous != nullptr && previous->near == deficit.near && previous->near == deficit.branch->from;
    if (!again && deficit.branch->direction() * (selection_.reach(*deficit.branch, key) - deficit.near) > 0)
      left += deficit.missing;
    previous = &deficit;
  }
  return left;
}

int Cutoff::countAlong(const Selection::Branch& branch, double to) const {
  const auto belowNear = [&](double x) {
    if (x <= ledger_.cuts().front().at || x >= ledger_.cuts().back().at)
      return x <= ledger_.cuts().front().at ? ledger_.cuts().front().below : ledger_.cuts().back().below;
    return std::min_element(
               ledger_.cuts().begin(), ledger_.cuts().end(),
               [&](const Cut& a, const Cut& b) { return std::abs(a.at - x) < std::abs(b.at - x); })
        ->below;
  };
  return static_cast<int>(branch.direction()) * (belowNear(to) - belowNear(branch.from));
}

}  // namespace zolo
