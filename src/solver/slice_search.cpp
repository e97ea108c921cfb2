#include "solver/slice_search.h"

#include "extraction/refinement.h"
#include "petsc/events.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

bool holdSameEigenvalues(const Slice& x, const Slice& y) {
  return x.lower.below == y.lower.below && x.upper.below == y.upper.below;
}

std::unique_ptr<Extraction> createExtraction(Workspace& workspace, const Plan& plan, const Options& options) {
  const Extraction::Parameters parameters{options.orders,   plan.firstBlock, plan.realPole,
                                          plan.blockSize,   plan.basisLimit, options.basisSize,
                                          options.blockSize};
  return plan.byFilter ? createFilterExtraction(workspace, parameters)
                       : createKrylovExtraction(workspace, parameters);
}

}  // namespace

SliceSearch::SliceSearch(Workspace& workspace, const SlicedInterval& sliced, int partition,
                         const Options& options, WarmStart warmStart)
    : Search(workspace),
      ledger_(workspace.locked, {{-infinity}, {infinity, 0, workspace.pencil.size()}}, sliced.counted()),
      enclosure_(ledger_, stretchOf(sliced.whole, sliced.shares, partition)),
      extraction_(createExtraction(workspace, sliced.plan, options)),
      warmStart_(std::move(warmStart)),
      gaps_(sliced.single() ? options.gaps : std::nullopt) {
  const Slice stretch = stretchOf(sliced.whole, sliced.shares, partition);
  ledger_.add(stretch.lower);
  ledger_.add(stretch.upper);
  addSlices(sliced.shares[partition]);
  if (sliced.shares[partition].empty()) ledger_.settle({-infinity, infinity});
  for (const std::vector<Slice>& share : sliced.shares) {
    for (const Slice& slice : share)
      workspace.test.noteMagnitude(ledger_.exact() ? slice.smallestMagnitude() : 0);
  }
}

void SliceSearch::addSlices(const std::vector<Slice>& slices) {
  for (const Slice& slice : slices) {
    ledger_.add(slice.lower);
    ledger_.add(slice.upper);
    if (slice.cluster) clusters_.push_back(slice);
  }
}

Window SliceSearch::windowOf(const Slice& slice) const {
  return {slice.lower, slice.upper, ledger_.exact() && slice.lower.below == 0,
          ledger_.exact() && slice.upper.below == workspace_.pencil.size()};
}

bool SliceSearch::isComplete() {
  std::optional<Stretch> open;
  while ((open = enclosure_.firstIncomplete())) {
    const std::optional<Cut> cut = enclosure_.nextCount(open->slice);
    if (!cut) break;
    ledger_.add(workspace_.counter->countAt(cut->at, cut->slack));
  }
  if (begun_ && (!open || open->slice.lower.at >= begun_->at) &&
      (finished_.empty() || begun_->at > finished_.back().at)) {
    finished_.push_back(*begun_);
    idlePasses_ = 0;
    gaps_.reset();
  }
  if (!open) return true;
  open_ = *open;
  for (const Slice& cluster : clusters_) {
    if (cluster.lower.at == open_.slice.lower.at && cluster.upper.at == open_.slice.upper.at)
      open_.slice = cluster;
  }
  begun_ = open_.slice.upper;
  return false;
}

bool SliceSearch::setUpOperator() {
  const Slice& slice = open_.slice;
  if (served_ && holdSameEigenvalues(*served_, slice) &&
      (ledger_.exact() || served_->lower.at == slice.lower.at)) {
    if (!spent_) return true;
    served_.reset();
    if (!std::exchange(gaps_, std::nullopt)) {
      splitSlice();
      return false;
    }
    inform("the given gaps seem wrong; choosing others");
  }
  passes_ = 0;
  keepNearbyGuesses();
  if (warmStart_.supply(workspace_, goal({}))) return false;
  inform(format("slice [%.12g, %.12g] with %d eigenvalues", slice.lower.at, slice.upper.at, slice.count()));
  extraction_->setUp(slice, gaps_);
  served_ = slice;
  spent_ = false;
  return true;
}

/// Those above the slice are a head start on the slices to come, unless their rounding would swamp its own.
void SliceSearch::keepNearbyGuesses() {
  const Slice& slice = open_.slice;
  const double highest =
      std::min(ends().upper.at, slice.upper.at + widestScaleRatio * slice.largestMagnitude());
  Subspace& guesses = workspace_.guesses;
  guesses.vectors.cols = guesses.moveToFront([&, window = windowOf(slice)](const Pair& pair) {
    return window.contains(pair) || (slice.lower.at <= pair.value && pair.value <= highest);
  });
  guesses.pairs.resize(guesses.vectors.cols);
}

/// Each part gets another G, which also removes errors along eigenvectors where the old one had the same
/// value.
void SliceSearch::splitSlice() {
  const Slice slice = open_.slice;
  if (!ledger_.exact()) {
    inform("splitting the slice in half");
    return ledger_.add(
        {slice.lower.at + (0.5 + offCentre) * slice.width(), 0, slice.lower.below + slice.count() / 2});
  }
  InertiaCounter& counter = *workspace_.counter;
  for (const Cut& end : {slice.lower, slice.upper}) {
    const Cut wider = std::abs(end.slack) == 1 ? withoutSlack(counter, end, slice.width()) : end;
    if (wider.at == end.at) continue;
    inform("an eigenvalue that was counted lies beyond the slice; widening it");
    ledger_.remove(end);
    return ledger_.add(wider);
  }
  const std::vector<Slice> parts = split(counter, slice);
  if (parts.size() > 1 ? ledger_.isClear(parts.front().upper) : parts.front().width() < slice.width()) {
    inform("splitting the slice by counts");
    for (const Slice& part : parts) workspace_.test.noteMagnitude(part.smallestMagnitude());
    return addSlices(parts);
  }
  inform("the slice is too narrow to split, or its pairs too vague; looking just beyond it");
  ledger_.remove(slice.lower);
  ledger_.remove(slice.upper);
  ledger_.add(counter.countAt(slice.lower.at - marginGrowth * slice.width(), -1));
  ledger_.add(counter.countAt(slice.upper.at + marginGrowth * slice.width(), 1));
}

Goal SliceSearch::goal(const Effort& effort) const {
  const Slice& slice = open_.slice;
  const Scales& scales = workspace_.pencil.scales();
  Goal goal{open_.missing, effort, slice, windowOf(slice), passes_};
  if (!ledger_.exact())
    goal.missing = std::max(goal.missing, goal.window.count(workspace_.guesses, false) + 1);
  // The operator passes a little more than the slice. Pairs from there that are found again only matter once
  // a pass has failed, and deflating them would slow down the first.
  const auto [a, b] = resolvedEnds(slice, scales);
  const double margin = 2 * widestFilterMargin * (b - a), start = passes_ > 0 ? a - margin : slice.lower.at;
  const std::vector<Pair>& pairs = workspace_.locked.pairs();
  const auto first = std::find_if(pairs.begin(), pairs.end(), [&](const Pair& pair) {
    return goal.window.contains(pair) || pair.value >= start;
  });
  goal.firstDeflated = static_cast<int>(first - pairs.begin());
  goal.admissible = {std::min(ends().lower.at, a) - margin, std::max(ends().upper.at, b) + margin};
  goal.request = windowOf(ends());
  return goal;
}

PassResult SliceSearch::pass(const Effort& effort) {
  Goal sought = goal(effort);
  // No filter damps the rounding errors, which only shrink with the distance.
  const double rounding =
      roundingUnit * (workspace_.pencil.scales().typical + sought.slice.largestMagnitude());
  if (!warmStart_.hasLocked())
    sought.reach = std::max(extraction_->reach(sought.slice), rounding / loosestOverlap);
  const int before = workspace_.locked.count(sought.window);
  const PassResult result = extraction_->pass(sought);
  ++passes_;
  ++idlePasses_;
  // Without inertia, a pass from fresh vectors that finds nothing new stands in for the count.
  if (!ledger_.exact() && result.exhausted && workspace_.locked.count(sought.window) == before)
    ledger_.settle({sought.slice.lower.at, sought.slice.upper.at});
  return result;
}

std::vector<Pair> SliceSearch::progress() const {
  std::vector<Pair> pairs;
  const Window window = windowOf(ends());
  for (const std::vector<Pair>* some :
       {&workspace_.locked.pairs(), &std::as_const(workspace_.guesses.pairs)}) {
    std::copy_if(some->begin(), some->end(), std::back_inserter(pairs),
                 [&](const Pair& pair) { return window.contains(pair); });
  }
  return pairs;
}

void SliceSearch::trim() {
  LockedPairs& locked = workspace_.locked;
  locked.keepIf([&, window = windowOf(ends())](int j) { return window.contains(locked.pairs()[j]); });
  locked.sortByValue();
}

}  // namespace zolo
