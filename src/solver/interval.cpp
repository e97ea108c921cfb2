#include "solver/interval.h"

#include "solver/merge.h"
#include "spectrum/ends.h"

namespace zolo {

IntervalSolve::IntervalSolve(Problem& problem, const Stage& stage, Settings settings, Dense initial,
                             BV vectors)
    : pencil_(problem.pencil()),
      settings_(std::move(settings)),
      vectors_(OwnedBV::share(vectors)),
      sliced_(countAndSlice(problem, stage, settings_)),
      partitions_(Teams::reusing(sliced_.teams, sliced_.teams->whole(), sliced_.plan.partitions)) {
  const int index = partitions_->index();
  double narrowest = infinity;
  for (const std::vector<Slice>& share : sliced_.shares) {
    for (const Slice& slice : share)
      narrowest = std::min(narrowest, slice.cluster ? infinity : slice.width());
  }
  WarmStart seeds(std::move(initial), pencil_, sliced_.whole, narrowest, settings_.tolerance);
  if (isDivided()) {
    sliced_.teams = partitions_;  // which frees the copies of the pencil that only counted
    seeds = seeds.partIn(stretchOf(sliced_.whole, sliced_.shares, index), *partitions_);
  }
  pencil_.comm().together([&] {
    // An undivided interval works with the user's own KSP and BV.
    const std::shared_ptr<OrderedPencil>& mine = partitions_->mine();
    if (isDivided()) settings_ = settings_.withOwnSolver(mine->comm());
    search_.emplace(sliced_, index, Teams::reusing(sliced_.teams, mine, sliced_.plan.teamsOn(mine->comm())),
                    settings_, isDivided() ? createBasis(mine->pencil().layout()) : OwnedBV::share(vectors),
                    std::move(seeds), ran_);
    search_->setUp();
  });
}

Report IntervalSolve::report() const {
  Report result = report(expected(), {});
  result.cuts.front().below = sliced_.reported.lower.below;
  result.cuts.back().below = sliced_.reported.upper.below;
  return result;
}

Report IntervalSolve::report(int count, const std::vector<Cut>& innerCuts) const {
  const auto [a, b] = sliced_.stage.stretch;
  Report report{sliced_.plan, {}, search_->certificate(), count};
  for (const Stage& stage : partitions_->fromEach(ran_)) record(report.route, stage);
  for (const std::vector<Slice>& share : sliced_.shares) report.slices += sizeOf(share);
  report.hasInertias = sliced_.counted() || search_->belowByPole();
  if (!report.route.empty()) report.route.back().certificate = report.certificate;
  report.work = sliced_.work;
  for (const Work& work : partitions_->fromEach(std::vector{search_->factors().work()})) report.work += work;
  report.designs = search_->factors().designs();
  const int below = search_->belowByPole().value_or(sliced_.whole.lower.below);
  report.cuts = {{a, 0, below}};
  for (const Cut& cut : innerCuts) {
    if (sliced_.counted() && cut.at > report.cuts.back().at && cut.at < b) report.cuts.push_back(cut);
  }
  report.cuts.push_back({b, 0, below + count});
  return report;
}

Slice IntervalSolve::solvedEnds() const {
  const std::vector<Slice> ends = partitions_->fromEach(std::vector{search_->ends()});
  Slice solved{ends.front().lower, sliced_.whole.upper};  // the merge skips what later ones found below it
  for (const Slice& stretch : ends) {
    if (stretch.upper.below > solved.upper.below || !isDivided()) solved.upper = stretch.upper;
  }
  return solved;
}

std::optional<Solution> IntervalSolve::solve(const Monitor& monitor) {
  const Comm comm = pencil_.comm();
  LockedPairs merged(pencil_, vectors_);
  Slice solved;
  const auto merge = [&] {
    return mergeStretches(*search_, *partitions_, sliced_, solved, settings_.tolerance, merged);
  };
  bool searched = false, stopped = false, spent = false, overlapping = false;
  for (Outcome mine = Outcome::stopped; !searched && !stopped;) {
    int passes = 0;
    const auto isQuiet = [&](bool /*complete*/) {
      return ++passes, search_->idlePasses() < monitor.quietPasses;
    };
    const auto advance = [&] { mine = mine == Outcome::stopped ? search_->run(isQuiet) : mine; };
    // A rank that fails alone must not wait here for its own team, which is waiting for it elsewhere.
    isDivided() ? comm.together(advance) : advance();
    solved = solvedEnds();
    searched = !comm.any(mine != Outcome::complete);
    overlapping = searched && isDivided() && !merge();
    Progress progress{searched && isDivided() ? merged.pairs() : partitions_->fromEach(search_->progress()),
                      sliced_.counted() ? solved.count() : expected(),
                      sliced_.counted(),
                      searched && !overlapping,
                      comm.reduced(passes, MPI_MAX),
                      comm.reduced(search_->idlePasses(), MPI_MAX)};
    std::stable_partition(progress.pairs.begin(), progress.pairs.end(),
                          [](const Pair& pair) { return pair.converged(); });
    const bool proceeds = progress.passes == 0 || monitor.proceed(progress);
    spent = proceeds && comm.any(mine == Outcome::spent);
    stopped = spent || !proceeds;
  }
  if (overlapping && !stopped) return std::nullopt;
  if (isDivided() && !searched) (void)merge();
  Solution solution = conclude(isDivided() ? merged : search_->trim(), solved, searched && !overlapping);
  solution.spent = spent;
  return solution;
}

Solution IntervalSolve::conclude(LockedPairs& found, const Slice& solved, bool finished) {
  const Slice& ends = sliced_.ends;
  Slice counted = ends.count() == 0 ? ends : solved;
  if (ends.lower.below == counted.lower.below) counted.lower.at = std::min(counted.lower.at, ends.lower.at);
  if (ends.upper.below == counted.upper.below) counted.upper.at = std::max(counted.upper.at, ends.upper.at);
  const Interval interval = sliced_.stage.stretch;
  // The filter tells only the difference of the counts.
  if (!sliced_.counted())
    counted = {{std::min(solved.lower.at, interval.a), 0, 1},
               {std::max(solved.upper.at, interval.b), 0, 1 + found.size()}};
  Evidence proof{{counted}};

  // An interval about 0 that holds nothing else asks for the rigid-body modes, wherever rounding has put
  // them.
  const auto isZero = [](const Pair& pair) { return mayBeZero(pair.value, pair.rounding, pair.uncertainty); };
  const auto isOther = [&](const Pair& pair) {
    return interval.a <= pair.value && pair.value <= interval.b && !isZero(pair);
  };
  const bool asksForZeros =
      interval.a <= 0 && interval.b >= 0 && std::none_of(found.pairs().begin(), found.pairs().end(), isOther);
  const std::vector<bool> wanted =
      askedFor(found.pairs(), sliced_.whole, solved, finished && sliced_.counted());
  const Slice enclosure =
      sliced_.counted() ? sliced_.whole : encloseWithoutCounts(pencil_.scales(), interval);
  int skipped = 0;  // counted, but below the interval
  found.keepIf([&](int j) {
    const Pair& pair = found.pairs()[j];
    const bool outside = !(asksForZeros && isZero(pair)) &&
                         showsOutside(interval, enclosure, pair.value, pair.rounding, pair.uncertainty);
    if (wanted[j] && outside && pair.value < interval.a) ++skipped;
    if (!wanted[j] || outside) proof.unwanted.push_back(pair);
    return wanted[j] && pair.converged() && !outside;
  });

  const std::vector<Cut> cuts = partitions_->fromEach(search_->finishedCuts());
  Report result = report(std::max(finished ? 0 : expected(), found.size()), cuts);
  result.slices = std::max(sizeOf(cuts), finished ? 0 : result.slices);
  result.cuts.front().below += skipped;
  result.cuts.back().below += skipped;
  Changes changes = search_->changes();
  changes.infinite = sliced_.infinite;
  for (double* scale : {&changes.leastScale, &changes.weightOfZero}) pencil_.comm().reduce(scale, 1, MPI_MAX);
  return {found.pairs(), result, finished, proof, false, changes};
}

}  // namespace zolo
