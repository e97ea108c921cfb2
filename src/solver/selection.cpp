// Solve first, certify afterwards: Lanczos at a real shift finds the pairs, and a count beyond the last shows
// that none is missing.
#include "solver/selection.h"

#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"
#include "extraction/ritz_values.h"
#include "petsc/events.h"
#include "solver/interval.h"
#include "solver/locate.h"
#include "solver/shifts.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// Passes that may leave converged Ritz pairs short of the test before rounding is blamed. The second has
/// refined solves, and the third another shift.
constexpr int triesBeforeLeniency = 3;
constexpr double tightening = 0.03;  // after each; forecasts are rarely off by more
/// Over the backward error that the residuals can bear. Corrections remove that much, for fewer solves than
/// refining them all.
constexpr double correctable = 1e3;
constexpr double sharpening = 1e-3;  // errors add up over at most a thousand copies
constexpr double grossDoubt = 1e-3;  // of the scale: no sum of errors at rounding level comes near it
constexpr int mostMoves = 200;       // without a pass; bisection reaches rounding from anywhere in fewer

constexpr int mostNudges = 8;  // the last is 1e-8 of the scale
constexpr double failedMove =
    1e-2;  // of its distance: how near the next shift comes to a pair that failed the test

[[noreturn]] void refuseSingularShifts(double shift) {
  throw Error(
      PETSC_ERR_ARG_WRONG,
      format("A - x B is singular at every x tried near %g, so the pencil seems to be singular. Give the "
             "common null space with MatSetNullSpace(), or remove unused unknowns and redundant constraints",
             shift));
}

[[noreturn]] void refuseVagueOrder(double value) {
  throw Error(PETSC_ERR_CONV_FAILED,
              format("Rounding leaves the order of the eigenvalues near %g in doubt: the pencil is nearly "
                     "singular, or the target nearly a buckling load. Check the supports, or move the target",
                     value));
}

/// A stretch around the target lies on two branches, and is searched on its wider part.
const Deficit& firstToSearch(const std::vector<Deficit>& doubts) {
  const auto width = [&](int k) { return std::abs(doubts[k].far - doubts[k].near); };
  const bool twice =
      doubts.size() > 1 && doubts[0].near == doubts[1].near && doubts[0].missing == doubts[1].missing;
  return doubts[twice && width(1) > width(0) ? 1 : 0];
}

class SelectionSolver {
 public:
  SelectionSolver(Problem& problem, const Selection& selection, const Settings& settings, BV vectors,
                  const Monitor& monitor)
      : problem_(problem),
        pencil_(problem.pencil()),
        selection_(selection),
        settings_(settings),
        monitor_(monitor),
        counted_(!problem.solvesIteratively(settings.options)),
        plan_(planSelection(*problem.ordered(counted_), settings.options,
                            std::min(selection.count, pencil_.size()))),
        counter_(counted_ ? std::optional(problem.counter(plan_, settings.options)) : std::nullopt),
        massRank_(counted_ ? counter_->massRank() : inspectMassDiagonal(pencil_)),
        test_(pencil_, settings.tolerance),
        locked_(pencil_, vectors, std::min(selection.count + productPanel + 1, pencil_.size())),
        certificate_(selection, locked_, pencil_),
        shifts_(selection, certificate_, locked_, pencil_, massRank_, counted_),
        lanczos_(CostModel(*problem.ordered(counted_), plan_.backend, pencil_.comm().size()), test_,
                 massRank_),
        width_(plan_.blockSize) {}

  /// Each returns false if it was stopped.
  bool solve() {
    if (selection_.branches().empty()) return true;
    if (selection_.map.pole && selection_.order != Selection::Order::nearest) findHorizon();
    if (plan_.polePairs && !certificate_.hasEnough() && !solveByPolePairs()) return false;
    do {
      if (!certify()) return false;
      count(certificate_.countsForCopies());
    } while (reopenVagueCopies());
    report_.copiesLeft = certificate_.copiesLeft();
    return true;
  }

  /// Goes on until a pass has looked beyond the last pair, with room in its panel for more copies than it
  /// saw.
  bool solveWithoutCounts() {
    if (selection_.branches().empty()) return true;
    setShift(shifts_.first());
    do {
      if (!pass(selection_.count)) return false;
    } while (!settled_ && locked_.size() < pencil_.size());
    return true;
  }

  void warmStart(Dense initial) {
    if (initial.cols == 0) return;
    initial.cols = ritzVectors(pencil_, initial).cols;
    const Subspace rest = Refinement(pencil_, test_, locked_, nullptr, false, finite())
                              .lockConverged(std::move(initial), 0, infinity);
    guesses_ = Dense::copyOf(rest.vectors.columns(0, rest.size()));
  }

  Solution solution(bool finished) {
    releaseFactor();
    keepFirst(selection_, selection_.count, locked_);
    if (report_.designs.empty()) report_.plan = plan_;
    report_.ranks = pencil_.comm().size();
    report_.count = finished ? locked_.size() : selection_.count;
    report_.certified = counted_;
    report_.cuts = certificate_.cuts();
    if (counted_) report_.work.counts += counter_->factorizations();
    return {locked_.pairs(), report_, finished};
  }

 private:
  /// Searches and counts until nothing is missing.
  bool certify() {
    for (std::vector<Deficit> doubts; !(doubts = certificate_.doubts()).empty();) {
      const Deficit* promising = shifts_.mostPromising(doubts);
      const Deficit* deficit = promising != nullptr ? promising : &firstToSearch(doubts);
      if (goOn_) {
        if (!pass(selection_.count)) return false;
      } else if (const std::optional<Cut> cut =
                     promising != nullptr || isFresh()
                         ? std::nullopt
                         : certificate_.nextCount(doubts, shifts_.bestEstimate(), width_)) {
        count({*cut});
      } else if (!horizonKnown_ && (promising == nullptr || failures_ > 0 || bestEstimateIsWild()) &&
                 !isFresh() && mayBeInfinite(*deficit)) {
        findHorizon();
      } else {
        setShift(isFresh() ? shifts_.first() : shifts_.next(*deficit));
        goOn_ = shifts_.seesWanted(shift_, *deficit) || ++moves_ > mostMoves;
      }
    }
    return true;
  }

  /// Where the selection cuts a tight cluster, its members' errors add up. If the sum is beyond the
  /// tolerance, they are found again with smaller ones. If it stays gross, the counts prove nothing.
  bool reopenVagueCopies() {
    if (!certificate_.hasEnough() || certificate_.copiesLeft() == 0) return false;
    const Pair last = certificate_.last();
    const double inner = certificate_.innerKey(),
                 doubt = (selection_.key(last.value) - inner) / selection_.slope(last.value);
    if (doubt <= std::max(settings_.tolerance.value * std::abs(last.value), copiesMargin * last.rounding))
      return false;
    if (sharpness_ < 1) {
      if (doubt > grossDoubt * (std::abs(last.value) + pencil_.scales().typical))
        refuseVagueOrder(selection_.map.toUser(last.value));
      return false;
    }
    inform("the last pairs are too vague to be told from their copies");
    locked_.keepIf([&](int j) { return selection_.key(locked_.pairs()[j].value) < inner; });
    shifts_.noteEstimates(infinity, {{last.value, copiesMargin * doubt}});
    sharpness_ = sharpening;
    goOn_ = false;
    return true;
  }

  void setShift(double shift) {
    if (counted_) counter_->release();
    if (!filter_) {
      const int teams = plan_.teamsAmong(pencil_.comm().size());
      if (!teams_)
        teams_ = counted_ ? Teams::reusing(counter_->teams(), counter_->teams()->whole(), teams)
                          : std::make_shared<Teams>(problem_.ordered(false), 1);
      filter_.emplace(settings_.owner, settings_.solver, teams_, plan_.backend);
    }
    const double near = std::isinf(shift) ? pencil_.scales().largest : shift;
    const double accuracy =
        (counted_ && failures_ == 0 ? correctable : 1) * test_.solveAccuracy({{near}, {near}});
    for (int attempt = 0; !filter_->setShift(shift, accuracy); ++attempt) {
      if (attempt == mostNudges) refuseSingularShifts(shift);
      shift = shifts_.beside(shift);
    }
    report_.shifts.push_back(shift_ = shift);
    if (const std::optional<int> below = filter_->inner().eigenvaluesBelow()) {
      inform(format("%d eigenvalues lie below the shift %.17g", *below, shift));
      certificate_.add({shift, 0, *below});
    }
  }

  [[nodiscard]] bool isFresh() const { return report_.shifts.empty() && locked_.size() == 0; }

  void releaseFactor() {
    if (filter_) report_.work += filter_->work();
    filter_.reset();
  }

  void count(std::vector<Cut> cuts) {
    if (cuts.empty()) return;
    releaseFactor();
    counter_->count(cuts);
    for (const Cut& cut : cuts) certificate_.add(cut);
  }

  [[nodiscard]] bool mayBeInfinite(const Deficit& deficit) const {
    return massRank_ != MassRank::full && (std::isinf(deficit.near) || std::isinf(deficit.far) ||
                                           !certificate_.hasEnough() || failures_ > 0);
  }

  /// Parts in the null space of B give Ritz values of any size.
  [[nodiscard]] bool bestEstimateIsWild() const {
    const std::optional<Estimate> best = shifts_.bestEstimate();
    const std::optional<Interval> range = finite();
    return best && range && (best->value < range->a || best->value > range->b);
  }

  [[nodiscard]] std::optional<Interval> finite() const {
    if (massRank_ == MassRank::full || !counted_) return std::nullopt;
    const double safe = widestScaleRatio * pencil_.scales().typical;
    return horizonKnown_ ? Interval{certificate_.cuts().front().at, certificate_.cuts().back().at}
                         : Interval{-safe, safe};
  }

  void findHorizon() {
    if (std::exchange(horizonKnown_, true)) return;
    if (selection_.map.pole) return count({{-selection_.map.horizon}, {selection_.map.horizon}});
    if (massRank_ == MassRank::full) return;
    releaseFactor();
    const Slice ends = countEnds(*counter_, {-infinity, infinity});
    certificate_.setEnds(ends);
    failures_ = 0;
    locked_.keepIf([&](int j) {
      return ends.lower.at < locked_.pairs()[j].value && locked_.pairs()[j].value < ends.upper.at;
    });
  }

  /// Lanczos at the shift, and what follows from its outcome. False if the caller stops the solve.
  bool pass(int most) {
    const int before = locked_.size();
    const double keyBefore = certificate_.innerKey();
    Lanczos::Result result = runLanczos(most);
    const int wanted = result.wanted;
    Refinement refinement(pencil_, test_, locked_, std::isinf(shift_) ? nullptr : filter_->inner().shell(),
                          failures_ >= triesBeforeLeniency, finite());
    const Subspace failed = refinement.lockConverged(std::move(result.vectors), wanted, result.magnitude);
    const int gained = locked_.size() - before;
    for (const Pair& pair : failed.pairs)
      result.open.push_back(
          {pair.value, std::max(pair.errorRadius(),
                                failedMove * std::min(std::abs(pair.value - shift_), std::abs(pair.value)))});
    shifts_.noteEstimates(shift_, result.open);
    const bool inaccurate = gained < wanted;
    guesses_ = inaccurate && failed.size() > 0 ? Dense::copyOf(failed.vectors) : std::move(result.restart);

    // Without an inverse nothing has been tried against the errors yet.
    if (counted_ && std::isinf(shift_)) failures_ = 0;
    failures_ = inaccurate ? failures_ + 1 : gained > 0 ? std::min(failures_, 1) : failures_;
    if (inaccurate && failures_ == 1) filter_->inner().refine();
    if (result.saturated)
      width_ = std::min({2 * width_, widestPanel, std::max(plan_.blockSize, selection_.count + 1)});
    const bool unfinished = result.saturated || result.ending == Lanczos::Ending::interrupted ||
                            (result.ending == Lanczos::Ending::converged && !certificate_.hasEnough());
    const bool needsOtherShift = inaccurate && failures_ == triesBeforeLeniency - 1;
    goOn_ = (gained > 0 && unfinished && !needsOtherShift) ||
            (inaccurate && failures_ == 1 && std::isfinite(shift_));
    settled_ = !inaccurate && result.ending == Lanczos::Ending::converged && (gained == 0 || !unfinished);
    // Copies that the count took for nearer than they are would otherwise be sought to the last.
    const auto nearer = [&](const Pair& pair) { return selection_.key(pair.value) < keyBefore; };
    const bool onlyCopies =
        gained > 0 && std::none_of(locked_.pairs().begin() + before, locked_.pairs().end(), nearer);
    if (counted_ && onlyCopies && certificate_.countedInside()) certificate_.widenMargins();
    moves_ = 0;
    return reportProgress(result.open);
  }

  Lanczos::Result runLanczos(int most) {
    const int room = pencil_.size() - locked_.size();
    const Lanczos::Settings settings{
        shift_, std::min(most, room), std::clamp(width_, 1, std::max(room, 1)),
        sharpness_ * std::pow(tightening, std::min(failures_, triesBeforeLeniency)), counted_};
    const Entries entries(locked_.vectors());
    return lanczos_.pass(*filter_, settings, entries.block().columns(0, locked_.size()), guesses_,
                         [&](const std::vector<double>& values) {
                           Ranking ranking = shifts_.rank(shift_, values);
                           if (ranking.wanted < most || most == selection_.count) return ranking;
                           return Ranking{ranking.order, most};
                         });
  }

  bool reportProgress(const std::vector<Estimate>& open) {
    std::vector<Pair> pairs;
    for (const int j : certificate_.order()) pairs.push_back(locked_.pairs()[j]);
    pairs.resize(std::min(sizeOf(pairs), selection_.count));
    for (int k = 0; k < sizeOf(open) && sizeOf(pairs) < selection_.count; ++k)
      pairs.push_back({open[k].value, open[k].error, infinity});
    // The last pass that the limit allows may still be certified.
    const bool finished =
        counted_ ? certificate_.hasEnough() && !goOn_ && passes_ + 1 == monitor_.quietPasses : settled_;
    return monitor_.proceed({pairs, selection_.count, counted_, finished, 1, ++passes_}) || finished;
  }

  /// Locates the wanted eigenvalues from the first few, and solves for most of them as intervals.
  bool solveByPolePairs() {
    setShift(shifts_.first());
    if (!pass(std::min(selection_.count, productPanel))) return false;
    goOn_ = false;
    findHorizon();
    releaseFactor();
    const std::vector<Interval> intervals =
        locate(selection_, certificate_, locked_.pairs(), shifts_.bestEstimate(), *counter_);
    if (intervals.empty()) return true;
    counter_->release();
    Settings own = settings_;
    own.tolerance.ownScale = true;
    const Solution bulk = solveIntervals(problem_, intervals, std::nullopt, own, std::move(guesses_),
                                         locked_.vectors(), monitor_);
    locked_.truncate(0);
    locked_.adopt(bulk.pairs, infinity);
    shifts_.noteEstimates(infinity, {});
    report_.plan = bulk.report.plan;
    report_.slices = bulk.report.slices;
    report_.designs = bulk.report.designs;
    report_.work += bulk.report.work;
    return bulk.finished;
  }

  Problem& problem_;
  const Pencil& pencil_;
  const Selection& selection_;
  const Settings& settings_;
  const Monitor& monitor_;
  const bool counted_;
  const Plan plan_;
  std::optional<InertiaCounter> counter_;
  const MassRank massRank_;
  ConvergenceTest test_;
  LockedPairs locked_;
  SelectionCertificate certificate_;
  ShiftStrategy shifts_;
  Lanczos lanczos_;
  std::shared_ptr<const Teams> teams_;
  std::optional<Filter> filter_;
  Report report_;
  Dense guesses_;
  double shift_ = 0, sharpness_ = 1;
  int width_, passes_ = 0, failures_ = 0, moves_ = 0;
  bool goOn_ = false;  ///< the shift in hand is worth another pass
  bool settled_ = false, horizonKnown_ = false;
};

}  // namespace

Solution solveSelection(Problem& problem, const Selection& selection, const Settings& settings, Dense initial,
                        BV vectors, const Monitor& monitor) {
  SelectionSolver solver(problem, selection, settings, vectors, monitor);
  solver.warmStart(std::move(initial));
  return solver.solution(problem.solvesIteratively(settings.options) ? solver.solveWithoutCounts()
                                                                     : solver.solve());
}

void keepFirst(const Selection& selection, int count, LockedPairs& locked) {
  std::vector<int> first = orderOf(selection, locked.pairs());
  first.resize(std::min(count, sizeOf(first)));
  while (!first.empty() && selection.branchOf(locked.pairs()[first.back()].value) == nullptr)
    first.pop_back();
  std::sort(first.begin(), first.end());
  locked.keepIf([&](int j) { return std::binary_search(first.begin(), first.end(), j); });
}

}  // namespace zolo
