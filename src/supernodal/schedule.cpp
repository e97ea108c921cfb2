#include "supernodal/schedule.h"

#include <algorithm>
#include <thread>

#include "dense/matrix.h"

namespace zolo::supernodal {
namespace {

/// Subtrees for each worker. More of them even out the load, and put more supernodes on top, where a sweep
/// reads the factor in pieces.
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
  peers_->together([&] {
    jobs_ = divideWork(*analysis_, threads_ * peers_->size());
    jobOf_.resize(analysis_->supernodes.size());
    ownHeight_.resize(jobOf_.size());
  });
  for (int k = 0; k < sizeOf(jobs_); ++k) {
    for (int s = jobs_[k].begin; s < jobs_[k].end; ++s) {
      const Supernode &node = analysis_->supernodes[s], &last = analysis_->supernodes[jobs_[k].end - 1];
      jobOf_[s] = k;
      ownHeight_[s] = node.height;
      while (jobs_.size() > 1 && analysis_->rowsOf(node)[ownHeight_[s] - 1] >= last.first + last.width)
        --ownHeight_[s];
    }
  }
  progress_ = {*peers_, jobs_.size() + 1};
  reset();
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
