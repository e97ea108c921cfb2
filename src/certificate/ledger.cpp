#include "certificate/ledger.h"

#include "petsc/events.h"
#include "plan/remedies.h"

namespace zolo {

void refuseContradiction() {
  throw Error(PETSC_ERR_CONV_FAILED,
              "The inertia contradicts the eigenpairs found, so B is indefinite or the pencil is nearly "
              "singular. Leave -eps_zolo_check on to learn which");
}

void Ledger::add(const Cut& cut) {
  if (cut.at <= cuts_.front().at || cut.at >= cuts_.back().at) return;
  const auto place =
      std::find_if(cuts_.begin(), cuts_.end(), [&](const Cut& other) { return other.at >= cut.at; });
  if (place->at != cut.at) cuts_.insert(place, cut);
}

void Ledger::remove(const Cut& cut) {
  cuts_.erase(std::remove_if(cuts_.begin() + 1, cuts_.end() - 1,
                             [&](const Cut& other) { return other.at == cut.at; }),
              cuts_.end() - 1);
}

void Ledger::setEnds(const Slice& ends) {
  for (const Cut& cut : std::exchange(cuts_, {ends.lower, ends.upper})) add(cut);
}

/// A vector's part beyond the cut is at most its uncertainty over its distance. While the squares of those
/// parts sum to less than 1, the span of the pairs on each side hides no vector from the other.
bool Ledger::isClear(const Cut& cut) const {
  double beyond = 0;
  for (const Pair& pair : pairs()) {
    const double distance = std::abs(cut.offsetOf(pair.value, pair.rounding)) - margin_ * pair.rounding;
    beyond += distance > 0 ? squared(pair.uncertainty / distance) : 1;
  }
  return beyond < 1;
}

int Ledger::foundBelow(const Cut& cut) const {
  if (exact_ && isOutermost(cut)) return cut.below == cuts_.back().below ? locked_.size() : 0;
  return static_cast<int>(std::count_if(pairs().begin(), pairs().end(), [&](const Pair& pair) {
    return cut.offsetOf(pair.value, pair.rounding) < 0;
  }));
}

void Ledger::widenMargins() {
  if (remedyFor(Shortfall::contradiction, widenings_++) != Remedy::widenMargins) refuseContradiction();
  inform("counts must keep farther from the pairs");
  margin_ *= marginGrowth;
}

std::vector<Stretch> Ledger::stretches() {
  std::vector<Stretch> result;
  for (int k = 1, lower = 0, foundBefore = 0; k < sizeOf(cuts_); ++k) {
    const Slice slice{cuts_[lower], cuts_[k]};
    if (exact_ && !isOutermost(slice.upper) && !isClear(slice.upper)) continue;
    const int found = foundBelow(slice.upper);
    int missing = slice.count() - (found - std::exchange(foundBefore, found));
    if (!exact_) missing = std::max(missing, 1);
    if (missing < 0) {
      widenMargins();
      cuts_.erase(cuts_.begin() + std::max(lower, 1), cuts_.begin() + std::min(k + 1, sizeOf(cuts_) - 1));
      return stretches();
    }
    const auto covers = [&](Interval range) {
      return range.a <= slice.lower.at && slice.upper.at <= range.b;
    };
    result.push_back({slice, std::any_of(settled_.begin(), settled_.end(), covers) ? 0 : missing});
    lower = k;
  }
  return result;
}

std::vector<Slice> Ledger::completeSlices() {
  std::vector<Slice> complete;
  for (const auto& [slice, missing] : stretches()) {
    if (missing > 0) continue;
    if (complete.empty() || complete.back().upper.at != slice.lower.at) complete.push_back(slice);
    complete.back().upper = slice.upper;
  }
  for (Slice& slice : complete) {
    if (exact_) break;
    // The filter tells only the difference of the counts.
    const int found = foundBelow(slice.upper) - foundBelow(slice.lower);
    slice = {{slice.lower.at > cuts_.front().at ? slice.lower.at : -infinity, 0, 1},
             {slice.upper.at < cuts_.back().at ? slice.upper.at : infinity, 0, 1 + found}};
  }
  return complete;
}

}  // namespace zolo
