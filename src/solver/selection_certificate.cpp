#include "solver/selection_certificate.h"

#include "petsc/events.h"

namespace zolo {
namespace {

/// After each contradiction, up to more than any sound count is off.
constexpr double marginGrowth = 8, widestMargin = 1e9;
/// Of x^H D x: twenty times the rounding of single precision.
constexpr double clearanceForSingle = 1e-6;

}  // namespace

SelectionCertificate::SelectionCertificate(const Selection& selection, const LockedPairs& locked,
                                           const Pencil& pencil)
    : selection_(selection),
      locked_(locked),
      cuts_{{pencil.scales().lowest, 0, 0}, {pencil.scales().highest, 0, pencil.size()}} {}

void SelectionCertificate::add(const Cut& cut) {
  if (cut.at <= cuts_.front().at || cut.at >= cuts_.back().at) return;
  const auto place =
      std::find_if(cuts_.begin(), cuts_.end(), [&](const Cut& other) { return other.at >= cut.at; });
  if (place->at != cut.at) cuts_.insert(place, cut);
}

void SelectionCertificate::setEnds(const Slice& ends) {
  for (const Cut& cut : std::exchange(cuts_, {ends.lower, ends.upper})) add(cut);
}

std::vector<int> orderOf(const Selection& selection, const std::vector<Pair>& pairs) {
  std::vector<int> indices(pairs.size());
  std::iota(indices.begin(), indices.end(), 0);
  const auto key = [&](int j) { return selection.key(pairs[j].value); };
  std::stable_sort(indices.begin(), indices.end(), [&](int i, int j) { return key(i) < key(j); });
  return indices;
}

bool SelectionCertificate::hasEnough() const {
  const std::vector<Pair>& pairs = locked_.pairs();
  return std::count_if(pairs.begin(), pairs.end(), [&](const Pair& pair) {
           return selection_.branchOf(pair.value) != nullptr;
         }) >= selection_.count;
}

/// A vector's part beyond the cut is at most its uncertainty over its distance. While the squares of those
/// parts sum to less than 1, the span of the pairs on each side hides no vector from the other.
bool SelectionCertificate::isClear(double at) const {
  double beyond = 0;
  for (const Pair& pair : locked_.pairs()) {
    const double distance = std::abs(pair.value - at) - margin_ * pair.rounding;
    beyond += distance > 0 ? squared(pair.uncertainty / distance) : 1;
  }
  return beyond < 1;
}

double SelectionCertificate::clearKey(int side) const {
  const Pair& pair = last();
  const double key = selection_.key(pair.value);
  for (double step =
           std::max(margin_ * pair.errorRadius() * selection_.slope(pair.value), 4 * epsilon * std::abs(key));
       ; step *= 1.5) {
    const std::vector<double> points = selection_.boundary(key + side * step);
    if (!(step > 0) || std::all_of(points.begin(), points.end(), [&](double x) { return isClear(x); }))
      return key + side * step;
  }
}

double SelectionCertificate::copiesKey() const {
  const double key = selection_.key(last().value);
  return key + copiesMargin * (clearKey(1) - key);
}

void SelectionCertificate::widenMargins() {
  countedInside_ = false;
  inform("counts must keep farther from the pairs");
  margin_ *= marginGrowth;
  if (margin_ < widestMargin) return;
  throw Error(PETSC_ERR_CONV_FAILED,
              "The inertia contradicts the eigenpairs found, so B is indefinite or the pencil is nearly "
              "singular. Leave -eps_zolo_check on to learn which");
}

std::vector<Deficit> SelectionCertificate::deficits() {
  const std::vector<Pair>& pairs = locked_.pairs();
  std::vector<Deficit> result;
  int lower = 0, missingBelow = 0;
  for (int k = 1; k < sizeOf(cuts_); ++k) {
    const Cut& cut = cuts_[k];
    // With no eigenvalue on one side, there is no doubt about the side of a pair.
    const bool bottom = cut.below == cuts_.front().below, top = cut.below == cuts_.back().below;
    if (!bottom && !top && !isClear(cut.at)) continue;
    const auto found = top      ? sizeOf(pairs)
                       : bottom ? 0
                                : std::count_if(pairs.begin(), pairs.end(),
                                                [&](const Pair& pair) { return pair.value < cut.at; });
    const int missing = cut.below - cuts_.front().below - static_cast<int>(found) - missingBelow;
    if (missing < 0) {
      widenMargins();
      cuts_.erase(cuts_.begin() + std::max(lower, 1), cuts_.begin() + std::min(k + 1, sizeOf(cuts_) - 1));
      return deficits();
    }
    for (const Selection::Branch& branch : selection_.branches()) {
      const double a = branch.clamped(cuts_[lower].at), b = branch.clamped(cut.at);
      if (missing > 0 && a < b)
        result.push_back({branch.direction() > 0 ? a : b, branch.direction() > 0 ? b : a, missing, &branch});
    }
    missingBelow += missing;
    lower = k;
  }
  std::stable_sort(result.begin(), result.end(), [&](const Deficit& x, const Deficit& y) {
    return selection_.key(x.near) < selection_.key(y.near);
  });
  return result;
}

std::vector<Deficit> SelectionCertificate::doubts() {
  std::vector<Deficit> all = deficits();
  const double inner = innerKey();
  const auto beyond = [&](const Deficit& deficit) {
    return !(deficit.branch->direction() * (selection_.reach(*deficit.branch, inner) - deficit.near) > 0);
  };
  all.erase(std::remove_if(all.begin(), all.end(), beyond), all.end());
  return all;
}

std::optional<Cut> SelectionCertificate::nextCount(const std::vector<Deficit>& doubts,
                                                   const std::optional<Estimate>& next, int width) {
  const auto isNew = [&](double at) {
    const bool counted =
        std::any_of(cuts_.begin(), cuts_.end(), [&](const Cut& cut) { return cut.at == at; });
    if (counted || !isClear(at) || std::count(tried_.begin(), tried_.end(), at) > 0) return false;
    tried_.push_back(at);
    return true;
  };
  // What seems to be missing may lie outside the region, or beyond the horizon.
  for (const Deficit& deficit : doubts) {
    const bool atStart =
        deficit.near == deficit.branch->from && selection_.order != Selection::Order::nearest && !hasEnough();
    if (atStart && isNew(deficit.near)) return Cut{deficit.near};
    if (deficit.far == deficit.branch->to && selection_.reach(*deficit.branch, innerKey()) == deficit.far &&
        isNew(deficit.far))
      return Cut{deficit.far};
  }
  if (!hasEnough()) return std::nullopt;
  // The widest gap among the spare pairs and the next.
  const std::vector<int> indices = order();
  std::vector<double> keys;
  for (int k = selection_.count - 1; k < sizeOf(indices); ++k)
    keys.push_back(selection_.key(locked_.pairs()[indices[k]].value));
  if (next) {
    const double key = selection_.key(next->value);
    while (keys.size() > 1 && keys.back() > key) keys.pop_back();
    keys.push_back(std::max(key - next->error * selection_.slope(next->value), (key + keys.back()) / 2));
  }
  double outer = copiesKey(), clearance = 0;
  // If the copies of the last value fill a panel there may be many more, and a count beyond them decides
  // nothing.
  const auto isCopy = [&, inner = innerKey()](const Pair& pair) {
    return selection_.key(pair.value) > inner && selection_.key(pair.value) < outer;
  };
  const bool cluster = std::count_if(locked_.pairs().begin(), locked_.pairs().end(), isCopy) >= width;
  for (int k = 1; k < sizeOf(keys) && !cluster; ++k) {
    const double half = (keys[k] - keys[k - 1]) / 2;
    if (half <= clearance || keys[k] - half <= outer || std::isinf(half)) continue;
    clearance = half;
    outer = keys[k] - (1 + offCentre) * half;
  }
  const double weight = last().rounding / roundingUnit * selection_.slope(last().value);
  for (const double key : {outer, innerKey()}) {
    for (const Deficit& deficit : doubts) {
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

std::vector<Cut> SelectionCertificate::countsForCopies() {
  std::vector<Cut> needed;
  if (!hasEnough()) return needed;
  const std::vector<Deficit> all = deficits();
  for (const Deficit& deficit : all) {
    if (const double at = selection_.reach(*deficit.branch, copiesKey()); deficit.inside(at))
      needed.push_back({at});
  }
  return needed;
}

int SelectionCertificate::copiesLeft() {
  if (!hasEnough()) return 0;
  const std::vector<Deficit> all = deficits();
  const double key = copiesKey();
  const std::vector<Pair>& pairs = locked_.pairs();
  int left =
      static_cast<int>(std::count_if(pairs.begin(), pairs.end(),
                                     [&](const Pair& pair) { return selection_.key(pair.value) <= key; })) -
      selection_.count;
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

int SelectionCertificate::countAlong(const Selection::Branch& branch, double to) const {
  const auto belowNear = [&](double x) {
    if (x <= cuts_.front().at || x >= cuts_.back().at)
      return x <= cuts_.front().at ? cuts_.front().below : cuts_.back().below;
    return std::min_element(
               cuts_.begin(), cuts_.end(),
               [&](const Cut& a, const Cut& b) { return std::abs(a.at - x) < std::abs(b.at - x); })
        ->below;
  };
  return static_cast<int>(branch.direction()) * (belowNear(to) - belowNear(branch.from));
}

}  // namespace zolo
