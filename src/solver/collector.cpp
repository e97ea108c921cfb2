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

/// Which of a partition's pairs are kept, and where they go.
struct Share {
  int skipped = 0, count = 0, first = 0;
};

/// Partitions that moved their cuts overlap, and the inertia numbers their pairs.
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
void collectVectors(const Teams& partitions, const std::vector<Share>& shares, Block mine, Block all) {
  constexpr int batch = 16;
  const Share& own = shares[partitions.index()];
  int most = 0;
  for (const Share& share : shares) most = std::max(most, share.count);
  for (int done = 0; done < most; done += batch) {
    const int from = std::min(done, own.count), count = std::min(batch, own.count - from);
    partitions.rows().collect(mine.columns(own.skipped + from, count),
                              {own.first + from, own.first + from + count}, all);
  }
}

}  // namespace

Report reportOn(const SlicedInterval& sliced, const Teams& partitions, const Workspace& mine, int count,
                const std::vector<Cut>& innerCuts) {
  const auto [a, b] = sliced.interval;
  Report report{sliced.plan, partitions.whole()->comm().size(), count};
  for (const std::vector<Slice>& share : sliced.shares) report.slices += sizeOf(share);
  if (!sliced.counted()) report.estimate = sliced.whole.count();
  report.certified = sliced.counted();
  report.work = sliced.work;
  for (const Work& work : partitions.fromEach(std::vector{mine.work()})) report.work += work;
  report.designs = mine.designs();
  report.outerFunctions = sliced.plan.byFilter && partitions.whole()->comm().any(!report.designs.empty());
  report.cuts = {{a, 0, sliced.whole.lower.below}};
  for (const Cut& cut : innerCuts) {
    if (cut.at > report.cuts.back().at && cut.at < b) report.cuts.push_back(cut);
  }
  report.cuts.push_back({b, 0, sliced.whole.lower.below + count});
  return report;
}

void Collector::run() {
  const auto proceed = [&](bool complete) {
    ++passes_;
    if (!complete && search_.idlePasses() >= monitor_.quietPasses) meet(State::searching, nullptr);
    return !stopped_;
  };
  State state = State::givenUp;
  std::exception_ptr failure;
  try {
    if (search_.run(proceed)) state = State::complete;
  } catch (...) {
    if (meeting_) throw;  // all ranks have it already
    failure = std::current_exception();
  }
  while (!finished_ && !stopped_) meet(state, failure);
}

void Collector::meet(State mine, const std::exception_ptr& failure) {
  const Comm comm = partitions_.whole()->comm();
  meeting_ = true;
  comm.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
  const std::vector<Slice> stretches = partitions_.fromEach(std::vector{search_.ends()});
  solved_ = {stretches.front().lower, sliced_.whole.upper};  // the merge skips what later ones found below it
  for (const Slice& stretch : stretches) {
    if (stretch.upper.below > solved_.upper.below || stretches.size() == 1) solved_.upper = stretch.upper;
  }
  finished_ = !comm.any(mine != State::complete);
  const bool merging = finished_ && partitions_.count() > 1;
  overlapping_ = merging && !merge();
  Progress progress{merging ? merged_.pairs() : partitions_.fromEach(search_.progress()),
                    solved_.count(),
                    sliced_.counted(),
                    finished_ && !overlapping_,
                    comm.reduced(std::exchange(passes_, 0), MPI_MAX),
                    comm.reduced(search_.idlePasses(), MPI_MAX)};
  std::stable_partition(progress.pairs.begin(), progress.pairs.end(),
                        [](const Pair& pair) { return pair.converged(); });
  if (progress.passes > 0) stopped_ = !monitor_.proceed(progress);
  if (comm.any(mine == State::givenUp)) stopped_ = true;
  meeting_ = false;
}

std::optional<Solution> Collector::solution() {
  if (overlapping_ && !stopped_) return std::nullopt;
  const bool single = partitions_.count() == 1, finished = finished_ && !overlapping_;
  if (single) search_.trim();
  if (!single && !finished_) (void)merge();
  LockedPairs& locked = single ? mine_.locked : merged_;
  const bool complete = finished && sliced_.counted();
  const std::vector<bool> wanted = askedFor(locked.pairs(), sliced_.whole, solved_, complete);
  Evidence proof = evidence();
  int skipped = 0;  // counted, but below the interval
  locked.keepIf([&](int j) {
    const Pair& pair = locked.pairs()[j];
    const bool outside =
        showsOutside(sliced_.interval, sliced_.whole, pair.value, pair.rounding, pair.uncertainty);
    if (wanted[j] && outside && pair.value < sliced_.interval.a) ++skipped;
    if (!wanted[j] || outside) proof.unwanted.push_back(pair);
    return wanted[j] && pair.converged() && !outside;
  });

  const std::vector<Cut> cuts = partitions_.fromEach(search_.finishedCuts());
  Report report = reportOn(sliced_, partitions_, mine_,
                           std::max(finished ? 0 : sliced_.whole.count(), locked.size()), cuts);
  report.slices = std::max(sizeOf(cuts), finished ? 0 : report.slices);
  report.cuts.front().below += skipped;
  report.cuts.back().below += skipped;
  return Solution{locked.pairs(), report, finished, proof};
}

Evidence Collector::evidence() const {
  const Slice& ends = sliced_.ends;
  Slice counted = solved_;
  if (ends.lower.below == counted.lower.below) counted.lower.at = std::min(counted.lower.at, ends.lower.at);
  if (ends.upper.below == counted.upper.below) counted.upper.at = std::max(counted.upper.at, ends.upper.at);
  Evidence evidence{{}, {counted}};
  evidence.leastScale = partitions_.whole()->comm().reduced(mine_.test.leastScale(), MPI_MAX);
  if (sliced_.massRank != MassRank::full)
    evidence.finite = {ends.lower.slack == 0 && ends.lower.at < 0 ? ends.lower.at : -infinity,
                       ends.upper.slack == 0 && ends.upper.at > 0 ? ends.upper.at : infinity};
  return evidence;
}

/// Partitions worked apart, so their vectors are orthogonalized here; false if that spoils them.
bool Collector::merge() {
  const Timed timed(Phase::extract);
  const Pencil& pencil = partitions_.whole()->pencil();
  const Comm comm = pencil.comm();
  ConvergenceTest test(pencil, tolerance_);
  test.noteMagnitude(comm.reduced(mine_.test.largestWanted(), MPI_MAX));
  test.coarsenTo(comm.reduced(mine_.test.leastScale(), MPI_MAX));
  const Slice ends = search_.ends();
  search_.trim();
  const std::vector<Extent> extents =
      partitions_.fromEach(std::vector{Extent{ends, mine_.locked.size(), mine_.locked.widestReach()}});
  const std::vector<Share> shares = sharesOf(extents);
  const std::vector<Pair>& own = mine_.locked.pairs();
  std::vector<Pair> pairs =
      partitions_.fromEach(std::vector(own.begin() + shares[partitions_.index()].skipped, own.end()));

  reserveColumns(merged_.vectors(), sizeOf(pairs));
  const Entries vectors(merged_.vectors());
  collectVectors(partitions_, shares, Entries(mine_.locked.vectors()).block(), vectors.block());

  bool sound = true;
  for (int g = 0; g < partitions_.count(); ++g) {
    const auto first = pairs.begin() + shares[g].first, last = first + shares[g].count;
    const Slice slice = stretchOf(sliced_.whole, sliced_.shares, g);
    const double reach = std::max(extents[g].reach, merged_.widestReach());
    const auto far =
        std::find_if(first, last, [&](const Pair& pair) { return pair.value > slice.lower.at + reach; });
    const Block near = vectors.block().columns(shares[g].first, static_cast<int>(far - first));
    const double stiff = widestScaleRatio * std::max(slice.largestMagnitude(), pencil.scales().typical);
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
  return !comm.any(!sound);
}

}  // namespace zolo
