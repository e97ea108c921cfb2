#include "supernodal/division.h"

#include "dense/matrix.h"
#include "supernodal/pivoting.h"

namespace zolo::supernodal {
namespace {

constexpr double rowOverhead = 8;  // entries that take as long as a row's indices
/// The tasks per worker in a factorization and in a sweep. More would shorten the critical path, but each
/// tile packs its updates anew, and each part of a sweep has its own sums.
constexpr double tilesEach = 24, partsEach = 8;
/// The subtrees per worker. More even out the load, but leave more nodes on top, which cost a little extra.
constexpr int subtreesEach = 6;

int boundary(int begin, int end, int index, int pieces) { return begin + (end - begin) * index / pieces; }

/// Ascending jobs of a postordered forest. `parent` is -1 at a root, and `work` is each node's own.
std::vector<Job> cutForest(const std::vector<int>& parent, int workers, std::vector<float> work) {
  const int count = sizeOf(parent);
  if (workers == 1 || count == 0) return {{0, count, false, 0}};
  const double share = std::accumulate(work.begin(), work.end(), 0.0) / (subtreesEach * workers);
  for (int s = 0; s < count; ++s) {
    if (parent[s] >= 0) work[parent[s]] += work[s];
  }
  std::vector<Job> jobs;
  for (int s = 0, next = 0; s < count; ++s) {
    if (work[s] > share) {
      jobs.push_back({s, s + 1, true, work[s]});
    } else if (parent[s] < 0 || work[parent[s]] > share) {
      // Small neighbours make one job.
      if (jobs.empty() || jobs.back().top || jobs.back().work + work[s] > share / 2)
        jobs.push_back({next, 0, false, 0});
      jobs.back().work += work[s];
      jobs.back().end = s + 1;
    } else {
      continue;
    }
    next = s + 1;
  }
  return jobs;
}

}  // namespace

void Tasks::add(Task task) {
  if (task.job >= sizeOf(first)) {
    first.resize(task.job + 1, -1);
    last.resize(task.job + 1);
  }
  if (first[task.job] < 0) first[task.job] = sizeOf(all);
  last[task.job] = sizeOf(all);
  all.push_back(task);
}

Division::Division(const Analysis& analysis, int workers) : analysis_(analysis) {
  listJobs(workers);
  for (Tasks* tasks : {&tiles, &down, &up}) {
    for (int job = 0; job < subtrees; ++job) tasks->add({job, 0, 0});
  }
  fromTop.resize(jobs.size());
  const double grain =
      std::max(static_cast<double>(analysis.values) / (partsEach * workers), machine().threadGrain);
  for (int job = subtrees; job < sizeOf(jobs); ++job) {
    const int s = jobs[job].begin;
    double flops = squared(analysis.supernodes[s].width) * analysis.supernodes[s].height;
    for (std::size_t u = analysis.updateStart[s]; u < analysis.updateStart[s + 1]; ++u) {
      const Update& update = analysis.updates[u];
      const Supernode& source = analysis.supernodes[update.source];
      flops += 2.0 * source.width * update.count * (source.height - update.begin - update.count / 2.0);
      if (jobOf[update.source] >= subtrees) fromTop[job].push_back(update);
    }
    std::sort(fromTop[job].begin(), fromTop[job].end(),
              [&](const Update& x, const Update& y) { return jobOf[x.source] < jobOf[y.source]; });
    cutIntoTiles(job, flops / analysis.flops * tilesEach * workers);
    cutSweepDown(job, grain);
    cutSweepUp(sizeOf(jobs) - 1 - (job - subtrees), grain);
  }
}

void Division::listJobs(int workers) {
  const int count = sizeOf(analysis_.supernodes);
  std::vector<int> parent(count);
  std::vector<float> work(count);
  for (int s = 0; s < count; ++s) {
    parent[s] = analysis_.supernodes[s].parent;
    work[s] =
        static_cast<float>((analysis_.supernodes[s].width + rowOverhead) * analysis_.supernodes[s].height);
  }
  const std::vector<Job> ascending = cutForest(parent, workers, std::move(work));
  std::copy_if(ascending.begin(), ascending.end(), std::back_inserter(jobs),
               [](const Job& job) { return !job.top; });
  std::stable_sort(jobs.begin(), jobs.end(), [](const Job& x, const Job& y) { return x.work > y.work; });
  subtrees = sizeOf(jobs);
  std::vector<int> depth(count, 0);  // in columns
  for (auto job = ascending.rbegin(); job != ascending.rend(); ++job) {
    if (!job->top) continue;
    const int s = job->begin;
    depth[s] = analysis_.supernodes[s].width + (parent[s] < 0 ? 0 : depth[parent[s]]);
    jobs.push_back(*job);
  }
  std::stable_sort(jobs.begin() + subtrees, jobs.end(),
                   [&](const Job& x, const Job& y) { return depth[x.begin] > depth[y.begin]; });
  jobOf.resize(count);
  for (int k = 0; k < sizeOf(jobs); ++k)
    std::fill(jobOf.begin() + jobs[k].begin, jobOf.begin() + jobs[k].end, k);
}

void Division::cutIntoTiles(int job, double pieces) {
  const Supernode& node = nodeOf({job, 0, 0});
  if (pieces <= 1 || node.width < narrowestPivoted || node.height == node.width)
    return tiles.add({job, 0, node.height});
  tiles.add({job, 0, node.width});
  const int count =
      std::min(static_cast<int>(std::ceil(pieces)), (node.height - node.width - 1) / maxWidth + 1);
  for (int k = 0; k < count; ++k) {
    tiles.add(
        {job, boundary(node.width, node.height, k, count), boundary(node.width, node.height, k + 1, count)});
  }
}

void Division::cutSweepDown(int job, double grain) {
  const std::vector<Update>& updates = fromTop[job];
  int begin = 0;
  double entries = 0;
  for (int u = 0; u + 1 < sizeOf(updates); ++u) {
    entries += 1.0 * analysis_.supernodes[updates[u].source].width * updates[u].count;
    if (entries < grain && (begin == 0 || u + 2 < sizeOf(updates))) continue;
    down.add({job, std::exchange(begin, u + 1), u + 1});
    entries = 0;
  }
  down.add({job, begin, sizeOf(updates)});
}

void Division::cutSweepUp(int job, double grain) {
  const Supernode& node = nodeOf({job, 0, 0});
  const int near = node.width + maxWidth;
  const double pieces = 1.0 * node.width * (node.height - near) / grain;
  const int count = pieces < 1 || node.width < narrowestPivoted
                        ? 0
                        : std::min(static_cast<int>(std::ceil(pieces)), node.height - near);
  for (int k = count; k > 0; --k)
    up.add({job, boundary(near, node.height, k - 1, count), boundary(near, node.height, k, count)});
  up.add({job, node.width, count == 0 ? node.height : near});
}

}  // namespace zolo::supernodal
