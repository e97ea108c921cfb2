#include "solver/runner.h"

#include "extraction/extraction.h"
#include "form/deflation.h"
#include "petsc/events.h"
#include "petsc/tall.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// The plan and the counts stay those of the first interval.
void addReport(Report& all, const Report& interval) {
  if (all.cuts.empty()) {
    all.plan = interval.plan;
    all.hasInertias = interval.hasInertias;
  }
  if (all.cuts.empty() || !interval.certified()) all.certificate = interval.certificate;
  if (all.cuts.empty()) all.cuts = interval.cuts;
  for (const Stage& stage : interval.route) record(all.route, stage);
  append(all.designs, interval.designs);
  all.count += interval.count;
  all.slices += interval.slices;
  all.work += interval.work;
}

}  // namespace

Runner::Runner(Problem& problem, Request request, Settings settings, Dense initial, BV vectors)
    : problem_(problem),
      request_(std::move(request)),
      selection_(std::get_if<Selection>(&request_)),
      settings_(std::move(settings)),
      vectors_(OwnedBV::share(vectors)),
      initial_(std::move(initial)) {
  if (initial_.cols == 0 || settings_.options.op != EPS_ZOLO_OPERATOR_AUTO) problem_.history() = {};
  plan();
  setUpNextStage();
}

void Runner::plan() {
  const Options& options = settings_.options;
  ProblemSummary summary = problem_.summary(request_, options);
  summary.density.reset();
  if (wantsDensity(summary, request_, options)) summary.density = problem_.density(settings_.owner);
  summary.history = problem_.history();
  append(summary.history.givenUp, done_.report.route);
  if (selection_ == nullptr) {
    summary.count = summary.history.count;
    if (!summary.count && wantsCount(summary, options)) summary.count = countIntervals();
    ahead_ = planRoute(summary, std::get<Region>(request_), options);
    return;
  }
  summary.namesPreconditioner = namesPreconditioner(settings_.owner);
  ahead_ = planRoute(summary, *selection_, options);
}

int Runner::countIntervals() {
  InertiaCounter counter = problem_.counter(settings_.options);
  int count = 0;
  for (const Interval& interval : std::get<Region>(request_)) count += countEnds(counter, interval).count();
  done_.report.work.counts += counter.factorizations();
  return count;
}

void Runner::setUpNextStage() {
  if (needsOrdering(ahead_.front()) && !problem_.isOrdered()) {
    (void)problem_.ordered(settings_.options);
    if (stage_.op != OperatorKind::peak) plan();
  }
  stage_ = ahead_.front();
  ahead_.erase(ahead_.begin());
  stage_.lastResort = stage_.lastResort || ahead_.empty();
  if (stage_.op == OperatorKind::poles || stage_.op == OperatorKind::realPole ||
      stage_.op == OperatorKind::peak)
    return setUpInterval();
  if (stage_.extraction == ExtractionKind::krylov) return setUpShifts();
  if (stage_.op == OperatorKind::dense) {
    closeEnds();
    settings_.options.op = EPS_ZOLO_OPERATOR_DENSE;  // the later stages then expect its vectors
    initial_ = denseEigenvectors(problem_.pencil(), request_);
    record(done_.report.route, stage_);
  } else if (setUpEnds()) {
    return;
  }
  setUpNextStage();
}

bool Runner::setUpEnds() {
  if (!ends_) ends_.emplace(problem_, *selection_, settings_, vectors_, done_.report.route);
  ends_->use(stage_);
  if (ends_->setUp() == Outcome::spent) return false;
  ends_->warmStart(std::exchange(initial_, {}));
  return true;
}

void Runner::closeEnds() {
  if (!ends_) return;
  Report trials;
  ends_->describe(trials);
  done_.report.work += trials.work;
  if (passes_ > 0) initial_ = ends_->vectors();
  ends_.reset();
  passes_ = 0;
}

void Runner::setUpShifts() {
  if (shifts_) return;
  closeEnds();
  Settings own = settings_;
  own.options = optionsOf(stage_, problem_.summary(), own.options);
  (void)problem_.ordered(own.options);
  const auto planBeside = [&](int columns) {
    own.options.heldColumns = columns;
    return planShifts(problem_.summary(), own.options, std::min(selection_->count, problem_.pencil().size()));
  };
  if (initial_.cols > 0 && !planBeside(initial_.cols).shortage.empty()) initial_ = {};  // it only saves time
  const Plan& plan = done_.report.plan = fitting(planBeside(initial_.cols));
  shifts_.emplace(problem_, *selection_, own, plan, stage_, vectors_, done_.report.route);
  shifts_->warmStart(std::exchange(initial_, {}), settings_.options.op == EPS_ZOLO_OPERATOR_DENSE);
  const bool locates = !ahead_.empty() && ahead_.front().op == OperatorKind::poles;
  if (!locates || !shifts_->locatesByGuesses()) shifts_->setUp();
}

void Runner::setUpInterval() {
  if (earlier_.cols < sizeOf(done_.pairs))
    earlier_ =
        sideBySide(problem_.pencil().layout(), Entries(vectors_).block().columns(0, sizeOf(done_.pairs)), {});
  Settings own = settings_;
  own.options.heldColumns = 2 * earlier_.cols + initial_.cols;
  own.tolerance.ownScale = selection_ != nullptr;
  const bool last = ahead_.empty() || ahead_.front().op != OperatorKind::poles;
  interval_.emplace(problem_, stage_, own, last ? std::exchange(initial_, {}) : Dense::copyOf(initial_),
                    vectors_);
}

Report Runner::report() const {
  Report report = done_.report;
  if (interval_) addReport(report, interval_->report());
  if (ends_) ends_->describe(report);
  if (shifts_) shifts_->describe(report);
  if (selection_ != nullptr) report.count = std::min(selection_->count, problem_.pencil().size());
  return report;
}

SelectionSearch& Runner::search() {
  if (ends_) return *ends_;
  return *shifts_;
}

Solution Runner::solve(const Monitor& monitor) {
  Outcome outcome = runStage(monitor);
  while (outcome == Outcome::spent && !ahead_.empty()) {
    setUpNextStage();
    outcome = runStage(monitor);
  }
  Solution solution = ends_ || shifts_ ? search().solution() : done_;
  solution.report = report();
  solution.finished = outcome == Outcome::complete;
  if (solution.finished) remember(solution);
  return solution;
}

void Runner::remember(const Solution& solution) {
  History& history = problem_.history();
  const Route& route = solution.report.route;
  history.count = sizeOf(solution.pairs);
  if (route.empty()) return;
  if (route.back().op == OperatorKind::realShift) history.shifts = route.back().stretch;
  for (const Stage& stage : route) {
    const auto& known = history.givenUp;
    // A stage with counts has no later one to give way to.
    if (stage.certificate != CertificateKind::inertia && stage.op != route.back().op &&
        std::find(known.begin(), known.end(), stage) == known.end())
      history.givenUp.push_back(stage);
  }
}

Outcome Runner::runStage(const Monitor& monitor) {
  if (interval_) return runInterval(monitor);
  const auto proceed = [&](bool complete) {
    return monitor.proceed({search().progress(), selection_->count,
                            stage_.certificate != CertificateKind::none, complete, 1, ++passes_});
  };
  if (ends_ || ahead_.empty()) return search().run(proceed);
  if (ahead_.front().op != OperatorKind::poles) {
    const Outcome outcome = shifts_->run(proceed);
    if (outcome != Outcome::spent) return outcome;
    Report tried;
    shifts_->describe(tried);
    done_.report.work += tried.work;
    initial_ = shifts_->store().locked.copyFrom(0);
    shifts_.reset();
    passes_ = 0;
    return outcome;
  }

  // This stage only locates the intervals of the next.
  const std::vector<Interval> intervals = shifts_->locate(initial_);
  if (report().work.steps > 0 && !proceed(false)) return Outcome::stopped;
  Stage poles = ahead_.front();
  ahead_.erase(ahead_.begin());
  for (const Interval& interval : intervals) {
    poles.stretch = interval;
    poles.lastResort = true;
    ahead_.insert(ahead_.end() - 1, poles);
  }
  return Outcome::spent;
}

Outcome Runner::runInterval(const Monitor& monitor) {
  std::optional<Solution> solution = interval_->solve(monitor);
  if (!solution) done_.report.work += interval_->report().work;
  interval_.reset();
  if (!solution && remedyFor(Shortfall::overlap, overlaps_++) == Remedy::onePartition) {
    inform("the partitions' vectors overlap; solving again as one");
    settings_.options.partitions = 1;
    ahead_.insert(ahead_.begin(), stage_);
    return Outcome::spent;
  }
  const bool finished = solution.value().finished;
  const bool tooFew = finished && stage_.op == OperatorKind::peak && selection_ != nullptr &&
                      sizeOf(solution->pairs) < std::min(selection_->count, problem_.pencil().size());
  if (tooFew || (solution->spent && !stage_.lastResort)) {
    for (const Stage& stage : solution->report.route) record(done_.report.route, stage);
    done_.report.work += solution->report.work;
    if (!solution->pairs.empty())
      initial_ = sideBySide(problem_.pencil().layout(),
                            Entries(vectors_).block().columns(0, sizeOf(solution->pairs)), {});
    const auto [a, b] = stage_.stretch;
    if (tooFew) ahead_.insert(ahead_.begin(), stage_)->stretch = {a - (b - a) / 2, b + (b - a) / 2};
    return Outcome::spent;
  }
  // The stages that stood by for this stretch are not needed.
  if (!stage_.lastResort)
    ahead_.erase(ahead_.begin(), selection_ != nullptr ? ahead_.end() : ahead_.begin() + 1);
  addInterval(std::move(*solution));
  if (shifts_) shifts_->adopt(done_);
  return !finished ? Outcome::stopped : ahead_.empty() ? Outcome::complete : Outcome::spent;
}

void Runner::addInterval(Solution more) {
  if (earlier_.cols > 0) {
    // Rounding may have put a pair into both intervals.
    more.report.count -=
        sizeOf(deflate(problem_.pencil(), settings_.tolerance, earlier_, vectors_, more.pairs));
    reserveColumns(vectors_, sizeOf(more.pairs) + earlier_.cols);
    copy(Block(earlier_), Entries(vectors_).block().columns(sizeOf(more.pairs), earlier_.cols));
  }
  earlier_ = {};
  done_.pairs.insert(done_.pairs.begin(), more.pairs.begin(), more.pairs.end());
  addReport(done_.report, more.report);
  append(done_.evidence.complete, more.evidence.complete);
  append(done_.evidence.unwanted, more.evidence.unwanted);
  done_.changes.add(more.changes);
}

}  // namespace zolo
