#include "eps/merge.h"

#include "petsc/events.h"

namespace zolo {
namespace {

struct Extent {
  Slice whole;
  int size = 0;
  double reach = 0;
};

/// Which of a group's pairs are kept, and where they go.
struct Share {
  int skipped = 0, count = 0, first = 0;
};

/// Groups that moved their cuts overlap, and the inertia numbers their pairs.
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
void collectVectors(const Teams& groups, const std::vector<Share>& shares, Block mine, Block all) {
  constexpr int batch = 16;
  const Share& own = shares[groups.index()];
  int most = 0;
  for (const Share& share : shares) most = std::max(most, share.count);
  for (int done = 0; done < most; done += batch) {
    const int from = std::min(done, own.count), count = std::min(batch, own.count - from);
    groups.rows().collect(mine.columns(own.skipped + from, count),
                          {own.first + from, own.first + from + count}, all);
  }
}

}  // namespace

bool mergeGroups(const Teams& groups, Group& mine, Found& all, Judge& judge, const Slice& whole) {
  const Timed timed(Phase::extract);
  const Comm comm = groups.whole()->comm();
  const std::vector<Extent> extents = groups.fromEach(
      std::vector{Extent{mine.sweep().whole(), mine.found().size(), mine.found().widestReach()}});
  const std::vector<Share> shares = sharesOf(extents);
  const std::vector<Pair>& own = mine.found().pairs();
  std::vector<Pair> pairs =
      groups.fromEach(std::vector(own.begin() + shares[groups.index()].skipped, own.end()));

  reserveColumns(all.vectors(), sizeOf(pairs));
  const Entries vectors(all.vectors());
  collectVectors(groups, shares, Entries(mine.found().vectors()).block(), vectors.block());

  bool sound = true;
  for (int g = 0; g < groups.count(); ++g) {
    const auto first = pairs.begin() + shares[g].first, last = first + shares[g].count;
    const Slice& slice = extents[g].whole;
    const double reach = std::max(extents[g].reach, all.widestReach());
    const auto far =
        std::find_if(first, last, [&](const Pair& pair) { return pair.value > slice.lower.at + reach; });
    const Block near = vectors.block().columns(shares[g].first, static_cast<int>(far - first));
    if (const double removed = all.orthogonalize(near, slice, reach, judge.overlapTolerance()); removed > 0) {
      const std::vector<Pair> again = judge.assess(near, whole);
      sound = sound && removed < 1e-6 &&
              std::all_of(again.begin(), again.end(), [](const Pair& p) { return p.converged(); });
      std::copy(again.begin(), again.end(), first);
    }
    all.adopt({first, last}, extents[g].reach);
  }
  return !comm.any(!sound);
}

}  // namespace zolo
