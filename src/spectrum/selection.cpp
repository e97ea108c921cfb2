#include "spectrum/selection.h"

#include "spectrum/ends.h"

namespace zolo {

std::vector<Interval> SpectralMap::path(double from, double to) const {
  if (!pole) return {{from, to}};
  std::vector<Interval> pieces;
  for (const double side : {-1.0, 1.0}) {
    const auto image = [&](double lambda) {
      return side * std::max(1 / std::max(0.0, side * (lambda - *pole)), horizon);
    };
    if (image(from) != image(to)) pieces.push_back({image(from), image(to)});
  }
  return pieces;
}

std::vector<Interval> SpectralMap::images(const Region& region) const {
  std::vector<Interval> pieces;
  for (const Interval& interval : region) {
    for (const auto& [a, b] : path(interval.a, interval.b))
      pieces.push_back({std::min(a, b), std::max(a, b)});
  }
  return pieces;
}

Selection::Selection(Order which, int wanted, double centre, Region domain, SpectralMap spectralMap)
    : order(which), count(wanted), target(centre), region(std::move(domain)), map(spectralMap) {
  const auto add = [&](double from, double to) {
    for (const auto& [low, high] : region) {
      const double first = std::clamp(from, low, high), last = std::clamp(to, low, high);
      if (first == last) continue;
      for (const auto& [a, b] : map.path(first, last)) branches_.push_back({a, b});
    }
  };
  for (const double side : {1.0, -1.0}) {
    if (order == Order::nearest) add(target, side * infinity);
    if (order == Order::largestMagnitude) add(side * infinity, 0);
    if (order == (side > 0 ? Order::largest : Order::smallest)) add(side * infinity, -side * infinity);
  }
}

double Selection::key(double value) const {
  return branchOf(value) == nullptr ? infinity : keyInRegion(value);
}

double Selection::keyInRegion(double value) const {
  const double lambda = map.toUser(value);
  switch (order) {
    case Order::smallest: return lambda;
    case Order::largest: return -lambda;
    case Order::nearest: return lambda > target ? lambda - whereKeyIsZero(1) : whereKeyIsZero(-1) - lambda;
    case Order::largestMagnitude: break;
  }
  return -std::abs(lambda);
}

const Selection::Branch* Selection::branchOf(double value) const {
  const auto branch =
      std::find_if(branches_.begin(), branches_.end(), [&](const Branch& b) { return b.contains(value); });
  return branch == branches_.end() ? nullptr : &*branch;
}

bool Selection::excludes(double value, double rounding, double uncertainty) const {
  const std::vector<Interval> pieces = map.images(asked);
  return std::all_of(pieces.begin(), pieces.end(),
                     [&](Interval piece) { return showsOutside(piece, value, rounding, uncertainty); });
}

double Selection::reach(const Branch& branch, double level) const {
  if (level <= key(branch.from)) return branch.from;
  if (level >= key(branch.to)) return branch.to;
  const double rising = map.pole ? -branch.direction() : branch.direction();  // the direction of lambda
  const double lambda = (order == Order::nearest ? whereKeyIsZero(rising) : 0) + rising * level;
  return branch.clamped(map.fromUser(lambda));
}

std::vector<double> Selection::boundary(double level) const {
  std::vector<double> points;
  for (const Branch& branch : branches_) {
    if (const double x = reach(branch, level); x != branch.from && x != branch.to) points.push_back(x);
  }
  return points;
}

std::vector<Interval> Selection::within(double level) const {
  std::vector<Interval> pieces, merged;
  for (const Branch& branch : branches_) {
    const double x = reach(branch, level);
    if (x != branch.from) pieces.push_back({std::min(x, branch.from), std::max(x, branch.from)});
  }
  std::sort(pieces.begin(), pieces.end(), [](Interval x, Interval y) { return x.a < y.a; });
  for (const Interval& piece : pieces) {
    if (merged.empty() || merged.back().b < piece.a) merged.push_back(piece);
    merged.back().b = piece.b;
  }
  return merged;
}

}  // namespace zolo
