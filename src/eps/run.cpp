#include "eps/run.h"

#include "eps/merge.h"
#include "filter/estimate.h"
#include "pencil/definiteness.h"
#include "petsc/events.h"

namespace zolo {

Run::Run(PetscObject owner, KSP solver, Problem& problem, const Options& options, double a, double b)
    : site_(problem.site(options.solver != EPS_ZOLO_SOLVER_KSP)),
      brief_{owner, solver, options, planFactors(*site_, options), inspectMassDiagonal(site_->pencil())},
      a_(a),
      b_(b) {
  certified() ? countByInertia(problem) : countByEstimate();
  solved_ = asked_;
  count_ = asked_.count();
}

void Run::countByInertia(Problem& problem) {
  const Options& options = brief_.options;
  Plan& plan = brief_.plan;
  countingTeams_ = std::make_shared<Teams>(site_, plan.countingTeams);
  Counter counter(countingTeams_, plan.unpivotedCounts());
  if (options.check && !problem.singularMass) problem.singularMass = counter.inspectMass();
  brief_.singularMass = problem.singularMass.value_or(brief_.singularMass);
  if (options.extraction == EPS_ZOLO_EXTRACTION_FILTER) counter.measureGaps();
  asked_ = enclose(counter, a_, b_, brief_.singularMass);
  if (asked_.count() > 0) {
    planVectors(plan, *site_, options, asked_.count());
    const bool keepWhole = options.gaps && plan.partitions == 1 && asked_.count() <= 4 * plan.sliceCount;
    slices_ = keepWhole ? std::vector{asked_} : divide(counter, asked_, plan.sliceCount, plan.partitions);
    shares_ = share(counter, slices_, plan.partitions);
  } else {
    shares_.resize(1);
  }
  earlierWork_.counts = counter.factorizations();
  formGroup();
}

void Run::countByEstimate() {
  asked_ = encloseWithoutCounts(site_->pencil().scales(), a_, b_);
  formGroup();
  if (asked_.width() > 0)
    asked_.upper.below = estimateCount(group_->filter(), asked_.lower.at, asked_.upper.at);
  planVectors(brief_.plan, *site_, brief_.options, asked_.count());
}

void Run::formGroup() {
  const auto teamsOf = [&](const std::shared_ptr<Site>& site, int count) {
    const bool same = countingTeams_ && countingTeams_->whole() == site && countingTeams_->count() == count;
    return same ? countingTeams_ : std::make_shared<const Teams>(site, count);
  };
  groups_ = teamsOf(site_, brief_.plan.partitions);
  const std::shared_ptr<Site>& site = groups_->mine();
  inGroups([&] {
    group_ = std::make_unique<Group>(brief_, teamsOf(site, brief_.plan.teamsAmong(site->comm().size())));
  });
  countingTeams_.reset();
}

void Run::begin(BV vectors, Tolerance tolerance) {
  vectors_ = vectors;
  tolerance_ = std::move(tolerance);
  finished_ = certified() ? asked_.count() == 0 : asked_.width() <= 0;
  if (!certified() && !finished_) return group_->begin(asked_, std::nullopt, vectors, tolerance_);
  if (!certified()) shares_.resize(1);

  const std::vector<Slice>& mine = shares_[groups_->index()];
  inGroups([&] {
    group_->begin(stretchOf(asked_, shares_, groups_->index()), mine,
                  groups_->count() == 1 ? vectors : nullptr, tolerance_);
  });
  for (const Slice& slice : slices_) group_->judge().noteMagnitude(slice.smallestMagnitude());
}

void Run::prepare() {
  inGroups([&] { group_->sweep().prepare(); });
}

void Run::setTolerance(double tolerance) {
  tolerance_.value = tolerance;
  group_->judge().setTolerance(tolerance);
}

void Run::seed(Dense vectors) {
  if (finished_) return;
  if (groups_->count() > 1) {
    Dense copy;
    inGroups([&] { copy = group_->pencil().layout().allocate(vectors.cols); });
    groups_->rows().spread<Scalar>(vectors, {0, vectors.cols}, copy);
    vectors = std::move(copy);
  }
  inGroups([&] { group_->sweep().seed(std::move(vectors)); });
  collect();
}

int Run::advance(bool onePass, int limit) {
  int passes = 0;
  inGroups([&] {
    Sweep& sweep = group_->sweep();
    for (; !sweep.finished() && (passes == 0 || (!onePass && sweep.passesOnSlice() < limit)); ++passes)
      sweep.advance();
  });
  collect();
  return site_->comm().reduced(passes, MPI_MAX);
}

void Run::collect() {
  const std::vector<Slice> stretches = groups_->fromEach(std::vector{group_->sweep().whole()});
  solved_ = asked_;
  for (const Slice& stretch : stretches) {
    if (stretch.lower.below < solved_.lower.below) solved_.lower = stretch.lower;
    if (stretch.upper.below > solved_.upper.below) solved_.upper = stretch.upper;
  }
  if (groups_->count() == 1) solved_ = stretches.front();
  count_ = solved_.count();
  finished_ = !site_->comm().any(!group_->sweep().finished());
  if (!finished_ || groups_->count() == 1) return;

  if (merge()) return;
  inform("the groups' vectors overlap; solving again as one group");
  merged_.reset();
  earlierWork_ = report().work;
  group_.reset();
  brief_.options.partitions = 1;
  planVectors(brief_.plan, *site_, brief_.options, count_);
  shares_ = {slices_};
  formGroup();
  begin(vectors_, tolerance_);
}

bool Run::merge() {
  Judge judge(site_->pencil(), tolerance_);
  judge.noteMagnitude(site_->comm().reduced(group_->judge().largestWanted(), MPI_MAX));
  return mergeGroups(*groups_, *group_, merged_.emplace(site_->pencil(), vectors_), judge, solved_);
}

int Run::passesOnSlice() const {
  return site_->comm().reduced(group_->sweep().finished() ? 0 : group_->sweep().passesOnSlice(), MPI_MAX);
}

std::vector<Pair> Run::progress() const {
  if (merged_) return merged_->pairs();
  std::vector<Pair> pairs = groups_->fromEach(group_->sweep().progress());
  std::stable_partition(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.converged(); });
  return pairs;
}

std::vector<Pair> Run::finish() {
  inGroups([&] { group_->sweep().abandon(); });
  if (groups_->count() > 1 && !merged_ && !merge())
    merged_->keepIf([](const Pair& pair) { return pair.converged(); });
  Found& found = merged_ ? *merged_ : group_->found();
  // Where an end was moved past more eigenvalues, their values decide which of them were asked for.
  const bool trimBelow = solved_.lower.below != asked_.lower.below,
             trimAbove = solved_.upper.below != asked_.upper.below;
  found.keepIf([&](const Pair& pair) {
    return (!trimBelow || asked_.lower.offsetOf(pair.value, pair.rounding) >= -pair.rounding / 2) &&
           (!trimAbove || asked_.upper.offsetOf(pair.value, pair.rounding) <= pair.rounding / 2);
  });
  count_ = finished_ ? found.size() : std::max(asked_.count(), found.size());
  return found.pairs();
}

Report Run::report() const {
  Report report;
  report.plan = brief_.plan;
  report.ranks = site_->comm().size();
  report.count = count_;
  if (!certified()) report.estimate = asked_.count();
  report.work = earlierWork_;
  for (const Work& work : groups_->fromEach(std::vector{group_->work()})) report.work += work;

  const std::vector<Cut> inner = groups_->fromEach(group_->sweep().finishedCuts());
  report.slices = std::max(sizeOf(inner), finished_ ? 0 : sizeOf(slices_));
  report.cuts = {{a_, 0, asked_.lower.below}};
  std::copy_if(inner.begin(), inner.end(), std::back_inserter(report.cuts),
               [&](const Cut& cut) { return cut.at > a_ && cut.at < b_; });
  report.cuts.push_back({b_, 0, asked_.lower.below + count_});
  if (!group_->filter().design().poles.empty()) report.design = group_->filter().design();
  return report;
}

}  // namespace zolo
