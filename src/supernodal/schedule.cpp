#include "supernodal/schedule.h"

#include <algorithm>
#include <iterator>
#include <thread>

#include "dense/matrix.h"

namespace zolo::supernodal {
namespace {

/// Subtrees for each worker. More of them even out the load, and put more supernodes on top, whose entries a
/// sweep reads in pieces.
constexpr double subtreesEach = 6;
constexpr double rowOverhead = 8;  // entries that take as long as a row's indices

static_assert(std::atomic<int>::is_always_lock_free, "Peers share them");

}  // namespace

std::vector<Job> divideWork(const Analysis& analysis, int workers) {
  const int count = sizeOf(analysis.supernodes);
  if (workers == 1 || count == 0) return {{0, count, false}};

  std::vector<double> work(count, 0.0);
  std::vector<int> parent(count, -1), depth(count, 0);
  double total = 0;
  for (int s = 0; s < count; ++s) {
    const Supernode& node = analysis.supernodes[s];
    const double own = (node.width + rowOverhead) * node.height;
    work[s] += own;
    total += own;
    if (node.height == node.width) continue;
    parent[s] = analysis.supernodeOf[analysis.rowsOf(node)[node.width]];
    work[parent[s]] += work[s];
  }
  for (int s = count - 1; s >= 0; --s) depth[s] = parent[s] < 0 ? 0 : depth[parent[s]] + 1;

  const double share = total / (subtreesEach * workers);
  std::vector<std::pair<double, Job>> ranked;
  for (int s = 0, next = 0; s < count; ++s) {
    if (work[s] > share) {
      ranked.push_back({1.0 * depth[s] - count, {s, s + 1, true}});
    } else if (parent[s] < 0 || work[parent[s]] > share) {
      // Small neighbours make one job.
      if (ranked.empty() || ranked.back().second.top || ranked.back().first + work[s] > share / 2)
        ranked.push_back({0, {next, 0, false}});
      ranked.back().first += work[s];
      ranked.back().second.end = s + 1;
    } else {
      continue;
    }
    next = s + 1;
  }
  std::stable_sort(ranked.begin(), ranked.end(),
                   [](const auto& x, const auto& y) { return x.first > y.first; });
  std::vector<Job> jobs(ranked.size());
  std::transform(ranked.begin(), ranked.end(), jobs.begin(), [](const auto& entry) { return entry.second; });
  return jobs;
}

Schedule::Schedule(std::shared_ptr<const Analysis> analysis, std::shared_ptr<const Peers> peers)
    : analysis_(std::move(analysis)),
      peers_(std::move(peers)),
      threads_(static_cast<int>(peers_->least(threadsFor(static_cast<double>(analysis_->values))))) {
  std::size_t targets = 0;
  peers_->together([&] {
    jobs_ = divideWork(*analysis_, threads_ * peers_->size());
    targets = link();
  });
  targets_ = {*peers_, targets};
  for (int k = peers_->rank(); targets > 0 && k < sizeOf(jobs_); k += peers_->size()) {
    if (!jobs_[k].top) listTargets(k);
  }
  progress_ = {*peers_, jobs_.size() + 1};
  reset();
}

std::size_t Schedule::link() {
  const Analysis& tree = *analysis_;
  links_.resize(jobs_.size());
  jobOf_.resize(tree.supernodes.size());
  ownHeight_.resize(jobOf_.size());
  for (int k = 0; k < sizeOf(jobs_); ++k)
    std::fill(jobOf_.begin() + jobs_[k].begin, jobOf_.begin() + jobs_[k].end, k);
  std::size_t targets = 0;
  for (int k = 0; k < sizeOf(jobs_); ++k) {
    links_[k].firstTarget = targets;
    if (const int s = jobs_[k].begin; jobs_[k].top) {
      ownHeight_[s] = tree.supernodes[s].width;
      std::copy_if(tree.updates.begin() + tree.updateStart[s], tree.updates.begin() + tree.updateStart[s + 1],
                   std::back_inserter(links_[k].updates),
                   [&](const Update& update) { return jobs_[jobOf_[update.source]].top; });
    } else if (s < jobs_[k].end) {
      targets += linkSubtrees(k);
    }
  }
  return targets;
}

std::size_t Schedule::linkSubtrees(int job) {
  const Analysis& tree = *analysis_;
  const Supernode& last = tree.supernodes[jobs_[job].end - 1];
  std::size_t targets = 0;
  std::vector<int> positions;  // the roots of the subtrees have all those of the others
  for (int s = jobs_[job].begin; s < jobs_[job].end; ++s) {
    const Supernode& node = tree.supernodes[s];
    const int *rows = tree.rowsOf(node), *end = rows + node.height, *above = end;
    while (jobs_.size() > 1 && above[-1] >= last.first + last.width) --above;
    ownHeight_[s] = static_cast<int>(above - rows);
    targets += end - above;
    if (ownHeight_[s] == node.width) positions.insert(positions.end(), above, end);
  }
  std::sort(positions.begin(), positions.end());
  positions.erase(std::unique(positions.begin(), positions.end()), positions.end());
  const int source = jobs_[job].begin;
  links_[job].spill = {source, rowsWithSpill(), rowsWithSpill() + sizeOf(positions)};
  for (const int position : positions) {
    std::vector<Spill>& spills = links_[jobOf_[tree.supernodeOf[position]]].spills;
    if (spills.empty() || spills.back().source != source)
      spills.push_back({source, rowsWithSpill(), rowsWithSpill()});
    ++spills.back().end;
    spilledFor_.push_back(position);
  }
  return targets;
}

void Schedule::listTargets(int job) const {
  const Analysis& tree = *analysis_;
  const auto begin = spilledFor_.begin() + (links_[job].spill.begin - tree.size()),
             end = spilledFor_.begin() + (links_[job].spill.end - tree.size());
  int* target = targets_.data() + links_[job].firstTarget;
  for (int s = jobs_[job].begin; s < jobs_[job].end; ++s) {
    const int* rows = tree.rowsOf(tree.supernodes[s]);
    auto found = begin;
    for (int i = ownHeight_[s]; i < tree.supernodes[s].height; ++i, ++found) {
      if (*found != rows[i]) found = std::lower_bound(found, end, rows[i]);
      *target++ = tree.size() + static_cast<int>(found - spilledFor_.begin());
    }
  }
}

void Schedule::reset() const {
  if (peers_->rank() > 0) return;
  for (std::atomic<int>& flag : progress_) flag.store(0, std::memory_order_relaxed);
}

void Schedule::run(From from, const std::function<void(const Job&, int)>& work) const {
  const int count = sizeOf(jobs_);
  const int subtrees =
      static_cast<int>(std::count_if(jobs_.begin(), jobs_.end(), [](const Job& job) { return !job.top; }));
  peers_->barrier();
  onThreads(threads_, [&](int thread) {
    for (int turn = progress_[count]++; turn < count; turn = progress_[count]++) {
      const int k = from == From::leaves      ? turn
                    : turn < count - subtrees ? count - 1 - turn
                                              : turn - (count - subtrees);
      work(jobs_[k], thread);
      progress_[k].store(1, std::memory_order_release);
    }
  });
  peers_->barrier();
  reset();
}

void Schedule::spinFor(int job) const {
  constexpr int patience =
      20000;  // about ten microseconds; after that, the other may be waiting for this core
  for (int tries = 0; progress_[job].load(std::memory_order_acquire) == 0;) {
    if (tries < patience) {
      ++tries;
    } else {
      std::this_thread::yield();
    }
  }
}

}  // namespace zolo::supernodal
