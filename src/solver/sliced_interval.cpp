#include "solver/sliced_interval.h"

#include "dense/random.h"
#include "filter/filter.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// From a stochastic trace of the inner operator's square; it assumes an even density of eigenvalues.
int estimateCount(Filter& filter, double a, double b) {
  constexpr int probes = 8;  // within 20% for a few dozen eigenvalues
  filter.setDesign(zolotarev::focusedFilter(a, b, 1, 1e-3), 1e-11);
  const Layout& layout = filter.inner().pencil().layout();
  const Dense z = layout.allocate(probes), once = layout.allocate(probes), twice = layout.allocate(probes);
  RandomColumns(3).fill(z, layout.mine().begin);
  // This similarity keeps the trace, and takes the units of the unknowns out of the estimate's variance.
  const Scales& scales = filter.inner().pencil().scales();
  copy<Scalar>(z, twice);
  scales.weighByMass(twice, -0.5);
  multiply(filter.inner().shell(), twice, once);
  multiply(filter.inner().shell(), once, twice);
  scales.weighByMass(twice, 0.5);
  // The entries of z have variance 1/3. The operator is 2 / (1 + y^2) at y half-widths from the centre, and
  // its square integrates to pi times the width.
  const double count = 3 * layout.comm().reduced(realDot<Scalar>(z, twice), MPI_SUM) / probes / PETSC_PI;
  return static_cast<int>(std::lround(std::fmin(std::fmax(count, 0.0), layout.total())));
}

SlicedInterval estimateAndSlice(Problem& problem, Interval interval, const Settings& settings) {
  const std::shared_ptr<OrderedPencil> ordered = problem.ordered(settings.options);
  const Plan plan = fitting(planFactors(problem.summary(), settings.options, FactorsAt::poles));
  SlicedInterval sliced{interval, encloseWithoutCounts(problem.pencil().scales(), interval),
                        plan,     inspectMassDiagonal(problem.pencil()).accepted(),
                        {{}},     std::make_shared<Teams>(ordered, plan.teamsAmong(ordered->comm().size()))};
  Slice& whole = sliced.whole;
  if (whole.width() > 0) {
    Filter filter(settings.owner, settings.solver, sliced.teams, plan.backend);
    whole.upper.below = estimateCount(filter, whole.lower.at, whole.upper.at);
    sliced.work = filter.work();
  }
  sliced.reported = whole;
  sliced.plan = fitting(planSlices(problem.summary(), settings.options, whole.count()));
  const int pieces = whole.width() > 0 ? std::max(1, whole.count() / sliced.plan.sliceCount) : 0;
  std::vector<Slice>& slices = sliced.shares.front();
  for (int k = 1; k <= pieces; ++k) {
    const Cut inner{whole.lower.at + k * whole.width() / pieces, 0,
                    shareOf(whole.count(), k - 1, pieces).end};
    slices.push_back({k == 1 ? whole.lower : slices.back().upper, k == pieces ? whole.upper : inner});
  }
  return sliced;
}

}  // namespace

SlicedInterval countAndSlice(Problem& problem, Interval interval, const Settings& settings) {
  const Options& options = settings.options;
  if (problem.solvesIteratively(options)) return estimateAndSlice(problem, interval, settings);
  Plan plan = problem.planCounts(options, FactorsAt::poles);
  InertiaCounter counter = problem.counter(options, FactorsAt::poles);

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
  SlicedInterval sliced{interval, whole, plan, counter.massRank(), shares, counter.teams()};
  sliced.ends = ends;
  sliced.reported = sharpenedEnds(counter, interval, ends);
  sliced.infinite = beyondHorizons(counter, ends);
  sliced.work.counts = counter.factorizations();
  return sliced;
}

}  // namespace zolo
