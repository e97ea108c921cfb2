#include "certificate/enclosure.h"

#include "plan/remedies.h"

namespace zolo {

std::optional<Stretch> Enclosure::firstIncomplete() const {
  for (const Stretch& stretch : ledger_.stretches()) {
    if (stretch.missing > 0 && !endsBelow(stretch.slice.upper) && !endsAbove(stretch.slice.lower))
      return stretch;
  }
  return std::nullopt;
}

std::optional<Cut> Enclosure::nextCount(const Slice& stretch) {
  if (stretch.lower.below > completed_) std::tie(completed_, moves_) = std::pair(stretch.lower.below, 0);
  const auto inside = [&](const Cut& cut) { return stretch.lower.at < cut.at && cut.at < stretch.upper.at; };
  std::vector<Cut> unclear;
  std::copy_if(ledger_.cuts().begin(), ledger_.cuts().end(), std::back_inserter(unclear), inside);
  if (std::isinf(stretch.lower.at)) {
    const double from =
        std::min({asked_.lower.at, stretch.upper.at, unclear.empty() ? infinity : unclear.front().at});
    for (const Cut& cut : unclear) {
      if (cut.at <= asked_.lower.at) ledger_.remove(cut);
    }
    return clearPointBeyond(from, -1);
  }
  if (!unclear.empty()) {
    ledger_.remove(unclear.front());
    if (unclear.front().at > asked_.lower.at) return clearPointBeyond(unclear.front().at, 1);
    return nextCount(stretch);
  }
  if (std::isinf(stretch.upper.at)) return clearPointBeyond(std::max(asked_.upper.at, stretch.lower.at), 1);
  return std::nullopt;
}

/// Each move goes farther than the last, so that a few of them cross a cluster.
Cut Enclosure::clearPointBeyond(double from, int side) {
  if (ledger_.pairs().empty() || remedyFor(Shortfall::unclearCount, moves_++) != Remedy::countFarther)
    refuseContradiction();
  const auto radii = [&](const Pair& pair) { return std::abs(pair.value - from) / pair.errorRadius(); };
  const Pair& nearest = *std::min_element(ledger_.pairs().begin(), ledger_.pairs().end(),
                                          [&](const Pair& x, const Pair& y) { return radii(x) < radii(y); });
  double step = std::pow(marginGrowth, moves_) * ledger_.margin() *
                std::max(nearest.errorRadius(), epsilon * std::abs(from));
  while (step > 0 && std::isfinite(step) && !ledger_.isClear({from + side * step})) step *= 2;
  return leaningTo(side, from + side * step);
}

Slice Enclosure::ends() const {
  Slice ends = asked_;
  const std::vector<Stretch> stretches = ledger_.stretches();
  for (const auto& [slice, missing] : stretches) {
    if (endsBelow(slice.lower) && (missing == 0 || std::isfinite(slice.lower.at))) ends.lower = slice.lower;
  }
  for (auto stretch = stretches.rbegin(); stretch != stretches.rend(); ++stretch) {
    const Cut& cut = stretch->slice.upper;
    if (endsAbove(cut) && (stretch->missing == 0 || std::isfinite(cut.at))) ends.upper = cut;
  }
  return ends;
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
