#include "solver/end_search.h"

#include <deque>

#include "certificate/cutoff.h"
#include "certificate/lifting.h"
#include "extraction/lobpcg.h"
#include "petsc/events.h"
#include "plan/end_plan.h"
#include "solver/search.h"
#include "solver/selection.h"

namespace zolo {
namespace {

/// Its values and points are of side * A.
struct End {
  End(Problem& problem, const Selection& selection, const Settings& settings, Workspace& workspace,
      double sign)
      : side(sign),
        plan(problem, selection, settings, sign),
        lobpcg(workspace, sign, problem.solvesIteratively(settings.options)) {}

  double side;
  EndPlan plan;
  Lobpcg lobpcg;
  OwnedST st;
  double seconds = 0;  ///< that the preconditioner in hand may take
  int wanted = 0;      ///< pairs
  double tested = -infinity;
  bool foundOnlyCopies = false;
};

class EndSearch : public Search {
 public:
  EndSearch(Problem& problem, const Selection& selection, const Settings& settings, Workspace& workspace,
            const std::vector<double>& sides)
      : Search(workspace),
        pencil_(workspace.pencil),
        selection_(selection),
        iterative_(problem.solvesIteratively(settings.options)),
        ledger_(workspace.locked, {{pencil_.scales().lowest}, {pencil_.scales().highest, 0, pencil_.size()}},
                true),
        cutoff_(ledger_, selection) {
    for (const double side : sides) ends_.emplace_back(problem, selection, settings, workspace, side);
    open_ = &ends_.front();
    open_->wanted = std::min(selection.count, pencil_.size());
  }

  void warmStart(Block initial) { ends_.front().lobpcg.suggest(initial); }
  /// No preconditioner is left to try.
  [[nodiscard]] bool hasGivenUp() const { return givenUp_; }

  /// All that have been found, converged or not.
  [[nodiscard]] Dense vectors() const {
    Dense all;
    for (const End& end : ends_) all = sideBySide(pencil_.layout(), all, end.lobpcg.vectors());
    return all;
  }

  [[nodiscard]] std::vector<Pair> progress() const {
    std::vector<Pair> pairs;
    for (const int j : cutoff_.order()) pairs.push_back(ledger_.pairs()[j]);
    pairs.resize(std::min(sizeOf(pairs), selection_.count));
    return pairs;
  }

  void describe(Report& report) const {
    report.preconditioners = used_;
    report.byCurvature = true;
    report.curvatureSteps = curvatureSteps_;
    report.cuts = ledger_.cuts();
    report.copiesLeft = complete_ ? cutoff_.spareCopies() : 0;
    report.work = work_;
    for (const End& end : ends_) {
      report.work.steps += end.lobpcg.steps();
      report.work.panel = std::max(report.work.panel, sizeOf(end.lobpcg.values()));
      if (end.st) report.work.solves += Approximate::of(end.st).solves();
      report.plan.bytes += end.plan.bytes();
    }
  }

  [[nodiscard]] Evidence evidence() {
    Evidence evidence{ledger_.completeSlices()};
    for (const Cut& end : {ledger_.cuts().front(), ledger_.cuts().back()})
      evidence.complete.push_back({end, end});
    return evidence;
  }

 private:
  /// Also once it has given up, which ends the loop.
  bool isComplete() override {
    while (!complete_ && !givenUp_) {
      const std::vector<Deficit> deficits = cutoff_.deficits();
      complete_ = deficits.empty();
      if (complete_) break;
      const auto lacks = [&](const End& end) {
        return std::any_of(deficits.begin(), deficits.end(),
                           [&](const Deficit& deficit) { return serves(end, *deficit.branch); });
      };
      open_ = &*std::find_if(ends_.begin(), ends_.end(), lacks);
      if (!cutoff_.hasEnough()) open_->wanted = std::max(open_->wanted, open_->lobpcg.locked() + 1);
      if (!open_->st || open_->lobpcg.locked() < open_->wanted) return false;
      count(*open_);
    }
    return true;
  }

  bool setUpOperator() override {
    End& end = *open_;
    if (end.st) return true;
    std::optional<Trial> trial = end.plan.next();
    givenUp_ = !trial;
    if (givenUp_) return false;
    const char* name = trial->preconditioner->name();
    work_.factorizations += trial->preconditioner->factorizations();
    end.seconds = trial->seconds;
    end.tested = -infinity;
    end.st = Approximate::create(pencil_, std::move(trial->preconditioner));
    if (end.st) used_.push_back(name);
    return false;  // a count may be all that is missing
  }

  void giveUpOperator() override {
    if (open_->st) work_.solves += Approximate::of(open_->st).solves();
    open_->st = {};
  }

  void sharpenOperator() override {}

  PassResult pass(const Effort& effort) override {
    End& end = *open_;
    const double keyBefore = cutoff_.innerKey();
    const auto nearer = [&] {
      return std::count_if(ledger_.pairs().begin(), ledger_.pairs().end(),
                           [&](const Pair& pair) { return selection_.key(pair.value) < keyBefore; });
    };
    const auto nearerBefore = nearer();
    // Only exact solves could do better after an inaccurate pass.
    const bool lenient = effort.lenient || (iterative_ && effort.tightening < 1);
    const bool targeted = selection_.order == Selection::Order::nearest;
    const double floor = targeted ? end.side * selection_.target - zeroMargin() : -infinity;
    const PassResult result = end.lobpcg.pass(end.wanted, lenient, Approximate::of(end.st),
                                              {end.seconds, floor, end.plan.mostWidth()});
    end.seconds -= end.lobpcg.seconds();
    end.tested = -infinity;
    end.foundOnlyCopies = std::isfinite(keyBefore) && nearer() == nearerBefore;
    return result;
  }

  double wantedScale() override { return workspace_.test.smallestScale(); }

  /// A rigid-body mode lies within this of a target at zero.
  [[nodiscard]] double zeroMargin() const { return roundingUnit * pencil_.scales().stiffest; }

  [[nodiscard]] bool serves(const End& end, const Selection::Branch& branch) const {
    return ends_.size() == 1 || branch.direction() == end.side;
  }

  [[nodiscard]] double reach(const End& end, double key) const {
    double point = -infinity;
    for (const Selection::Branch& branch : selection_.branches()) {
      if (serves(end, branch)) point = std::max(point, end.side * selection_.reach(branch, key));
    }
    return point;
  }

  /// CG is the faster the farther the unknown eigenvalues are, so this is just beyond the known ones. But
  /// copies of the last wanted value may be too many to find.
  [[nodiscard]] double pointToCount(const End& end) const {
    const int locked = end.lobpcg.locked();
    const std::vector<double>& values = end.lobpcg.values();
    double point = reach(end, cutoff_.copiesKey());
    const bool fillBlock = !values.empty() && values.back() <= point;
    if (fillBlock || (end.foundOnlyCopies && locked >= selection_.count + productPanel))
      return reach(end, cutoff_.innerKey());
    for (const Pair& pair : end.lobpcg.lockedPairs())
      point = std::max(point, end.side * pair.value + copiesMargin * std::sqrt(locked) * pair.errorRadius());
    return point;
  }

  /// Adds a count to the ledger, asks for more pairs, or gives up the preconditioner.
  void count(End& end) {
    const double point = pointToCount(end);
    if (std::exchange(end.tested, point) == point) return giveUpOperator();
    if (end.lobpcg.values().empty()) end.lobpcg.start(lobpcgWidth(0));
    const std::vector<double>& values = end.lobpcg.values();
    const auto known =
        static_cast<int>(std::lower_bound(values.begin(), values.end(), point) - values.begin());
    if (known <= end.lobpcg.locked()) {
      const Curvature test = testLifted({pencil_, end.side, point, end.lobpcg.vectors(), values, known},
                                        Approximate::of(end.st), end.seconds);
      curvatureSteps_ += test.steps;
      inform(format("%d steps of CG at %.17g, with %d pairs lifted: %s", test.steps, end.side * point, known,
                    nameOf(test.verdict)));
      if (test.verdict == Curvature::Verdict::undecided) return giveUpOperator();
      if (test.verdict == Curvature::Verdict::positive)
        return ledger_.add({end.side * point, 0, end.side > 0 ? known : pencil_.size() - known});
      end.lobpcg.suggest(test.witness);
    }
    const int room = pencil_.size() - workspace_.locked.size() + end.lobpcg.locked();
    end.wanted = std::min(std::max({selection_.count, end.lobpcg.locked() + 1, known}), room);
  }

  const Pencil& pencil_;
  const Selection& selection_;
  const bool iterative_;
  Ledger ledger_;
  Cutoff cutoff_;
  std::deque<End> ends_;
  End* open_;
  std::vector<const char*> used_;
  Work work_;
  int curvatureSteps_ = 0;
  bool complete_ = false, givenUp_ = false;
};

class EndSolve : public PreparedSolve {
 public:
  EndSolve(Problem& problem, Selection selection, Settings settings, Dense initial, BV vectors,
           const std::vector<double>& sides)
      : problem_(problem),
        selection_(std::move(selection)),
        settings_(std::move(settings)),
        vectors_(OwnedBV::share(vectors)) {
    const Pencil& pencil = problem.pencil();
    workspace_.emplace(
        Workspace::Solves{settings_.owner, OwnedKSP::share(settings_.solver),
                          std::make_shared<Teams>(problem.ordered(false), 1), BackendKind::ksp},
        std::nullopt, MassRank::full, settings_.tolerance, OwnedBV::share(vectors),
        std::min(selection_.count + productPanel + 1, pencil.size()));
    search_.emplace(problem, selection_, settings_, *workspace_, sides).setUp();
    search_->hasGivenUp() ? handOver(std::move(initial)) : search_->warmStart(initial);
  }

  [[nodiscard]] Report report() const override { return rest_ ? afterTrials(rest_->report()) : ownReport(); }

  Solution solve(const Monitor& monitor) override {
    if (!rest_) {
      int passes = 0;
      bool wanted = true;
      const bool finished = search_->run([&](bool complete) {
        return wanted = monitor.proceed({search_->progress(), selection_.count, true,
                                         complete && !search_->hasGivenUp(), 1, ++passes});
      });
      const bool complete = finished && !search_->hasGivenUp();
      if (complete || !wanted)
        return {workspace_->locked.pairs(), ownReport(), complete, search_->evidence(), search_->changes()};
      handOver(search_->vectors());
    }
    Solution solution = rest_->solve(monitor);
    solution.report = afterTrials(std::move(solution.report));
    return solution;
  }

 private:
  void handOver(Dense initial) {
    trials_ = ownReport();
    search_.reset();
    workspace_.reset();
    rest_ = setUpSelection(problem_, selection_, settings_, std::move(initial), vectors_);
  }

  [[nodiscard]] Report ownReport() const {
    Report report;
    report.ranks = report.plan.ranks = report.plan.nodeRanks = problem_.pencil().comm().size();
    report.count = std::min(selection_.count, problem_.pencil().size());
    search_->describe(report);
    return report;
  }

  [[nodiscard]] Report afterTrials(Report report) const {
    report.preconditioners = trials_.preconditioners;
    report.work += trials_.work;
    return report;
  }

  Problem& problem_;
  const Selection selection_;
  const Settings settings_;
  OwnedBV vectors_;
  std::optional<Workspace> workspace_;
  std::optional<EndSearch> search_;
  Report trials_;
  std::unique_ptr<PreparedSolve> rest_;
};

}  // namespace

std::unique_ptr<PreparedSolve> setUpEnds(Problem& problem, const Selection& selection,
                                         const Settings& settings, Dense initial, BV vectors) {
  const std::vector<double> sides = endsOf(problem.pencil(), selection, settings.options);
  if (sides.empty() || !problem.hasDefiniteMass())
    return setUpSelection(problem, selection, settings, std::move(initial), vectors);
  return std::make_unique<EndSolve>(problem, selection, settings, std::move(initial), vectors, sides);
}

}  // namespace zolo
