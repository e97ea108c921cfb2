// The method of Li and Yang, from the count to the certificate.
#include "solver/interval.h"

#include "petsc/events.h"
#include "solver/collector.h"
#include "solver/deflation.h"
#include "solver/recovery.h"
#include "solver/warm_start.h"

namespace zolo {
namespace {

Solution solveAsOnePartition(Problem& problem, Interval interval, Settings settings, BV vectors,
                             const Monitor& monitor, const Work& spent) {
  inform("the partitions' vectors overlap; solving again as one");
  settings.options.partitions = 1;
  Solution solution = solveInterval(problem, interval, std::nullopt, settings, {}, vectors, monitor);
  solution.report.work += spent;
  return solution;
}

}  // namespace

Solution solveInterval(Problem& problem, Interval interval, std::optional<SlicedInterval> planned,
                       const Settings& settings, Dense initial, BV vectors, const Monitor& monitor) {
  // Count and slice.
  SlicedInterval sliced = planned ? *std::exchange(planned, {}) : countAndSlice(problem, interval, settings);
  const auto partitions = Teams::reusing(sliced.teams, sliced.teams->whole(), sliced.plan.partitions);
  std::optional<Partition> mine;
  problem.pencil().comm().together([&] { mine.emplace(*partitions, sliced, settings, vectors); });
  sliced.teams = partitions;  // which frees the copies of the pencil that only counted
  SliceQueue& slices = mine->slices;
  Certificate certificate(*mine);
  Recovery recovery(*mine, certificate, sliced.single() ? settings.options.gaps : std::nullopt);
  WarmStart warmStart(std::move(initial), *partitions, *mine, sliced.whole, settings.tolerance);
  Collector collector(*partitions, *mine, sliced, settings.tolerance, vectors, monitor);

  const auto certifyAndLock = [&] {
    do {
      for (; !slices.empty() && certificate.holds(); recovery.sliceLocked()) mine->lockSlice();
    } while (!slices.empty() && warmStart.supply());
  };
  collector.run([&] {
    certifyAndLock();
    while (!slices.empty()) {
      // Design and factorize.
      const Slice slice = slices.front();
      inform(
          format("slice [%.12g, %.12g] with %d eigenvalues", slice.lower.at, slice.upper.at, slice.count()));
      mine->counter.release();
      zolotarev::Design design = mine->extraction->designFilter(slice, recovery.gaps());
      mine->filter.setDesign(std::move(design), mine->extraction->solveAccuracy(slice));
      // Filter and extract, until this filter has done its work.
      PassSettings pass = recovery.firstPass();
      for (const int revision = slices.revision(); slices.revision() == revision;) {
        const Wanted wanted = mine->wanted();
        const int before = wanted.window.count(mine->active, true);
        const PassOutcome outcome = mine->extraction->pass(wanted, pass, mine->active);
        slices.countPass();
        pass = recovery.respond(outcome, pass, before);
        certifyAndLock();
        if (!collector.afterPass()) return;
      }
    }
  });
  if (std::optional<Solution> solution = collector.solution()) return *solution;
  const Work spent = collector.work();
  mine.reset();
  return solveAsOnePartition(problem, interval, settings, vectors, monitor, spent);
}

Solution solveIntervals(Problem& problem, const std::vector<Interval>& intervals,
                        std::optional<SlicedInterval> planned, const Settings& settings, Dense initial,
                        BV vectors, const Monitor& monitor) {
  const Dense guesses = intervals.size() > 1 ? Dense::copyOf(initial) : Dense();
  Solution all = solveInterval(problem, intervals.front(), std::move(planned), settings, std::move(initial),
                               vectors, monitor);
  for (int k = 1; k < sizeOf(intervals) && all.finished; ++k) {
    const Dense earlier = problem.pencil().layout().allocate(sizeOf(all.pairs));
    copy(Entries(vectors).block().columns(0, earlier.cols), Block(earlier));
    Solution more = solveInterval(problem, intervals[k], std::nullopt, settings, Dense::copyOf(guesses),
                                  vectors, monitor);
    deflate(problem.pencil(), settings.tolerance, earlier, vectors, more);
    reserveColumns(vectors, sizeOf(more.pairs) + earlier.cols);
    copy(Block(earlier), Entries(vectors).block().columns(sizeOf(more.pairs), earlier.cols));
    all.pairs.insert(all.pairs.begin(), more.pairs.begin(), more.pairs.end());
    all.finished = more.finished;
    all.report.count += more.report.count;
    all.report.slices += more.report.slices;
    all.report.work += more.report.work;
    all.report.designs.insert(all.report.designs.end(), more.report.designs.begin(),
                              more.report.designs.end());
  }
  return all;
}

}  // namespace zolo
