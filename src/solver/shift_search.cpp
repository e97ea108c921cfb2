#include "solver/shift_search.h"

#include "certificate/copies.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"
#include "petsc/events.h"
#include "solver/shifts.h"
#include "solver/warm_start.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// A stretch around the target lies on two branches, and is searched on its wider part.
const Deficit& firstToSearch(const std::vector<Deficit>& deficits) {
  const auto width = [&](int k) { return std::abs(deficits[k].far - deficits[k].near); };
  const bool twice = deficits.size() > 1 && deficits[0].near == deficits[1].near &&
                     deficits[0].missing == deficits[1].missing;
  return deficits[twice && width(1) > width(0) ? 1 : 0];
}

Factors factorsFor(Problem& problem, const Plan& plan, const Settings& settings) {
  if (!settings.options.counts(problem.pencil().assembled())) {
    return {settings.owner,
            settings.solver,
            std::make_shared<Teams>(problem.ordered(settings.options), plan.teamsOn(problem.pencil().comm())),
            plan,
            std::nullopt,
            problem.apparentMassRank()};
  }
  InertiaCounter counter = problem.counter(settings.options);
  const auto teams =
      Teams::reusing(counter.teams(), problem.ordered(), plan.teamsOn(problem.pencil().comm()));
  const MassRank rank = counter.massRank();
  return {settings.owner, settings.solver, teams, plan, std::move(counter), rank};
}

}  // namespace

ShiftSearch::ShiftSearch(Problem& problem, const Selection& selection, const Settings& settings,
                         const Plan& plan, const Stage& stage, BV vectors, Route& ran)
    : SelectionSearch(problem.pencil(), selection, settings.tolerance, vectors,
                      stage.certificate == CertificateKind::inertia, ran,
                      plan.polePairs ? plan.sparePairs + productPanel : 0),
      factors_(factorsFor(problem, plan, settings)),
      first_(stage),
      sparePairs_(plan.sparePairs + productPanel),
      width_(plan.blockSize),
      most_(selection.count),
      asked_(selection.count),
      certifies_(settings.options.certificate != EPS_ZOLO_CERTIFICATE_INERTIA &&
                 (!ledger_.exact() || factors_.massRank() == MassRank::full)) {
  if (selection.map.pole && selection.order != Selection::Order::nearest && !selection.branches().empty())
    findHorizon();
}

void ShiftSearch::warmStart(Dense initial, bool exact) {
  if (initial.cols == 0) return;
  if (!exact) {
    store_.guesses = sortIntoPairs(store_.test, std::move(initial), goal({}).slice);
    if (!areNearlyConverged(store_.guesses.pairs)) {
      for (Pair& pair : store_.guesses.pairs) pair.excess = std::max(pair.excess, 2.0);
      return;
    }
    initial = std::move(store_.guesses.vectors);
    initial.cols = ritzVectors(pencil_, initial.columns(0, store_.guesses.size())).cols;
  }
  const Goal any = goal({});
  Refinement refinement(store_, factors_, any, infinity);
  refinement.lock(refinement.extract(std::move(initial), true));
}

std::vector<Interval> ShiftSearch::locate(Dense& guesses) {
  if (cutoff_.hasEnough()) return {};
  const bool warm = locatesByGuesses();
  std::vector<double> values;
  if (warm) {
    values = valuesOf(store_.guesses.pairs);
  } else {
    if (setUp()) return {};
    most_ = std::min(selection_.count, productPanel);
    step();
    most_ = selection_.count;
    for (const Estimate& estimate : shifts_.estimates()) values.push_back(estimate.value);
  }
  // Parts in the null space of B give Ritz values of any size.
  const auto isWild = [&](double value) {
    return factors_.massRank() != MassRank::full &&
           std::abs(value) > widestScaleRatio * pencil_.scales().typical;
  };
  values.erase(std::remove_if(values.begin(), values.end(), isWild), values.end());
  append(values, valuesOf(ledger_.pairs()));
  giveUpOperator();
  findHorizon();
  factors_.releaseFilter();
  std::vector<Interval> intervals =
      zolo::locate(selection_, ledger_, cutoff_, values, sparePairs_, factors_.counter());
  factors_.releaseCounter();
  if (intervals.empty()) return {};
  Subspace open = std::exchange(store_.guesses, {pencil_.layout().allocate(0), {}});
  open.vectors.cols = open.size();
  guesses = warm && store_.locked.size() > 0
                ? sideBySide(pencil_.layout(), store_.locked.copyFrom(0), open.vectors)
                : std::move(open.vectors);
  return intervals;
}

void ShiftSearch::adopt(const Solution& bulk) {
  store_.locked.truncate(0);
  store_.locked.adopt(bulk.pairs, infinity);
  store_.test.coarsenTo(bulk.changes.leastScale, bulk.changes.weightOfZero);
  shifts_.noteEstimates(infinity, {});
}

std::vector<Pair> ShiftSearch::progress() const {
  std::vector<Pair> pairs = SelectionSearch::progress();
  for (const Estimate& estimate : shifts_.estimates()) {
    if (sizeOf(pairs) < selection_.count) pairs.push_back({estimate.value, estimate.error, infinity});
  }
  return pairs;
}

void ShiftSearch::describe(Report& report) const {
  report.certificate = certificate_;
  report.hasInertias = ledger_.exact();
  if (!report.route.empty()) report.route.back().certificate = certificate_;
  report.cuts = ledger_.cuts();
  report.copiesLeft = complete_ && ledger_.exact() ? cutoff_.copiesLeft() : 0;
  report.work += factors_.work();
}

Solution ShiftSearch::solution() {
  factors_.releaseFilter();
  Solution solution = SelectionSearch::solution();
  solution.changes.infinite = infinite_;
  return solution;
}

bool ShiftSearch::isComplete() {
  while (!complete_) {
    makeRoomForStrays();
    const std::vector<Deficit> deficits = cutoff_.deficits();
    if (deficits.empty()) {
      if (ledger_.exact()) count(cutoff_.countsForCopies());
      complete_ = !ledger_.exact() || !cutoff_.hasEnough() || !mendOrderAtCut();
      continue;
    }
    const Deficit* promising = shifts_.mostPromising(deficits);
    open_ = promising != nullptr ? *promising : firstToSearch(deficits);
    if (shift_ || isFresh() || !ledger_.exact()) return false;
    const std::optional<Cut> cut =
        promising != nullptr ? std::nullopt : cutoff_.nextCount(deficits, shifts_.bestEstimate(), width_);
    if (!cut && !needsHorizon(promising)) return false;
    cut ? count({*cut}) : findHorizon();
  }
  return true;
}

Search::Readiness ShiftSearch::setUpOperator() {
  if (shift_) return spent_ ? Readiness::spent : Readiness::ready;
  constexpr int mostBlindShifts = 200;  // bisection reaches rounding from anywhere in fewer
  const double shift =
      factorize(isFresh() || !ledger_.exact() ? shifts_.first(first_.stretch.a) : shifts_.next(open_));
  if (shifts_.seesWanted(shift, open_) || ++blindShifts_ > mostBlindShifts) shift_ = shift;
  return Readiness::askLedgerAgain;  // its count may be all that was missing
}

void ShiftSearch::apply(Remedy remedy) {
  if (remedy == Remedy::sharpen) factors_.inner().refine();
  if (remedy == Remedy::moveOperator) giveUpOperator();
  if (remedy == Remedy::moveOperator && !ledger_.exact() && !first_.lastResort) spent_ = true;
  if (remedy == Remedy::widenBlock)
    width_ = std::max(width_, std::min({2 * width_, widestBlock, selection_.count + 1}));
}

PassResult ShiftSearch::pass(const Effort& effort) {
  const LockedPairs& locked = store_.locked;
  const int before = locked.size(), width = std::clamp(width_, 1, std::max(pencil_.size() - before, 1));
  const double shift = *shift_, keyBefore = cutoff_.innerKey();
  const Goal sought = goal(effort);
  const auto rank = [&](const std::vector<double>& thetas) {
    Ranking ranking = shifts_.rank(factors_.inner().function(), thetas);
    if (most_ < selection_.count && ranking.wanted >= most_) ranking = {ranking.order, most_};
    ranking.needed = ranking.wanted;
    ranking.spare = width;
    ranking.band = bandFor(thetas, ranking);
    return ranking;
  };
  const bool restarts = first_.mostWidth == 0;
  const Reorthogonalization kind = std::isfinite(shift) ? Reorthogonalization::delayed
                                   : restarts           ? Reorthogonalization::full
                                                        : Reorthogonalization::partial;
  PassResult result = krylov_.pass(sought, {{width, Step::realPole},
                                            2 * width,
                                            std::max(lanczosBasis(sought.missing, width), first_.mostWidth),
                                            rank,
                                            kind,
                                            restarts});
  shifts_.noteEstimates(shift, result.open, store_.guesses.pairs);
  blindShifts_ = 0;
  const auto nearer = [&](const Pair& pair) { return selection_.key(pair.value) < keyBefore; };
  const bool gained = locked.size() > before;
  const bool onlyCopies =
      gained && std::none_of(locked.pairs().begin() + before, locked.pairs().end(), nearer);
  if (onlyCopies) cutoff_.noteOnlyCopies();
  if (result.proof) enter(*result.proof);
  if (!ledger_.exact()) judgeWithoutCounts(result, gained, onlyCopies);
  spent_ = spent_ || (!restarts && result.shortfall == Shortfall::outOfReach);
  const bool done =
      ledger_.exact() && result.exhausted && (!gained || (cutoff_.hasEnough() && !result.crowded));
  // Without an inverse nothing has been tried against the errors yet.
  const bool inaccurate =
      result.shortfall == Shortfall::inaccurate && (std::isfinite(shift) || !ledger_.exact());
  inaccurate_ = inaccurate_ || inaccurate;
  if (!inaccurate && (done || (!gained && !result.missing) || result.shortfall == Shortfall::inaccurate))
    result.shortfall = Shortfall::outOfReach;
  return result;
}

std::optional<Interval> ShiftSearch::bandFor(const std::vector<double>& thetas, const Ranking& ranking) {
  if (!certifies_ || most_ < selection_.count) return std::nullopt;
  const Operator& function = factors_.inner().function();
  std::vector<double> keys;
  for (const Pair& pair : ledger_.pairs()) keys.push_back(selection_.key(pair.value));
  for (int k = 0; k < ranking.wanted; ++k)
    keys.push_back(selection_.key(function.eigenvalueAt(thetas[ranking.order[k]])));
  if (sizeOf(keys) < selection_.count) return std::nullopt;
  std::sort(keys.begin(), keys.end());
  Interval band{-infinity, infinity};
  const std::vector<Interval> pieces = selection_.within(keys[selection_.count - 1]);
  if (function.isProduct()) {
    const auto [least, most] = std::minmax_element(thetas.begin(), thetas.end());
    for (const auto& [a, b] : pieces) {
      const bool low = a / 2 + b / 2 < *least / 2 + *most / 2;
      band = low ? Interval{std::max(band.a, b), band.b} : Interval{band.a, std::min(band.b, a)};
    }
    return band;
  }
  if (pieces.empty()) return std::nullopt;
  // No band can reach infinity. The inertia at the shift must answer for such a side.
  const double lowest = pieces.front().a, highest = pieces.back().b;
  const std::optional<int> below = factors_.inner().eigenvaluesBelow();
  if (lowest < function.shift() && std::isfinite(lowest) && below != 0) band.a = function.valueAt(lowest);
  if (highest > function.shift() && std::isfinite(highest) && below != pencil_.size())
    band.b = function.valueAt(highest);
  return band;
}

void ShiftSearch::enter(const Proof& proof) {
  const Operator& function = factors_.inner().function();
  const std::optional<int> below = factors_.inner().eigenvaluesBelow();
  const auto [a, b] = proof.band;
  const double shift = function.shift();
  // Each range has an anchor, at which the count is known.
  const Cut front = ledger_.cuts().front(), back = ledger_.cuts().back(), pole{shift, 0, below.value_or(0)};
  std::vector<std::pair<Interval, Cut>> ranges{{{-infinity, a}, front}, {{b, infinity}, back}};
  if (!function.isProduct()) {
    ranges = {{{std::isfinite(a) ? function.eigenvalueAt(a)
                : below == 0     ? -infinity
                                 : shift,
                std::isfinite(b)          ? function.eigenvalueAt(b)
                : below == pencil_.size() ? infinity
                                          : shift},
               pole}};
    if (ledger_.exact() && below != 0 && below != pencil_.size() && !ledger_.isClear(pole)) return;
  }
  const bool sound = proof.sound && factors_.knowsNullSpaceOfMass();
  if (!sound && (ledger_.exact() || !first_.lastResort)) return;
  for (const auto& [range, anchor] : ranges) {
    for (const double end : {range.a, range.b}) {
      const auto isBefore = [&](const Pair& pair) { return pair.value < end; };
      const auto found = std::count_if(ledger_.pairs().begin(), ledger_.pairs().end(), isBefore);
      ledger_.add(
          {end, 0,
           ledger_.exact() ? anchor.below + static_cast<int>(found) - ledger_.foundBelow(anchor) : 0});
    }
    if (!ledger_.exact()) ledger_.settle(range);
  }
  certificate_ =
      sound && certificate_ != CertificateKind::none ? CertificateKind::filter : CertificateKind::none;
}

void ShiftSearch::judgeWithoutCounts(PassResult& result, bool gained, bool onlyCopies) {
  constexpr int mostPassesOfCopies = 4;  // the block has then been doubled three times
  result.crowded = result.missing;
  passesOfCopies_ += onlyCopies ? 1 : 0;
  if (store_.locked.size() == pencil_.size()) return ledger_.settle({-infinity, infinity});
  const bool idle =
      result.exhausted && ((!gained && !result.missing) || passesOfCopies_ > mostPassesOfCopies);
  if (!idle || cutoff_.deficits().empty()) return;
  spent_ = !first_.lastResort;
  if (spent_) return;
  certificate_ = CertificateKind::none;
  ledger_.settle({-infinity, infinity});
}

double ShiftSearch::wantedScale() {
  double low = store_.test.smallestScale(), high = pencil_.scales().typical;
  for (const Pair& pair : ledger_.pairs()) {
    if (selection_.key(pair.value) < selection_.key(0)) low = std::max(low, std::abs(pair.value));
  }
  // In whatever order, the wanted cannot all lie in a range that holds fewer.
  while (ledger_.exact() && high > widestScaleRatio * low) {
    giveUpOperator();
    factors_.releaseFilter();
    const double middle = std::sqrt(low) * std::sqrt(high);
    std::vector<Cut> range{{-middle, 1}, {middle, -1}};
    factors_.counter().count(range);
    (range[1].below - range[0].below < selection_.count ? low : high) = middle;
  }
  return low;
}

Goal ShiftSearch::goal(Effort effort) const {
  if (reopenings_ > 0) effort.tightening *= reopenedTightening;
  Goal goal{std::min(most_, pencil_.size() - store_.locked.size()), effort};
  goal.admissible = finite();
  return goal;
}

/// Returns the shift, which is moved if it hits an eigenvalue.
double ShiftSearch::factorize(double shift) {
  // The solves may have this many times the backward error that the residuals can bear. Corrections remove
  // that much, for fewer solves than refining them all.
  constexpr double correctable = 1e3;
  factors_.releaseCounter();
  const double near = std::isinf(shift) ? pencil_.scales().largest : shift;
  const double accuracy =
      (ledger_.exact() && !inaccurate_ ? correctable : 1) * store_.test.solveAccuracy({{near}, {near}});
  for (int tried = 0; !factors_.filter().setShift(shift, accuracy); ++tried) {
    if (remedyFor(Shortfall::singularShift, tried) != Remedy::nudgeShift) refuseSingularShifts(shift);
    shift = shifts_.beside(shift);
  }
  if (const std::optional<int> below = factors_.inner().eigenvaluesBelow()) {
    inform(format("%d eigenvalues lie below the shift %.17g", *below, shift));
    ledger_.add({shift, 0, *below});
  }
  record(ran_, shiftStageAt(shift, first_.certificate));
  hasFactorized_ = true;
  return shift;
}

void ShiftSearch::count(const std::vector<Cut>& cuts) {
  if (cuts.empty()) return;
  giveUpOperator();
  std::vector<Cut> direct;
  for (const Cut& cut : cuts) {
    if (!countFromAfar(factors_, ledger_, cutoff_, store_.test.tolerance(), shifts_.estimates(), cut.at))
      direct.push_back(cut);
  }
  factors_.releaseFilter();
  factors_.counter().count(direct);
  for (const Cut& cut : direct) ledger_.add(cut);
}

/// The search reaches a little beyond the ends of the region, and what it finds there will not be returned.
void ShiftSearch::makeRoomForStrays() {
  const auto isStray = [&](const Pair& pair) {
    return selection_.branchOf(pair.value) != nullptr &&
           selection_.excludes(pair.value, pair.rounding, pair.uncertainty);
  };
  const int count = asked_ + spare_ +
                    static_cast<int>(std::count_if(ledger_.pairs().begin(), ledger_.pairs().end(), isStray));
  most_ += count - std::exchange(selection_.count, count);
}

/// True if the order of the last pairs is in doubt, and a remedy has reopened the search.
bool ShiftSearch::mendOrderAtCut() {
  const double lastAsked = ledger_.pairs()[cutoff_.order()[selection_.count - spare_ - 1]].value;
  if (isBesideStiffPair(lastAsked, ledger_.pairs(), store_.test)) {
    if (cutoff_.copiesLeft() == cutoff_.spareCopies()) return false;
    giveUpOperator();
    factors_.releaseFilter();
    const int hidden = countHiddenPairs(lastAsked, selection_, ledger_, store_.locked, factors_.counter());
    if (hidden <= 0) return false;
    inform(format("%d sharper eigenvalues lie within the rounding of the last", hidden));
    if (selection_.count + hidden > ledger_.cuts().back().below - ledger_.cuts().front().below ||
        remedyFor(Shortfall::hiddenPairs, spare_) != Remedy::seekMorePairs)
      refuseOrder(selection_.map.toUser(lastAsked));
    spare_ += hidden;
    return true;
  }
  if (!hasVagueCopies(cutoff_, store_.test.tolerance())) return false;
  const double last = cutoff_.last().value, inner = cutoff_.innerKey(), error = cutoff_.errorOfLast();
  if (remedyFor(Shortfall::vagueCopies, reopenings_++) != Remedy::reopenCopies) {
    // No sum of errors at rounding level comes near this part of the scale.
    if (error >
        mostRounding * (std::abs(last) + std::max(pencil_.scales().typical, store_.test.leastScale())))
      refuseOrder(selection_.map.toUser(last));
    return false;
  }
  inform("the last pairs are too vague to be told from their copies");
  store_.locked.keepIf([&](int j) { return selection_.key(ledger_.pairs()[j].value) < inner; });
  shifts_.noteEstimates(infinity, {{last, copiesMargin * error}});
  giveUpOperator();
  return true;
}

/// Whether what seems to be missing may be infinite eigenvalues of a singular B.
bool ShiftSearch::needsHorizon(const Deficit* promising) const {
  // Parts in the null space of B give Ritz values of any size.
  const std::optional<Estimate> best = shifts_.bestEstimate();
  const bool wild = best && (best->value < finite().a || best->value > finite().b);
  return !horizonKnown_ && factors_.massRank() != MassRank::full &&
         (promising == nullptr || inaccurate_ || wild) &&
         (std::isinf(open_.near) || std::isinf(open_.far) || !cutoff_.hasEnough() || inaccurate_);
}

/// Where eigenvalues are known not to be infinite ones.
Interval ShiftSearch::finite() const {
  if (factors_.massRank() == MassRank::full || !ledger_.exact()) return {-infinity, infinity};
  const double safe = widestScaleRatio * pencil_.scales().typical;
  return horizonKnown_ ? Interval{ledger_.cuts().front().at, ledger_.cuts().back().at}
                       : Interval{-safe, safe};
}

void ShiftSearch::findHorizon() {
  if (std::exchange(horizonKnown_, true)) return;
  if (selection_.map.pole) count({{-selection_.map.horizon}, {selection_.map.horizon}});
  if (factors_.massRank() == MassRank::full) return;
  factors_.releaseFilter();
  const Slice ends = countEnds(factors_.counter(), {-infinity, infinity});
  ledger_.setEnds(ends);
  infinite_ = beyondHorizons(factors_.counter(), ends);
  inaccurate_ = false;
  store_.locked.keepIf([&](int j) {
    return ends.lower.at < ledger_.pairs()[j].value && ledger_.pairs()[j].value < ends.upper.at;
  });
}

}  // namespace zolo
