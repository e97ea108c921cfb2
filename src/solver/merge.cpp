#include "solver/merge.h"

#include "petsc/events.h"

namespace zolo {
namespace {

struct Extent {
  Slice whole;
  int size = 0;
  double reach = 0;
};

/// Which of a stretch's pairs are kept, and where they go.
struct Share {
  int skipped = 0, count = 0, first = 0;
};

/// Stretches that moved their cuts overlap, and the inertia numbers their pairs.
std::vector<Share> sharesOf(const std::vector<Extent>& extents) {
  std::vector<Share> shares;
  int covered = extents.front().whole.lower.below, total = 0;
  for (const auto& [whole, size, reach] : extents) {
    const int skipped = std::clamp(covered - whole.lower.below, 0, size);
    shares.push_back({skipped, size - skipped, total});
    total += size - skipped;
    covered = std::max(covered, whole.upper.below);
  }
  return shares;
}

/// A few columns at a time, so that the buffers stay small.
void collectVectors(const Teams& partitions, const std::vector<Share>& shares, const Share& own, Block mine,
                    Block all) {
  constexpr int batch = 16;
  int most = 0;
  for (const Share& share : shares) most = std::max(most, share.count);
  for (int done = 0; done < most; done += batch) {
    const int from = std::min(done, own.count), count = std::min(batch, own.count - from);
    partitions.rows().collect(mine.columns(own.skipped + from, count),
                              {own.first + from, own.first + from + count}, all);
  }
}

}  // namespace

bool mergeStretches(SliceSearch& search, const Teams& partitions, const SlicedInterval& sliced,
                    const Slice& solved, const Tolerance& tolerance, LockedPairs& merged) {
  const Timed timed(Phase::extract);
  const Pencil& pencil = partitions.whole()->pencil();
  ConvergenceTest test(pencil, tolerance);
  test.noteMagnitude(pencil.comm().reduced(search.store().test.largestWanted(), MPI_MAX));
  test.coarsenTo(pencil.comm().reduced(search.store().test.leastScale(), MPI_MAX));
  const LockedPairs& locked = search.trim();
  const std::vector<Extent> extents =
      partitions.fromEach(std::vector{Extent{search.ends(), locked.size(), locked.widestReach()}});
  const std::vector<Share> shares = sharesOf(extents);
  const Share& own = shares[partitions.index()];
  std::vector<Pair> pairs =
      partitions.fromEach(std::vector(locked.pairs().begin() + own.skipped, locked.pairs().end()));

  reserveColumns(merged.vectors(), sizeOf(pairs));
  const Entries vectors(merged.vectors());
  collectVectors(partitions, shares, own, locked.entries().block(), vectors.block());

  bool sound = true;
  for (int g = 0; g < sizeOf(shares); ++g) {
    const auto first = pairs.begin() + shares[g].first, last = first + shares[g].count;
    const Slice slice = stretchOf(sliced.whole, sliced.shares, g);
    const double reach = std::max(extents[g].reach, merged.widestReach());
    const auto far =
        std::find_if(first, last, [&](const Pair& pair) { return pair.value > slice.lower.at + reach; });
    const Block near = vectors.block().columns(shares[g].first, static_cast<int>(far - first));
    const double stiff = widestScaleRatio * std::max(slice.largestMagnitude(), pencil.scales().typical);
    if (const double removed =
            merged.orthogonalize(near, slice.lower.at, reach, test.overlapTolerance(), stiff);
        removed > 0) {
      const std::vector<Pair> again = test.assess(near, solved);
      sound = sound && removed < 1e-6 &&
              std::all_of(again.begin(), again.end(), [](const Pair& p) { return p.converged(); });
      std::copy(again.begin(), again.end(), first);
    }
    merged.giveWayTo(near, stiff);
    merged.adopt({first, last}, extents[g].reach);
  }
  return !pencil.comm().any(!sound);
}

}  // namespace zolo
