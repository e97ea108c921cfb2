#include "solver/collector.h"

#include "petsc/events.h"
#include "spectrum/ends.h"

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

void Collector::run() {
  while (!finished_ && !stopped_) {
    int passes = 0;
    const auto advance = [&] { passes = stretches_.advance(monitor_.quietPasses); };
    // A rank that fails alone must not wait here for its own team, which is waiting for it elsewhere.
    partitions_.count() > 1 ? pencil_.comm().together(advance) : advance();
    meet(passes);
  }
}

void Collector::meet(int passes) {
  const auto anyIs = [&](Stretches::State state) { return pencil_.comm().any(stretches_.state() == state); };
  const SliceSearch& search = stretches_.search();
  const std::vector<Slice> ends = partitions_.fromEach(std::vector{search.ends()});
  solved_ = {ends.front().lower, sliced_.whole.upper};  // the merge skips what later ones found below it
  for (const Slice& stretch : ends) {
    if (stretch.upper.below > solved_.upper.below || ends.size() == 1) solved_.upper = stretch.upper;
  }
  const bool givenUp = anyIs(Stretches::State::givenUp);
  finished_ = !givenUp && !anyIs(Stretches::State::searching);
  const bool merging = finished_ && ends.size() > 1;
  overlapping_ = merging && !merge();
  Progress progress{merging ? merged_.pairs() : partitions_.fromEach(search.progress()),
                    solved_.count(),
                    sliced_.counted(),
                    finished_ && !overlapping_,
                    largest(passes),
                    largest(search.idlePasses())};
  std::stable_partition(progress.pairs.begin(), progress.pairs.end(),
                        [](const Pair& pair) { return pair.converged(); });
  stopped_ = (progress.passes > 0 && !monitor_.proceed(progress)) || givenUp;
}

std::optional<Solution> Collector::solution() {
  if (overlapping_ && !stopped_) return std::nullopt;
  const bool single = sliced_.shares.size() == 1, finished = finished_ && !overlapping_;
  SliceSearch& search = stretches_.search();
  if (single) search.trim();
  if (!single && !finished_) (void)merge();
  LockedPairs& locked = single ? stretches_.workspace().locked : merged_;
  const bool complete = finished && sliced_.counted();
  const std::vector<bool> wanted = askedFor(locked.pairs(), sliced_.whole, solved_, complete);
  Evidence proof = evidence();
  int skipped = 0;  // counted, but below the interval
  // An interval about 0 that holds nothing else asks for the rigid-body modes, wherever rounding has put
  // them.
  const auto isZero = [](const Pair& pair) { return mayBeZero(pair.value, pair.rounding, pair.uncertainty); };
  const auto [a, b] = sliced_.interval;
  const auto isOther = [&, a = a, b = b](const Pair& pair) {
    return a <= pair.value && pair.value <= b && !isZero(pair);
  };
  const bool asksForZeros =
      a <= 0 && b >= 0 && std::none_of(locked.pairs().begin(), locked.pairs().end(), isOther);
  locked.keepIf([&](int j) {
    const Pair& pair = locked.pairs()[j];
    const bool outside =
        !(asksForZeros && isZero(pair)) &&
        showsOutside(sliced_.interval, sliced_.whole, pair.value, pair.rounding, pair.uncertainty);
    if (wanted[j] && outside && pair.value < sliced_.interval.a) ++skipped;
    if (!wanted[j] || outside) proof.unwanted.push_back(pair);
    return wanted[j] && pair.converged() && !outside;
  });

  const std::vector<Cut> cuts = partitions_.fromEach(search.finishedCuts());
  Report report = stretches_.report(std::max(finished ? 0 : sliced_.whole.count(), locked.size()), cuts);
  report.slices = std::max(sizeOf(cuts), finished ? 0 : report.slices);
  report.cuts.front().below += skipped;
  report.cuts.back().below += skipped;
  Changes changes;
  changes.infinite = sliced_.infinite;
  changes.leastScale = largest(stretches_.workspace().test.leastScale());
  changes.weightOfZero = largest(search.changes().weightOfZero);
  return Solution{locked.pairs(), report, finished, proof, changes};
}

Evidence Collector::evidence() const {
  const Slice& ends = sliced_.ends;
  Slice counted = ends.count() == 0 ? ends : solved_;
  if (ends.lower.below == counted.lower.below) counted.lower.at = std::min(counted.lower.at, ends.lower.at);
  if (ends.upper.below == counted.upper.below) counted.upper.at = std::max(counted.upper.at, ends.upper.at);
  return {{counted}};
}

/// The stretches were solved apart, so their vectors are orthogonalized here; false if that spoils them.
bool Collector::merge() {
  const Timed timed(Phase::extract);
  const Workspace& workspace = stretches_.workspace();
  ConvergenceTest test(pencil_, tolerance_);
  test.noteMagnitude(largest(workspace.test.largestWanted()));
  test.coarsenTo(largest(workspace.test.leastScale()));
  stretches_.search().trim();
  const LockedPairs& locked = workspace.locked;
  const std::vector<Extent> extents = partitions_.fromEach(
      std::vector{Extent{stretches_.search().ends(), locked.size(), locked.widestReach()}});
  const std::vector<Share> shares = sharesOf(extents);
  const Share& own = shares[partitions_.index()];
  std::vector<Pair> pairs =
      partitions_.fromEach(std::vector(locked.pairs().begin() + own.skipped, locked.pairs().end()));

  reserveColumns(merged_.vectors(), sizeOf(pairs));
  const Entries vectors(merged_.vectors());
  collectVectors(partitions_, shares, own, locked.entries().block(), vectors.block());

  bool sound = true;
  for (int g = 0; g < sizeOf(shares); ++g) {
    const auto first = pairs.begin() + shares[g].first, last = first + shares[g].count;
    const Slice slice = stretchOf(sliced_.whole, sliced_.shares, g);
    const double reach = std::max(extents[g].reach, merged_.widestReach());
    const auto far =
        std::find_if(first, last, [&](const Pair& pair) { return pair.value > slice.lower.at + reach; });
    const Block near = vectors.block().columns(shares[g].first, static_cast<int>(far - first));
    const double stiff = widestScaleRatio * std::max(slice.largestMagnitude(), pencil_.scales().typical);
    if (const double removed =
            merged_.orthogonalize(near, slice.lower.at, reach, test.overlapTolerance(), stiff);
        removed > 0) {
      const std::vector<Pair> again = test.assess(near, solved_);
      sound = sound && removed < 1e-6 &&
              std::all_of(again.begin(), again.end(), [](const Pair& p) { return p.converged(); });
      std::copy(again.begin(), again.end(), first);
    }
    merged_.giveWayTo(near, stiff);
    merged_.adopt({first, last}, extents[g].reach);
  }
  return !pencil_.comm().any(!sound);
}

}  // namespace zolo
