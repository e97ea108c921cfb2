// Lets the threads of all peers walk one elimination tree together. Each supernode is the work of one thread,
// which takes its terms in a fixed order, so results do not depend on who does what.
#pragma once

#include <atomic>

#include "dense/simd.h"
#include "supernodal/analysis.h"

namespace zolo::supernodal {

/// Consecutive supernodes: whole subtrees, which need nothing from other jobs, or one supernode above those.
struct Job {
  int begin, end;
  bool top;
};

/// In an order in which each job follows those below it: subtrees by falling size, then the rest.
std::vector<Job> divideWork(const Analysis& analysis, int workers);

ZOLO_BEGIN_KERNELS

/// Its constructor and `run` are collective.
class Schedule {
 public:
  Schedule(std::shared_ptr<const Analysis> analysis, std::shared_ptr<const Peers> peers);

  [[nodiscard]] const Analysis& analysis() const { return *analysis_; }
  [[nodiscard]] const Peers& peers() const { return *peers_; }
  /// Of this peer.
  [[nodiscard]] int threads() const { return threads_; }

  enum class From { leaves, roots };
  /// Calls work(job, thread) for each job, which must not throw.
  void run(From from, const std::function<void(const Job&, int)>& work) const;

  /// Until the job with this supernode is done, which must come earlier in this run.
  void waitFor(int supernode) const {
    if (progress_[jobOf_[supernode]].load(std::memory_order_acquire) == 0) spinFor(jobOf_[supernode]);
  }

  /// Visits a job's entries of L such that each row is in one job. `own(node, height)` takes the first rows
  /// of each of its supernodes; before that, `incoming(source, update)` takes those that other jobs left out.
  template <class Own, class Incoming>
  void visitRows(const Job& job, Own own, Incoming incoming) const {
    const Analysis& tree = *analysis_;
    for (std::size_t u = tree.updateStart[job.begin]; job.top && u < tree.updateStart[job.end]; ++u) {
      waitFor(tree.updates[u].source);
      incoming(tree.supernodes[tree.updates[u].source], tree.updates[u]);
    }
    for (int s = job.begin; s < job.end; ++s) own(tree.supernodes[s], ownHeight_[s]);
  }

 private:
  void spinFor(int job) const;
  void reset() const;

  std::shared_ptr<const Analysis> analysis_;
  std::shared_ptr<const Peers> peers_;
  int threads_;
  std::vector<Job> jobs_;
  std::vector<int> jobOf_, ownHeight_;
  SharedArray<std::atomic<int>> progress_;  ///< whether each job is done, and then how many are taken
};

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
