#include "solver/interval.h"

#include "form/deflation.h"
#include "petsc/events.h"
#include "solver/collector.h"

namespace zolo {
namespace {

class IntervalSolve : public PreparedSolve {
 public:
  IntervalSolve(Problem& problem, Interval interval, Settings settings, Dense initial, BV vectors)
      : problem_(problem),
        settings_(std::move(settings)),
        vectors_(OwnedBV::share(vectors)),
        sliced_(countAndSlice(problem, interval, settings_)) {
    const auto partitions = Teams::reusing(sliced_.teams, sliced_.teams->whole(), sliced_.plan.partitions);
    if (partitions->count() > 1)
      sliced_.teams = partitions;  // which frees the copies of the pencil that only counted
    stretches_.emplace(sliced_, partitions, settings_, vectors_, std::move(initial));
  }

  [[nodiscard]] Report report() const override {
    Report report = stretches_->report(sliced_.whole.count(), {});
    report.cuts.front().below = sliced_.reported.lower.below;
    report.cuts.back().below = sliced_.reported.upper.below;
    return report;
  }

  Solution solve(const Monitor& monitor) override {
    Collector collector(*stretches_, sliced_, settings_.tolerance, vectors_, monitor);
    collector.run();
    if (std::optional<Solution> solution = collector.solution()) return *solution;

    inform("the partitions' vectors overlap; solving again as one");
    const Work spent = report().work;
    stretches_.reset();
    Settings alone = settings_;
    alone.options.partitions = 1;
    Solution solution = IntervalSolve(problem_, sliced_.interval, alone, {}, vectors_).solve(monitor);
    solution.report.work += spent;
    return solution;
  }

 private:
  Problem& problem_;
  const Settings settings_;
  OwnedBV vectors_;
  SlicedInterval sliced_;
  std::optional<Stretches> stretches_;
};

template <class T>
void append(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

class RegionSolve : public PreparedSolve {
 public:
  RegionSolve(Problem& problem, std::vector<Interval> intervals, Settings settings, Dense initial, BV vectors)
      : problem_(problem),
        intervals_(std::move(intervals)),
        settings_(std::move(settings)),
        vectors_(OwnedBV::share(vectors)),
        guesses_(intervals_.size() > 1 ? Dense::copyOf(initial) : Dense()),
        first_(std::in_place, problem, intervals_.front(), settings_, std::move(initial), vectors) {}

  [[nodiscard]] Report report() const override { return first_->report(); }

  Solution solve(const Monitor& monitor) override {
    Solution all = first_->solve(monitor);
    first_.reset();
    for (int k = 1; k < sizeOf(intervals_) && all.finished; ++k) {
      const Dense earlier = problem_.pencil().layout().allocate(sizeOf(all.pairs));
      copy(Entries(vectors_).block().columns(0, earlier.cols), Block(earlier));
      Solution more =
          IntervalSolve(problem_, intervals_[k], settings_, Dense::copyOf(guesses_), vectors_).solve(monitor);
      // Rounding may have put a pair into both intervals.
      more.report.count -=
          sizeOf(deflate(problem_.pencil(), settings_.tolerance, earlier, vectors_, more.pairs));
      reserveColumns(vectors_, sizeOf(more.pairs) + earlier.cols);
      copy(Block(earlier), Entries(vectors_).block().columns(sizeOf(more.pairs), earlier.cols));
      all.pairs.insert(all.pairs.begin(), more.pairs.begin(), more.pairs.end());
      all.finished = more.finished;
      all.report.count += more.report.count;
      all.report.slices += more.report.slices;
      all.report.work += more.report.work;
      append(all.report.designs, more.report.designs);
      append(all.evidence.complete, more.evidence.complete);
      append(all.evidence.unwanted, more.evidence.unwanted);
      all.changes.add(more.changes);
    }
    return all;
  }

 private:
  Problem& problem_;
  const std::vector<Interval> intervals_;
  const Settings settings_;
  OwnedBV vectors_;
  const Dense guesses_;
  std::optional<IntervalSolve> first_;
};

}  // namespace

std::unique_ptr<PreparedSolve> setUpIntervals(Problem& problem, const std::vector<Interval>& intervals,
                                              const Settings& settings, Dense initial, BV vectors) {
  return std::make_unique<RegionSolve>(problem, intervals, settings, std::move(initial), vectors);
}

}  // namespace zolo
