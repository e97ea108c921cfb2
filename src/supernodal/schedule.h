// Lets the threads of all peers walk one elimination tree together.
#pragma once

#include <array>

#include "supernodal/division.h"
#include "supernodal/task_board.h"

namespace zolo::supernodal {

ZOLO_BEGIN_KERNELS

/// Its constructor, `run` and `finish` are collective. It serves one walk at a time.
class Schedule {
 public:
  Schedule(std::shared_ptr<const Analysis> analysis, std::shared_ptr<const Peers> peers);

  [[nodiscard]] const Analysis& analysis() const { return *analysis_; }
  [[nodiscard]] const Division& division() const { return *division_; }
  [[nodiscard]] const Peers& peers() const { return *peers_; }
  /// The number of this peer's threads.
  [[nodiscard]] int threads() const { return threads_; }

  enum Walk { tiles, down, up };
  /// One thread's part of a walk. It calls work(task), which must not throw. The walk up may follow the walk
  /// down at once.
  void take(Walk walk, int thread, const std::function<void(int)>& work) const;
  /// Waits for a task, which must come earlier in the walk.
  void waitFor(Walk walk, int task) const { boards_[walk].waitFor(task); }
  /// Call this after all threads have done their parts. A barrier must precede the next walk.
  void finish() const;
  /// A whole walk, with work(task, thread).
  void run(Walk walk, const std::function<void(int, int)>& work) const;

  /// Rows of an array for the sweeps: the positions, and then the spill rows. In those, each job of subtrees
  /// sums its terms for the rows above it, so that it can read its part of L in one run. The partial sums of
  /// the top supernodes follow.
  [[nodiscard]] int rowsWithSpill() const { return rowsWithSpill_; }

  /// Visits a task's entries of L such that no two tasks write to one row. `own(node, height)` takes the
  /// first rows of a supernode. `other(node, begin, end, targets)` takes later ones, and is told the row of
  /// the array for each. `clear(begin, end)` and `add(from, to)` work on rows of the array.
  template <class Own, class Other, class Clear, class Add>
  void visitDown(int task, Own own, Other other, Clear clear, Add add) const {
    const Analysis& tree = *analysis_;
    const auto [index, begin, end] = division_->down.all[task];
    const Job& job = division_->jobs[index];
    const Links& links = links_[index];
    if (!job.top) {
      clear(links.spill.begin, links.spill.end);
      const int* targets = targets_.data() + links.firstTarget;
      for (int s = job.begin; s < job.end; ++s) {
        const Supernode& node = tree.supernodes[s];
        own(node, ownHeight_[s]);
        if (ownHeight_[s] == node.height) continue;
        other(node, ownHeight_[s], node.height, targets);
        targets += node.height - ownHeight_[s];
      }
      return;
    }
    const Supernode& node = tree.supernodes[job.begin];
    const bool last = task == division_->down.last[index];
    const int first = last ? node.first : partialSumOf(down, task);
    if (last) {
      for (const Spill& spill : links.spills) {
        waitFor(down, spill.job);
        for (int row = spill.begin; row < spill.end; ++row) add(row, spilledFor_[row - tree.size()]);
      }
      addPartialSums(down, task, add);
    } else {
      clear(first, first + node.width);
    }
    std::array<int, maxWidth> targets;
    for (int u = begin; u < end; ++u) {
      const auto [source, from, count] = division_->fromTop[index][u];
      const int* rows = tree.rowsOf(tree.supernodes[source]) + from;
      for (int i = 0; i < count; ++i) targets[i] = rows[i] - node.first + first;
      waitFor(down, division_->down.last[division_->jobOf[source]]);
      other(tree.supernodes[source], from, from + count, targets.data());
    }
    if (last) own(node, node.width);
  }

  /// The first row of the sums of a top task that is not its job's last.
  [[nodiscard]] int partialSumOf(Walk walk, int task) const {
    const Task& part = tasksOf(walk).all[task];
    return links_[part.job].spill.begin +
           (task - tasksOf(walk).first[part.job]) * division_->nodeOf(part).width;
  }

  /// Adds the partial sums to the rows of the top supernode whose last task this is.
  template <class Add>
  void addPartialSums(Walk walk, int task, Add add) const {
    const Task& last = tasksOf(walk).all[task];
    const Supernode& node = division_->nodeOf(last);
    for (int part = tasksOf(walk).first[last.job]; part < task; ++part) {
      waitFor(walk, part);
      for (int i = 0, first = partialSumOf(walk, part); i < node.width; ++i) add(first + i, node.first + i);
    }
  }

 private:
  /// Spill rows of a job.
  struct Spill {
    int job, begin, end;
  };

  struct Links {
    Spill spill{};  ///< the spill rows that the job writes
    std::size_t firstTarget = 0;
    std::vector<Spill> spills;  ///< the subtrees' spill rows that a top job adds in
  };

  [[nodiscard]] const Tasks& tasksOf(Walk walk) const {
    return walk == tiles ? division_->tiles : walk == down ? division_->down : division_->up;
  }
  /// Returns the number of targets.
  std::size_t link();
  /// The positions above a job of subtrees that it updates. Adds the number of its targets to `targets`.
  std::vector<int> survey(int job, std::size_t& targets);
  void listTargets(int job) const;

  std::shared_ptr<const Analysis> analysis_;
  std::shared_ptr<const Peers> peers_;
  int threads_;
  std::unique_ptr<const Division> division_;
  std::vector<Links> links_;  ///< by job
  std::vector<int> ownHeight_;
  std::vector<int> spilledFor_;  ///< the position that each spill row of the subtrees belongs to
  int rowsWithSpill_ = 0;
  SharedArray<int> targets_;       ///< the spill row for each row of a supernode that lies above its job
  std::vector<TaskBoard> boards_;  ///< by walk
};

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
