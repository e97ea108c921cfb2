// Lets the threads of all peers walk one elimination tree together. Each supernode is the work of one thread,
// which takes its terms in a fixed order, so results depend on the number of workers, but not on who does
// what.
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

  /// Rows of an array for `visitRows`: the positions, and then the spill rows. In those, each job of subtrees
  /// sums its terms for the rows above it, so that it can read its part of L in one run.
  [[nodiscard]] int rowsWithSpill() const { return analysis_->size() + static_cast<int>(spilledFor_.size()); }

  /// Visits a job's entries of L such that no two jobs write to one row. `own(node, height)` takes the first
  /// rows of a supernode. `other(node, begin, end, targets)` takes later ones, and is told the row of the
  /// array for each. `clear(begin, end)` and `add(from, to)` work on rows of the array.
  template <class Own, class Other, class Clear, class Add>
  void visitRows(const Job& job, Own own, Other other, Clear clear, Add add) const {
    if (job.begin == job.end) return;
    const Analysis& tree = *analysis_;
    const Links& links = links_[jobOf_[job.begin]];
    clear(links.spill.begin, links.spill.end);
    for (const Spill& spill : links.spills) {
      waitFor(spill.source);
      for (int row = spill.begin; row < spill.end; ++row) add(row, spilledFor_[row - tree.size()]);
    }
    for (const auto& [source, begin, count] : links.updates) {
      waitFor(source);
      other(tree.supernodes[source], begin, begin + count, tree.rowsOf(tree.supernodes[source]) + begin);
    }
    const int* targets = targets_.data() + links.firstTarget;
    for (int s = job.begin; s < job.end; ++s) {
      const Supernode& node = tree.supernodes[s];
      own(node, ownHeight_[s]);
      if (job.top || ownHeight_[s] == node.height) continue;
      other(node, ownHeight_[s], node.height, targets);
      targets += node.height - ownHeight_[s];
    }
  }

 private:
  /// Spill rows of the job with supernode `source`.
  struct Spill {
    int source, begin, end;
  };

  /// What a job of subtrees gives, or what a top one takes.
  struct Links {
    Spill spill{};
    std::size_t firstTarget = 0;
    std::vector<Spill> spills;
    std::vector<Update> updates;  ///< from other top supernodes
  };

  /// These two return the number of targets.
  std::size_t link();
  std::size_t linkSubtrees(int job);
  void listTargets(int job) const;
  void spinFor(int job) const;
  void reset() const;

  std::shared_ptr<const Analysis> analysis_;
  std::shared_ptr<const Peers> peers_;
  int threads_;
  std::vector<Job> jobs_;
  std::vector<Links> links_;  ///< by job
  std::vector<int> jobOf_, ownHeight_;
  std::vector<int> spilledFor_;  ///< the position that each spill row belongs to
  SharedArray<int> targets_;     ///< the spill row for each row of a supernode that lies above its job
  SharedArray<std::atomic<int>> progress_;  ///< whether each job is done, and then how many are taken
};

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
