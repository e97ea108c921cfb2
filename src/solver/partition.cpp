#include "solver/partition.h"

namespace zolo {

Partition::Partition(const Teams& partitions, const SlicedInterval& sliced, const Settings& settings,
                     BV vectors)
    : solver_(partitions.count() == 1
                  ? OwnedKSP::share(settings.solver)
                  : Filter::copySolver(settings.owner, settings.solver, partitions.mine()->comm())),
      vectors_(partitions.count() == 1 ? OwnedBV::share(vectors)
                                       : createBasis(partitions.mine()->pencil().layout())),
      counted(sliced.counted()),
      slices(stretchOf(sliced.whole, sliced.shares, partitions.index()), sliced.shares[partitions.index()]),
      counter(Teams::reusing(sliced.teams, partitions.mine(),
                             sliced.plan.teamsAmong(partitions.mine()->comm().size())),
              sliced.plan.unpivotedCounts(), sliced.massRank),
      filter(settings.owner, solver_, counter.teams(), sliced.plan.backend),
      test(pencil(), settings.tolerance),
      locked(pencil(), vectors_, slices.whole().count()),
      active{pencil().layout().allocate(0), {}} {
  const Options& options = settings.options;
  const CostModel costs(*partitions.mine(), sliced.plan.backend, pencil().comm().size());
  const Extraction::Context context{
      {options.orders, sliced.plan.firstBlock, sliced.plan.realPole, sliced.plan.blockSize,
       sliced.plan.basisLimit, options.basisSize, options.blockSize, costs},
      sliced.massRank,
      counted ? &counter : nullptr,
      filter,
      test,
      locked};
  const bool byFilter = options.extraction == EPS_ZOLO_EXTRACTION_FILTER;
  extraction = byFilter ? createFilterExtraction(context)
                        : withClusterIteration(context, createKrylovExtraction(context));

  for (const std::vector<Slice>& share : sliced.shares) {
    for (const Slice& slice : share) test.noteMagnitude(counted ? slice.smallestMagnitude() : 0);
  }
}

Wanted Partition::wanted() const {
  const Slice& slice = slices.front();
  const Cut& floor = slices.whole().lower;
  if (counted) {
    return {slice,
            {floor, slice.upper, floor.below == 0, slice.upper.below == pencil().size()},
            slice.upper.below - floor.below - locked.size()};
  }
  const Window window{floor, slice.upper};
  const int seen = window.count(active, true) + window.count(active, false);
  // One more than there are keeps the slice open until it is shown to be exhausted.
  return {slice, window, std::max(slices.passes() == 0 ? slice.count() : 0, seen + 1), false};
}

std::vector<Pair> Partition::progress() const {
  std::vector<Pair> pairs = locked.pairs();
  if (slices.empty()) return pairs;
  Window window = wanted().window;
  window.ceiling = slices.whole().upper;
  std::copy_if(active.pairs.begin(), active.pairs.end(), std::back_inserter(pairs),
               [&](const Pair& pair) { return window.contains(pair); });
  return pairs;
}

int Partition::lock(const Window& window) {
  const int inside = active.moveToFront([&](const Pair& p) { return p.converged() && window.contains(p); });

  locked.append(active.vectors.columns(0, inside), {active.pairs.begin(), active.pairs.begin() + inside},
                extraction->reach(slices.front()));
  return inside;
}

void Partition::lockSlice() {
  const double cut = slices.front().upper.at;
  const int inside = lock(wanted().window);
  slices.finishFront(locked.size() - inside);
  // Pairs above the cut are a head start on the slices to come.
  std::vector<int> columns;
  for (const bool converged : {true, false}) {
    for (int j = inside; j < active.size() && !slices.empty(); ++j) {
      const Pair& pair = active.pairs[j];
      if (pair.converged() == converged && pair.value >= cut &&
          pair.value <= slices.whole().upper.at + pair.errorRadius())
        columns.push_back(j);
    }
  }
  active = active.select(pencil().comm(), columns);
}

void Partition::abandon() {
  if (slices.empty()) return;
  slices.moveCeiling(slices.whole().upper);
  lock(wanted().window);
}

}  // namespace zolo
