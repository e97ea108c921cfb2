// Solve first, certify afterwards: passes at a real shift find the pairs, and a count beyond the last shows
// that none is missing.
#include "solver/selection.h"

#include "certificate/copies.h"
#include "extraction/krylov.h"
#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"
#include "petsc/events.h"
#include "solver/interval.h"
#include "solver/locate.h"
#include "solver/search.h"
#include "solver/shifts.h"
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

class ShiftSearch : public Search {
 public:
  ShiftSearch(Workspace& workspace, const Selection& selection, int width)
      : Search(workspace),
        pencil_(workspace.pencil),
        locked_(workspace.locked),
        selection_(selection),
        ledger_(locked_, {{pencil_.scales().lowest}, {pencil_.scales().highest, 0, pencil_.size()}},
                workspace.counter.has_value()),
        cutoff_(ledger_, selection_),
        shifts_(selection_, ledger_, cutoff_, pencil_, workspace.massRank),
        width_(width),
        most_(selection.count),
        asked_(selection.count) {
    if (selection.map.pole && selection.order != Selection::Order::nearest && !selection.branches().empty())
      findHorizon();
  }

  void warmStart(Dense initial) {
    if (initial.cols == 0) return;
    initial.cols = ritzVectors(pencil_, initial).cols;
    const Goal any = goal({});
    Refinement refinement(workspace_, any, infinity);
    refinement.lock(refinement.extract(std::move(initial)));
  }

  /// Intervals that hold most of the selection, from a pass for its first few pairs; none if enough are
  /// known.
  std::vector<Interval> locate() {
    if (cutoff_.hasEnough() || !setUp()) return {};
    most_ = std::min(selection_.count, productPanel);
    step();
    most_ = selection_.count;
    giveUpOperator();
    findHorizon();
    workspace_.releaseFilter();
    std::vector<Interval> intervals =
        zolo::locate(selection_, ledger_, cutoff_, shifts_.bestEstimate(), *workspace_.counter);
    workspace_.counter->release();
    return intervals;
  }

  /// Takes the pairs of those intervals in place of its own.
  void adopt(const std::vector<Pair>& pairs) {
    locked_.truncate(0);
    locked_.adopt(pairs, infinity);
    shifts_.noteEstimates(infinity, {});
  }

  /// The wanted pairs so far, and then the best estimates.
  [[nodiscard]] std::vector<Pair> progress() const {
    std::vector<Pair> pairs;
    for (const int j : cutoff_.order()) pairs.push_back(locked_.pairs()[j]);
    for (const Estimate& estimate : shifts_.estimates())
      pairs.push_back({estimate.value, estimate.error, infinity});
    pairs.resize(std::min(sizeOf(pairs), selection_.count));
    return pairs;
  }

  void describe(Report& report) const {
    report.certified = ledger_.exact();
    report.cuts = ledger_.cuts();
    report.shifts = factorized_;
    report.copiesLeft = complete_ && ledger_.exact() ? cutoff_.copiesLeft() : 0;
  }

  [[nodiscard]] Evidence evidence() {
    Evidence evidence{ledger_.completeSlices()};
    for (const Cut& end : {ledger_.cuts().front(), ledger_.cuts().back()})
      evidence.complete.push_back({end, end});
    return evidence;
  }

  /// See beyondHorizons.
  [[nodiscard]] const std::vector<Slice>& infinite() const { return infinite_; }

 private:
  bool isComplete() override {
    while (!complete_) {
      makeRoomForStrays();
      const std::vector<Deficit> deficits = cutoff_.deficits();
      if (deficits.empty()) {
        if (ledger_.exact()) count(cutoff_.countsForCopies());
        complete_ = !ledger_.exact() || !cutoff_.hasEnough() ||
                    !(lastIsStiff() ? seekSharperPairs() : reopenVagueCopies());
        continue;
      }
      const Deficit* promising = shifts_.mostPromising(deficits);
      open_ = promising != nullptr ? *promising : firstToSearch(deficits);
      if (shift_ || isFresh() || !ledger_.exact()) return false;
      if (const std::optional<Cut> cut = promising != nullptr
                                             ? std::nullopt
                                             : cutoff_.nextCount(deficits, shifts_.bestEstimate(), width_)) {
        count({*cut});
      } else if (!horizonKnown_ && (promising == nullptr || inaccurate_ || bestEstimateIsWild()) &&
                 mayBeInfinite(open_)) {
        findHorizon();
      } else {
        return false;
      }
    }
    return true;
  }

  bool setUpOperator() override {
    if (shift_) return true;
    constexpr int mostBlindShifts = 200;  // bisection reaches rounding from anywhere in fewer
    const double shift = factorize(isFresh() || !ledger_.exact() ? shifts_.first() : shifts_.next(open_));
    if (shifts_.seesWanted(shift, open_) || ++blindShifts_ > mostBlindShifts) shift_ = shift;
    return false;  // its count may be all that was missing
  }

  /// Without inertia, nothing tells where else to look.
  void giveUpOperator() override {
    if (ledger_.exact()) shift_.reset();
  }

  PassResult pass(const Effort& effort) override {
    const int before = locked_.size(), room = pencil_.size() - before;
    const double shift = *shift_, keyBefore = cutoff_.innerKey();
    const Goal sought = goal(effort);
    const int width = std::clamp(width_, 1, std::max(room, 1));
    const auto rank = [&](const std::vector<double>& thetas) {
      Ranking ranking = shifts_.rank(workspace_.inner().function(), thetas);
      if (most_ < selection_.count && ranking.wanted >= most_) ranking = {ranking.order, most_};
      ranking.needed = ranking.wanted;
      ranking.spare = width;
      return ranking;
    };
    PassResult result =
        krylov_.pass(sought, {{width, Step::realPole},
                              2 * width,
                              lanczosBasis(sought.missing, width),
                              rank,
                              std::isfinite(shift) ? Reorthogonalization::delayed : Reorthogonalization::full,
                              true});
    shifts_.noteEstimates(shift, result.open, workspace_.guesses.pairs);
    blindShifts_ = 0;
    const auto nearer = [&](const Pair& pair) { return selection_.key(pair.value) < keyBefore; };
    const bool gained = locked_.size() > before;
    if (gained && std::none_of(locked_.pairs().begin() + before, locked_.pairs().end(), nearer))
      cutoff_.noteOnlyCopies();
    if (result.saturated)
      width_ = std::max(width_, std::min({2 * width_, widestBlock, selection_.count + 1}));

    const bool done = result.exhausted && (!gained || (cutoff_.hasEnough() && !result.saturated));
    if (!ledger_.exact() && (done || locked_.size() == pencil_.size())) ledger_.settle({-infinity, infinity});
    // Without an inverse nothing has been tried against the errors yet.
    const bool inaccurate =
        result.shortfall == Shortfall::inaccurate && (std::isfinite(shift) || !ledger_.exact());
    inaccurate_ = inaccurate_ || inaccurate;
    if (!inaccurate && (done || !gained || result.shortfall == Shortfall::inaccurate))
      result.shortfall = Shortfall::outOfReach;
    return result;
  }

  double wantedScale() override {
    double low = workspace_.test.smallestScale(), high = pencil_.scales().typical;
    for (const Pair& pair : locked_.pairs()) {
      if (selection_.key(pair.value) < selection_.key(0)) low = std::max(low, std::abs(pair.value));
    }
    // In whatever order, the wanted cannot all lie in a range that holds fewer.
    while (ledger_.exact() && high > widestScaleRatio * low) {
      giveUpOperator();
      workspace_.releaseFilter();
      const double middle = std::sqrt(low) * std::sqrt(high);
      std::vector<Cut> range{{-middle, 1}, {middle, -1}};
      workspace_.counter->count(range);
      (range[1].below - range[0].below < selection_.count ? low : high) = middle;
    }
    return low;
  }

  [[nodiscard]] Goal goal(Effort effort) const {
    effort.tightening *= tightening_;
    Goal goal{std::min(most_, pencil_.size() - locked_.size()), effort};
    goal.admissible = finite();
    return goal;
  }

  /// The search reaches a little beyond the ends of the region, and what it finds there will not be returned.
  void makeRoomForStrays() {
    const auto isStray = [&](const Pair& pair) {
      return selection_.branchOf(pair.value) != nullptr &&
             selection_.excludes(pair.value, pair.rounding, pair.uncertainty);
    };
    const int count =
        asked_ + spare_ +
        static_cast<int>(std::count_if(locked_.pairs().begin(), locked_.pairs().end(), isStray));
    most_ += count - std::exchange(selection_.count, count);
  }

  /// The last pair that will be returned.
  [[nodiscard]] const Pair& lastAsked() const {
    return locked_.pairs()[cutoff_.order()[selection_.count - spare_ - 1]];
  }

  /// Whether it lies within the rounding of a pair, its own included, which shows and is far above that of
  /// other eigenvalues of its size.
  [[nodiscard]] bool lastIsStiff() const {
    const double value = lastAsked().value,
                 sharpest = roundingUnit * (workspace_.test.smallestScale() + std::abs(value)),
                 ordinary =
                     std::max(widestScaleRatio * sharpest, workspace_.test.tolerance() * std::abs(value));
    return std::any_of(locked_.pairs().begin(), locked_.pairs().end(), [&](const Pair& pair) {
      return pair.rounding > ordinary && std::abs(pair.value - value) <= copiesMargin * pair.errorRadius();
    });
  }

  /// That rounding may then span eigenvalues which the entries fix far better, and which are no copies of it.
  /// Counts with a slack tell how many come before it by more than their own rounding. True if some of those
  /// are missing.
  bool seekSharperPairs() {
    if (cutoff_.copiesLeft() == cutoff_.spareCopies()) return false;
    giveUpOperator();
    workspace_.releaseFilter();
    const Cut &front = ledger_.cuts().front(), &back = ledger_.cuts().back();
    const double key = selection_.key(lastAsked().value);
    const std::vector<double> boundary = selection_.boundary(key);
    // The slack points inward at the last value, and outward at the ends of the region.
    const auto countAt = [&](double end, double inward) {
      return workspace_.counter->countAt(
          end, std::count(boundary.begin(), boundary.end(), end) > 0 ? inward : -inward);
    };
    int missing = 0;
    for (const auto& [a, b] : selection_.within(key)) {
      const Window window{a <= front.at ? front : countAt(a, 1), b >= back.at ? back : countAt(b, -1)};
      missing += window.ceiling.below - window.floor.below - locked_.count(window);
    }
    if (missing <= 0) return false;
    inform(format("%d sharper eigenvalues lie within the rounding of the last", missing));
    if (selection_.count + missing > back.below - front.below) refuseOrder(lastAsked());
    spare_ += missing;
    return true;
  }

  [[noreturn]] void refuseOrder(const Pair& last) const {
    throw Error(
        PETSC_ERR_CONV_FAILED,
        format("The eigenvalues near %g cannot be put in order in double precision: the pencil is nearly "
               "singular, or the target nearly a buckling load. Check the supports, or move the target",
               selection_.map.toUser(last.value)));
  }

  /// Where the selection cuts a tight cluster, its members' errors add up. If the sum is beyond the
  /// tolerance, they are found again with smaller ones.
  bool reopenVagueCopies() {
    constexpr double sharpening = 1e-3;  // errors add up over at most a thousand copies
    constexpr double gross = 1e-3;       // of the scale: no sum of errors at rounding level comes near it
    if (cutoff_.copiesLeft() == 0) return false;
    const Pair last = cutoff_.last();
    const double inner = cutoff_.innerKey(), error = cutoff_.errorOfLast();
    if (error <= std::max(workspace_.test.tolerance() * std::abs(last.value), copiesMargin * last.rounding))
      return false;
    if (std::exchange(tightening_, sharpening) < 1) {
      if (error <=
          gross * (std::abs(last.value) + std::max(pencil_.scales().typical, workspace_.test.leastScale())))
        return false;
      refuseOrder(last);
    }
    inform("the last pairs are too vague to be told from their copies");
    locked_.keepIf([&](int j) { return selection_.key(locked_.pairs()[j].value) < inner; });
    shifts_.noteEstimates(infinity, {{last.value, copiesMargin * error}});
    giveUpOperator();
    return true;
  }

  /// Returns the shift, which is moved if it hits an eigenvalue.
  double factorize(double shift) {
    // Over the backward error that the residuals can bear. Corrections remove that much, for fewer solves
    // than refining them all.
    constexpr double correctable = 1e3;
    constexpr int mostNudges = 8;  // the last is 1e-8 of the scale
    if (ledger_.exact()) workspace_.counter->release();
    const double near = std::isinf(shift) ? pencil_.scales().largest : shift;
    const double accuracy =
        (ledger_.exact() && !inaccurate_ ? correctable : 1) * workspace_.test.solveAccuracy({{near}, {near}});
    for (int attempt = 0; !workspace_.filter().setShift(shift, accuracy); ++attempt) {
      if (attempt == mostNudges) refuseSingularShifts(shift);
      shift = shifts_.beside(shift);
    }
    if (const std::optional<int> below = workspace_.inner().eigenvaluesBelow()) {
      inform(format("%d eigenvalues lie below the shift %.17g", *below, shift));
      ledger_.add({shift, 0, *below});
    }
    return factorized_.emplace_back(shift);
  }

  [[nodiscard]] bool isFresh() const { return factorized_.empty() && locked_.size() == 0; }

  void count(const std::vector<Cut>& cuts) {
    if (cuts.empty()) return;
    giveUpOperator();
    std::vector<Cut> direct;
    for (const Cut& cut : cuts) {
      if (!countFromAfar(workspace_, ledger_, cutoff_, shifts_.estimates(), cut.at)) direct.push_back(cut);
    }
    workspace_.releaseFilter();
    workspace_.counter->count(direct);
    for (const Cut& cut : direct) ledger_.add(cut);
  }

  [[nodiscard]] bool mayBeInfinite(const Deficit& deficit) const {
    return workspace_.massRank != MassRank::full &&
           (std::isinf(deficit.near) || std::isinf(deficit.far) || !cutoff_.hasEnough() || inaccurate_);
  }

  /// Parts in the null space of B give Ritz values of any size.
  [[nodiscard]] bool bestEstimateIsWild() const {
    const std::optional<Estimate> best = shifts_.bestEstimate();
    return best && (best->value < finite().a || best->value > finite().b);
  }

  /// Where eigenvalues are known not to be infinite ones.
  [[nodiscard]] Interval finite() const {
    if (workspace_.massRank == MassRank::full || !ledger_.exact()) return {-infinity, infinity};
    const double safe = widestScaleRatio * pencil_.scales().typical;
    return horizonKnown_ ? Interval{ledger_.cuts().front().at, ledger_.cuts().back().at}
                         : Interval{-safe, safe};
  }

  void findHorizon() {
    if (std::exchange(horizonKnown_, true)) return;
    if (selection_.map.pole) count({{-selection_.map.horizon}, {selection_.map.horizon}});
    if (workspace_.massRank == MassRank::full) return;
    workspace_.releaseFilter();
    const Slice ends = countEnds(*workspace_.counter, {-infinity, infinity});
    ledger_.setEnds(ends);
    infinite_ = beyondHorizons(*workspace_.counter, ends);
    inaccurate_ = false;
    locked_.keepIf([&](int j) {
      return ends.lower.at < locked_.pairs()[j].value && locked_.pairs()[j].value < ends.upper.at;
    });
  }

  const Pencil& pencil_;
  LockedPairs& locked_;
  Selection selection_;  ///< its count includes the strays and the spare pairs
  Ledger ledger_;
  Cutoff cutoff_;
  ShiftStrategy shifts_;
  Krylov krylov_{workspace_};
  int width_, most_;  ///< of a block, and the pairs that a pass looks for
  const int asked_;
  int spare_ = 0;  ///< further pairs to find; see seekSharperPairs
  Deficit open_{};
  std::optional<double> shift_;  ///< of the operator in hand
  std::vector<double> factorized_;
  std::vector<Slice> infinite_;
  int blindShifts_ = 0;    ///< since the last pass, that only served as counts
  double tightening_ = 1;  ///< see reopenVagueCopies
  bool inaccurate_ = false, horizonKnown_ = false, complete_ = false;
};

class SelectionSolve : public PreparedSolve {
 public:
  SelectionSolve(Problem& problem, Selection selection, Settings settings, Dense initial, BV vectors)
      : problem_(problem),
        selection_(std::move(selection)),
        settings_(std::move(settings)),
        counted_(!problem.solvesIteratively(settings_.options)),
        plan_(planSelection(*problem.ordered(counted_), settings_.options,
                            std::min(selection_.count, problem.pencil().size()))),
        workspace_(createWorkspace(vectors)),
        search_(workspace_, selection_, plan_.blockSize) {
    search_.warmStart(std::move(initial));
    search_.setUp();
  }

  [[nodiscard]] Report report() const override {
    Report report = bulk_.value_or(Report{plan_});
    report.ranks = workspace_.pencil.comm().size();
    report.count = std::min(selection_.count, workspace_.pencil.size());
    report.work += workspace_.work();
    search_.describe(report);
    return report;
  }

  Solution solve(const Monitor& monitor) override {
    int passes = 0;
    const auto proceed = [&](bool complete) {
      return monitor.proceed({search_.progress(), selection_.count, counted_, complete, 1, ++passes});
    };
    const bool finished = (!plan_.polePairs || solveAsIntervals(monitor, proceed)) && search_.run(proceed);
    workspace_.releaseFilter();
    Changes changes = search_.changes();
    changes.infinite = search_.infinite();
    return {workspace_.locked.pairs(), report(), finished, search_.evidence(), changes};
  }

 private:
  Workspace createWorkspace(BV vectors) {
    const Pencil& pencil = problem_.pencil();
    std::optional<InertiaCounter> counter;
    if (counted_) counter.emplace(problem_.counter(plan_, settings_.options));
    const auto teams = counted_ ? Teams::reusing(counter->teams(), counter->teams()->whole(),
                                                 plan_.teamsAmong(pencil.comm().size()))
                                : std::make_shared<Teams>(problem_.ordered(false), 1);
    const MassRank rank = counted_ ? counter->massRank() : inspectMassDiagonal(pencil);
    return {{settings_.owner, OwnedKSP::share(settings_.solver), teams, plan_.backend},
            std::move(counter),
            rank,
            settings_.tolerance,
            OwnedBV::share(vectors),
            std::min(selection_.count + productPanel + 1, pencil.size())};
  }

  /// Many pairs are found faster by Zolotarev poles. False if the solve was stopped.
  bool solveAsIntervals(const Monitor& monitor, const std::function<bool(bool)>& proceed) {
    const std::vector<Interval> intervals = search_.locate();
    if (workspace_.work().steps > 0 && !proceed(false)) return false;
    if (intervals.empty()) return true;
    Settings own = settings_;
    own.tolerance.ownScale = true;
    Subspace guesses = std::exchange(workspace_.guesses, {workspace_.pencil.layout().allocate(0), {}});
    const Solution bulk =
        setUpIntervals(problem_, intervals, own, std::move(guesses.vectors), workspace_.locked.vectors())
            ->solve(monitor);
    search_.adopt(bulk.pairs);
    workspace_.test.coarsenTo(bulk.changes.leastScale, bulk.changes.weightOfZero);
    bulk_ = bulk.report;
    return bulk.finished;
  }

  Problem& problem_;
  const Selection selection_;
  const Settings settings_;
  const bool counted_;
  const Plan plan_;
  Workspace workspace_;
  ShiftSearch search_;
  std::optional<Report> bulk_;  ///< of the pairs that were found as intervals
};

}  // namespace

std::unique_ptr<PreparedSolve> setUpSelection(Problem& problem, const Selection& selection,
                                              const Settings& settings, Dense initial, BV vectors) {
  return std::make_unique<SelectionSolve>(problem, selection, settings, std::move(initial), vectors);
}

}  // namespace zolo
