#include "solver/collector.h"

#include "petsc/events.h"
#include "solver/certificate.h"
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

void Collector::run(const std::function<void()>& work) {
  std::exception_ptr failure;
  try {
    work();
  } catch (...) {
    if (meeting_) throw;  // all ranks have it already
    failure = std::current_exception();
  }
  while (!finished_ && !stopped_) meet(failure);
}

bool Collector::afterPass() {
  ++passes_;
  if (!mine_.slices.empty() && mine_.slices.idlePasses() >= monitor_.quietPasses) meet(nullptr);
  return !stopped_;
}

void Collector::meet(const std::exception_ptr& failure) {
  const Comm comm = partitions_.whole()->comm();
  meeting_ = true;
  comm.together([&] {
    if (failure) std::rethrow_exception(failure);
  });
  const std::vector<Slice> stretches = partitions_.fromEach(std::vector{mine_.slices.whole()});
  solved_ = {stretches.front().lower, sliced_.whole.upper};  // the merge skips what later ones found below it
  for (const Slice& stretch : stretches) {
    if (stretch.upper.below > solved_.upper.below || stretches.size() == 1) solved_.upper = stretch.upper;
  }
  finished_ = !comm.any(!mine_.slices.empty());
  const bool merging = finished_ && partitions_.count() > 1;
  overlapping_ = merging && !merge();
  Progress progress{merging ? merged_.pairs() : partitions_.fromEach(mine_.progress()),
                    solved_.count(),
                    sliced_.counted(),
                    finished_ && !overlapping_,
                    comm.reduced(std::exchange(passes_, 0), MPI_MAX),
                    comm.reduced(mine_.slices.idlePasses(), MPI_MAX)};
  std::stable_partition(progress.pairs.begin(), progress.pairs.end(),
                        [](const Pair& pair) { return pair.converged(); });
  if (progress.passes > 0) stopped_ = !monitor_.proceed(progress);
  meeting_ = false;
}

std::optional<Solution> Collector::solution() {
  if (overlapping_ && !stopped_) return std::nullopt;
  partitions_.whole()->comm().together([&] { mine_.abandon(); });
  const bool single = partitions_.count() == 1, finished = finished_ && !overlapping_;
  if (!single && !finished_) (void)merge();
  LockedPairs& locked = single ? mine_.locked : merged_;
  const bool complete = finished && sliced_.counted();
  if (complete && locked.size() != solved_.count()) {
    throw Error(PETSC_ERR_PLIB, format("zolo holds %d pairs where it counted %d. Report this fault, and try "
                                       "-eps_zolo_partitions 1",
                                       locked.size(), solved_.count()));
  }
  const std::vector<bool> wanted = askedFor(locked.pairs(), sliced_.whole, solved_, complete);
  int skipped = 0;  // counted, but below the interval
  locked.keepIf([&](int j) {
    const Pair& pair = locked.pairs()[j];
    const bool outside =
        showsOutside(sliced_.interval, sliced_.whole, pair.value, pair.rounding, pair.uncertainty);
    if (wanted[j] && outside && pair.value < sliced_.interval.a) ++skipped;
    return wanted[j] && pair.converged() && !outside;
  });

  const std::vector<Cut> cuts = partitions_.fromEach(mine_.slices.finishedCuts());
  Report report = sliced_.report(std::max(finished ? 0 : sliced_.whole.count(), locked.size()), cuts);
  report.slices = std::max(sizeOf(cuts), finished ? 0 : report.slices);
  report.cuts.front().below += skipped;
  report.cuts.back().below += skipped;
  report.work = work();
  report.designs = mine_.filter.history();
  return Solution{locked.pairs(), report, finished};
}

Work Collector::work() const {
  Work own = mine_.filter.work(), all = sliced_.work;
  own.counts = mine_.counter.factorizations();
  for (const Work& work : partitions_.fromEach(std::vector{own})) all += work;
  return all;
}

/// Partitions worked apart, so their vectors are orthogonalized here; false if that spoils them.
bool Collector::merge() {
  const Timed timed(Phase::extract);
  const Comm comm = partitions_.whole()->comm();
  ConvergenceTest test(partitions_.whole()->pencil(), tolerance_);
  test.noteMagnitude(comm.reduced(mine_.test.largestWanted(), MPI_MAX));
  const std::vector<Extent> extents = partitions_.fromEach(
      std::vector{Extent{mine_.slices.whole(), mine_.locked.size(), mine_.locked.widestReach()}});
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
    const Slice& slice = extents[g].whole;
    const double reach = std::max(extents[g].reach, merged_.widestReach());
    const auto far =
        std::find_if(first, last, [&](const Pair& pair) { return pair.value > slice.lower.at + reach; });
    const Block near = vectors.block().columns(shares[g].first, static_cast<int>(far - first));
    if (const double removed = merged_.orthogonalize(near, slice, reach, test.overlapTolerance());
        removed > 0) {
      const std::vector<Pair> again = test.assess(near, solved_);
      sound = sound && removed < 1e-6 &&
              std::all_of(again.begin(), again.end(), [](const Pair& p) { return p.converged(); });
      std::copy(again.begin(), again.end(), first);
    }
    merged_.adopt({first, last}, extents[g].reach);
  }
  return !comm.any(!sound);
}

}  // namespace zolo
