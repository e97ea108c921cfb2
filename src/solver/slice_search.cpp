#include "solver/slice_search.h"

#include "petsc/events.h"
#include "plan/planner.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

bool holdSameEigenvalues(const Slice& x, const Slice& y) {
  return x.lower.below == y.lower.below && x.upper.below == y.upper.below;
}

}  // namespace

SliceSearch::SliceSearch(const SlicedInterval& sliced, int partition,
                         const std::shared_ptr<const Teams>& teams, const Settings& settings, OwnedBV vectors,
                         WarmStart warmStart, Route& ran)
    : Search(teams->whole()->pencil(), settings.tolerance, std::move(vectors),
             sliced.counted() ? stretchOf(sliced.whole, sliced.shares, partition).count() : 0,
             {{-infinity}, {infinity, 0, teams->whole()->pencil().size()}}, sliced.counted(), ran),
      sliced_(sliced),
      plan_(sliced.plan),
      options_(settings.options),
      factors_(settings.owner, settings.solver, teams, plan_,
               sliced.counted()
                   ? std::optional(InertiaCounter(teams, plan_.supernodalCounts(), sliced.massRank))
                   : std::nullopt,
               sliced.massRank),
      enclosure_(ledger_, stretchOf(sliced.whole, sliced.shares, partition)),
      extraction_((options_.usesFilter() ? createFilterExtraction : createKrylovExtraction)(store_, factors_,
                                                                                            plan_, options_)),
      warmStart_(std::move(warmStart)),
      gaps_(sliced.single() ? options_.gaps : std::nullopt) {
  const Slice stretch = stretchOf(sliced.whole, sliced.shares, partition);
  store_.test.noteMagnitude(warmStart_.largestWanted());
  ledger_.add(stretch.lower);
  ledger_.add(stretch.upper);
  addSlices(sliced.shares[partition]);
  if (sliced.shares[partition].empty()) ledger_.settle({-infinity, infinity});
  for (const std::vector<Slice>& share : sliced.shares) {
    for (const Slice& slice : share)
      store_.test.noteMagnitude(ledger_.exact() ? slice.smallestMagnitude() : 0);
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
  if (ledger_.exact())
    return {slice.lower, slice.upper, slice.lower.below == 0, slice.upper.below == pencil_.size()};
  const auto [a, b] = sliced_.stage.stretch;
  return {slice.lower, slice.upper, a < slice.lower.at && slice.lower.at <= sliced_.whole.lower.at,
          b > slice.upper.at && slice.upper.at >= sliced_.whole.upper.at};
}

InertiaCounter& SliceSearch::counter() {
  if (!plan_.countsBesideOperator) {
    factors_.releaseFilter();
    served_.reset();
  }
  return factors_.counter();
}

bool SliceSearch::isComplete() {
  std::optional<Stretch> open;
  while ((open = enclosure_.firstIncomplete())) {
    const std::optional<Cut> cut = enclosure_.nextCount(open->slice);
    if (!cut) break;
    ledger_.add(counter().countAt(cut->at, cut->slack));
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

Search::Readiness SliceSearch::setUpOperator() {
  const Slice& slice = open_.slice;
  if (store_.locked.size() > sliced_.stage.mostPairs) return Readiness::spent;
  if (served_ && holdSameEigenvalues(*served_, slice) &&
      (ledger_.exact() || served_->lower.at == slice.lower.at)) {
    if (!spent_) return Readiness::ready;
    // Counts cut better than guesses, and a narrower peak needs a higher degree.
    if (!sliced_.stage.lastResort && (!plan_.spectrum || slice.count() <= 1)) return Readiness::spent;
    served_.reset();
    if (!std::exchange(gaps_, std::nullopt)) {
      splitSlice();
      return Readiness::askLedgerAgain;
    }
    inform("the given gaps seem wrong; choosing others");
  }
  passes_ = 0;
  keepNearbyGuesses();
  if (warmStart_.supply(store_, factors_, goal({}))) return Readiness::askLedgerAgain;
  inform(format("slice [%.12g, %.12g] with %d eigenvalues", slice.lower.at, slice.upper.at, slice.count()));
  const Stage stage = planSlice(plan_, options_, sliced_.stage.certificate, slice, pencil_.scales().typical,
                                factors_.massRank(), gaps_ || slice.lower.below < tried_);
  if (stage.op == OperatorKind::realPole || stage.extraction == ExtractionKind::power)
    tried_ = slice.upper.below;
  if (!plan_.countsBesideOperator) factors_.releaseCounter();
  extraction_->setUp(stage, slice, gaps_);
  record(ran_, stage);
  served_ = slice;
  spent_ = false;
  return Readiness::ready;
}

void SliceSearch::apply(Remedy remedy) {
  if (remedy == Remedy::sharpen) factors_.inner().refine();
  if (remedy == Remedy::moveOperator) spent_ = true;
}

/// Those above the slice are a head start on the slices to come, unless their rounding would swamp its own.
void SliceSearch::keepNearbyGuesses() {
  const Slice& slice = open_.slice;
  const double highest =
      std::min(ends().upper.at, slice.upper.at + widestScaleRatio * slice.largestMagnitude());
  Subspace& guesses = store_.guesses;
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
  InertiaCounter& counter = this->counter();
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
    for (const Slice& part : parts) store_.test.noteMagnitude(part.smallestMagnitude());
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
  const Scales& scales = pencil_.scales();
  Goal goal{open_.missing, effort, slice, windowOf(slice), passes_};
  if (reopenings_ > 0) goal.effort.tightening *= reopenedTightening;
  if (!ledger_.exact())
    goal.missing = goal.window.count(store_.guesses, false) + plan_.blockSize * (1 + passes_);
  goal.certifies = !ledger_.exact() || (sliced_.single() && holdSameEigenvalues(slice, sliced_.whole) &&
                                        factors_.massRank() == MassRank::full &&
                                        options_.certificate == EPS_ZOLO_CERTIFICATE_AUTO && !slice.cluster);
  // The operator passes a little more than the slice. Pairs from there that are found again only matter once
  // a pass has failed, and deflating them would slow down the first.
  const auto [a, b] = resolvedEnds(slice, scales);
  const double margin = 2 * widestFilterMargin * (b - a), start = passes_ > 0 ? a - margin : slice.lower.at;
  const std::vector<Pair>& pairs = store_.locked.pairs();
  const auto first = std::find_if(pairs.begin(), pairs.end(), [&](const Pair& pair) {
    return goal.window.contains(pair) || pair.value >= start;
  });
  goal.firstDeflated = static_cast<int>(first - pairs.begin());
  goal.admissible = {std::min(ends().lower.at, a) - margin, std::max(ends().upper.at, b) + margin};
  goal.request = windowOf(ends());
  if (!ledger_.exact() && goal.request.openBelow) goal.admissible.a = -infinity;
  if (!ledger_.exact() && goal.request.openAbove) goal.admissible.b = infinity;
  return goal;
}

PassResult SliceSearch::pass(const Effort& effort) {
  Goal sought = goal(effort);
  // No filter damps the rounding errors, which only shrink with the distance.
  const double rounding = roundingUnit * (pencil_.scales().typical + sought.slice.largestMagnitude());
  if (!warmStart_.hasLocked())
    sought.reach = std::max(extraction_->reach(sought.slice), rounding / loosestOverlap);
  const int before = store_.locked.count(sought.window);
  PassResult result = extraction_->pass(sought);
  ++passes_;
  ++idlePasses_;
  if (!ledger_.exact()) settleByFilter(result, store_.locked.count(sought.window) > before);
  if (ledger_.exact() && result.proof && result.proof->sound) certificate_ = CertificateKind::filter;
  return result;
}

bool SliceSearch::hasPairInDoubt() const {
  const Interval interval = sliced_.stage.stretch;
  const Slice enclosure = encloseWithoutCounts(pencil_.scales(), interval);
  return std::any_of(ledger_.pairs().begin(), ledger_.pairs().end(), [&](const Pair& pair) {
    return showsOutside(interval, enclosure, pair.value, pair.rounding, 0) &&
           !showsOutside(interval, enclosure, pair.value, pair.rounding, pair.uncertainty);
  });
}

void SliceSearch::settleByFilter(PassResult& result, bool gained) {
  if (store_.locked.size() == pencil_.size()) return ledger_.settle({-infinity, infinity});
  if (!result.exhausted || result.missing) return;
  if (options_.usesFilter()) {
    // The proof needs the Ritz values of a Krylov pass.
    options_.extraction = EPS_ZOLO_EXTRACTION_KRYLOV;
    extraction_ = createKrylovExtraction(store_, factors_, plan_, options_);
    served_.reset();
    return;
  }
  const Slice& slice = open_.slice;
  bool sound = result.proof && result.proof->sound && factors_.knowsNullSpaceOfMass();
  if (const std::optional<int> negatives = factors_.inner().eigenvaluesBelow(); negatives && sound) {
    const Cut pole{factors_.inner().function().shift()};
    sound = ledger_.isClear(pole) &&
            (std::isfinite(result.proof->band.a) || ledger_.foundBelow(pole) == *negatives);
    const Window window = windowOf(ends());
    if (sound && slice.lower.at == ends().lower.at)
      belowByPole_ = *negatives - store_.locked.count({window.floor, pole, window.openBelow});
  }
  const bool countsFollow = !sliced_.stage.lastResort && !plan_.spectrum;
  if (hasPairInDoubt()) {
    if (!countsFollow && remedyFor(Shortfall::vagueCopies, reopenings_++) == Remedy::reopenCopies) {
      inform("a pair is too vague to tell on which side of an end it lies");
      store_.locked.keepIf([&](int j) {
        const double value = store_.locked.pairs()[j].value;
        return sliced_.stage.stretch.a < value && value < slice.lower.at;
      });
      return;
    }
    sound = sound && !countsFollow;
  }
  if (!sound && countsFollow) result.shortfall = Shortfall::outOfReach;
  // Where nothing can give a proof, a pass that finds nothing new is all that there is to go by.
  if (!sound && (countsFollow || (gained && !result.proof))) return;
  if (!sound) certificate_ = CertificateKind::none;
  ledger_.settle({slice.lower.at, slice.upper.at});
}

std::vector<Pair> SliceSearch::progress() const {
  std::vector<Pair> pairs;
  const Window window = windowOf(ends());
  for (const std::vector<Pair>* some : {&store_.locked.pairs(), &std::as_const(store_.guesses.pairs)}) {
    std::copy_if(some->begin(), some->end(), std::back_inserter(pairs),
                 [&](const Pair& pair) { return window.contains(pair); });
  }
  return pairs;
}

LockedPairs& SliceSearch::trim() {
  LockedPairs& locked = store_.locked;
  locked.keepIf([&, window = windowOf(ends())](int j) { return window.contains(locked.pairs()[j]); });
  locked.sortByValue();
  return locked;
}

}  // namespace zolo
