#include "solver/sliced_interval.h"

#include "filter/filter.h"
#include "plan/planner.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// The counts are guesses. Where an end of the slices lies inside the interval, the search must cover all
/// eigenvalues beyond that end too.
SlicedInterval cutWithoutCounts(Problem& problem, const Stage& stage, const Settings& settings) {
  const bool peak = stage.op == OperatorKind::peak;
  const std::shared_ptr<OrderedPencil> ordered =
      peak ? problem.unordered() : problem.ordered(settings.options);
  const ProblemSummary summary = problem.summary(Region{stage.stretch}, settings.options);
  const Plan plan = fitting(peak ? planPeaks(summary, settings.options, stage.stretch)
                                 : planWithoutCounts(summary, settings.options, stage));
  const MassRank rank = problem.apparentMassRank();
  Slice whole = encloseWithoutCounts(problem.pencil().scales(), stage.stretch);
  std::vector<Slice> slices;
  if (peak && whole.width() > 0) {
    slices = slicesOfPeaks(plan, *summary.density, {whole.lower.at, whole.upper.at});
    std::tie(slices.front().lower.slack, slices.back().upper.slack) = std::pair(-1, 1);
    whole = {slices.front().lower, slices.back().upper};
  } else if (whole.width() > 0) {
    // A real pole counts the eigenvalues below it, so it needs no lower end.
    const double likely = likelyPart(summary, stage.stretch).a;
    if (stage.op == OperatorKind::realPole && likely > stage.stretch.a) whole.lower = {likely};
    if (std::isinf(whole.width()))
      throw Error(
          PETSC_ERR_ARG_WRONG,
          "Without inertia, the spectrum of this pencil has no known bounds; give a finite -eps_interval");
    whole.lower.below = likely > stage.stretch.a || likely == 0 ? 0 : 1;
    whole.upper.below = std::min(whole.lower.below + plan.sliceCount, summary.size.rows - 1);
    slices = {whole};
  }
  return {stage, whole,    plan,
          rank,  {slices}, std::make_shared<Teams>(ordered, plan.teamsOn(ordered->comm()))};
}

}  // namespace

SlicedInterval countAndSlice(Problem& problem, const Stage& stage, const Settings& settings) {
  if (stage.certificate != CertificateKind::inertia) return cutWithoutCounts(problem, stage, settings);
  const Options& options = settings.options;
  const Interval interval = stage.stretch;
  Plan plan = problem.planCounts(options);
  InertiaCounter counter = problem.counter(options);

  const Slice ends = countEnds(counter, interval), whole = pullInEnds(counter, ends);
  std::vector<std::vector<Slice>> shares(1);
  if (whole.count() > 0) {
    ProblemSummary summary = problem.summary();
    summary.massRank = counter.massRank();
    plan = fitting(planSlices(summary, options, whole.count()));
    constexpr int mostSlicesInOne = 4;  // given gaps are for the whole interval, and worth a larger basis
    const bool keepWhole = options.gaps && plan.partitions == 1 &&
                           whole.count() <= mostSlicesInOne * plan.sliceCount &&
                           !scaleBoundary(whole, problem.pencil().scales());
    std::vector<Slice> slices =
        keepWhole ? std::vector{whole} : divide(counter, whole, plan.sliceCount, plan.partitions);
    shares = share(counter, slices, plan.partitions);
  }
  if (whole.count() == 0) plan.partitions = 1;
  SlicedInterval sliced{stage, whole, plan, counter.massRank(), shares, counter.teams()};
  sliced.ends = ends;
  sliced.reported = sharpenedEnds(counter, interval, ends);
  sliced.infinite = beyondHorizons(counter, ends);
  sliced.work.counts = counter.factorizations();
  return sliced;
}

}  // namespace zolo
