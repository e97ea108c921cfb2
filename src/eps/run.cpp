#include "eps/run.h"

#include "eps/merge.h"
#include "eps/spaces.h"
#include "eps/trim.h"
#include "filter/estimate.h"
#include "pencil/definiteness.h"
#include "petsc/events.h"

namespace zolo {

Run::Run(PetscObject owner, KSP solver, Problem& problem, const Options& options, Interval interval)
    : site_(problem.site(!solvesIteratively(problem, options))),
      brief_{owner, solver, options, {}},
      interval_(interval) {
  solvesIteratively(problem, options) ? countByEstimate() : countByInertia(problem);
  solved_ = asked_;
  count_ = asked_.count();
}

void Run::countByInertia(Problem& problem) {
  const Options& options = brief_.options;
  Census census(problem, options);
  Counter& counter = census.counter;
  Plan& plan = brief_.plan = census.plan;
  countingTeams_ = census.teams;
  brief_.massRank = census.massRank;
  if (options.extraction == EPS_ZOLO_EXTRACTION_FILTER) counter.measureGaps();
  asked_ = enclose(counter, interval_, census.massRank);
  if (asked_.count() > 0) {
    planVectors(plan, *site_, options, asked_.count());
    const bool keepWhole = options.gaps && plan.partitions == 1 && asked_.count() <= 4 * plan.sliceCount &&
                           !scaleBoundary(asked_, site_->pencil().scales());
    slices_ = keepWhole ? std::vector{asked_} : divide(counter, asked_, plan.sliceCount, plan.partitions);
    shares_ = share(counter, slices_, plan.partitions);
  } else {
    shares_.resize(1);
  }
  earlierWork_.counts = counter.factorizations();
  formGroup();
}

void Run::countByEstimate() {
  brief_.plan = planFactors(*site_, brief_.options);
  brief_.massRank = inspectMassDiagonal(site_->pencil());
  asked_ = encloseWithoutCounts(site_->pencil().scales(), interval_);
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
  Judge judge(site_->pencil(), tolerance_);
  Subspace seeds = sortIntoPairs(site_->pencil(), judge, std::move(vectors), asked_);
  group_->judge().noteMagnitude(judge.largestWanted());
  if (groups_->count() > 1) {
    const Slice& stretch = group_->sweep().whole();
    const auto before = [&](double x) {
      return static_cast<int>(std::count_if(seeds.pairs.begin(), seeds.pairs.end(),
                                            [&](const Pair& pair) { return pair.value < x; }));
    };
    const Range columns{before(stretch.lower.at - stretch.width() / 50),
                        before(stretch.upper.at + stretch.width() / 50)};
    Subspace mine{{}, {seeds.pairs.begin() + columns.begin, seeds.pairs.begin() + columns.end}};
    inGroups([&] { mine.vectors = group_->pencil().layout().allocate(columns.size()); });
    groups_->rows().spread<Scalar>(seeds.vectors, columns, mine.vectors);
    seeds = std::move(mine);
  }
  inGroups([&] { group_->sweep().seed(std::move(seeds)); });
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
  solved_ = {stretches.front().lower, asked_.upper};  // the merge skips whatever later groups found below it
  for (const Slice& stretch : stretches) {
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
    merged_->keepIf([&](int j) { return merged_->pairs()[j].converged(); });
  Found& found = merged_ ? *merged_ : group_->found();
  const bool complete = finished_ && certified();
  if (complete && found.size() != solved_.count()) {
    throw Error(PETSC_ERR_PLIB, format("zolo holds %d pairs where it counted %d. Report this fault, and try "
                                       "-eps_zolo_partitions 1",
                                       found.size(), solved_.count()));
  }
  const std::vector<bool> wanted = askedFor(found.pairs(), asked_, solved_, complete);
  found.keepIf([&](int j) { return wanted[j]; });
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
  report.cuts = {{interval_.a, 0, asked_.lower.below}};
  std::copy_if(inner.begin(), inner.end(), std::back_inserter(report.cuts),
               [&](const Cut& cut) { return cut.at > interval_.a && cut.at < interval_.b; });
  report.cuts.push_back({interval_.b, 0, asked_.lower.below + count_});
  report.designs = group_->filter().history();
  return report;
}

}  // namespace zolo
