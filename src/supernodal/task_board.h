// Hands out a list of tasks to the threads of all peers, and lets them wait for each other's.
#pragma once

#include "dense/latch.h"
#include "dense/peers.h"
#include "dense/threads.h"

namespace zolo::supernodal {

class TaskBoard {
 public:
  /// Collective. The first tasks are `subtrees`, by falling size.
  TaskBoard(const Peers& peers, int workers, int tasks, int subtrees)
      : workers_(workers), subtrees_(subtrees), done_(peers, tasks), taken_(peers, workers + 1) {
    if (peers.rank() == 0) reset();
  }

  /// Only one peer calls this, between two uses of the board.
  void reset() const {
    for (Latch& latch : done_) latch.reset();
    for (std::atomic<int>& count : taken_) count.store(0, std::memory_order_relaxed);
  }

  /// Each worker has the same subtrees every time, unless it falls behind, so that they stay in its memory.
  /// Like the next, it calls work(task), which must not throw.
  template <class Work>
  void takeSubtrees(int worker, Work work) const {
    takePieces(taken_.data(), workers_, worker, (subtrees_ + workers_ - 1) / workers_,
               [&](int home, int round) {
                 const int task = round * workers_ + (round % 2 == 0 ? home : workers_ - 1 - home);
                 if (task < subtrees_) run(task, work);
               });
  }

  /// Takes the tasks above the subtrees, in their order.
  template <class Work>
  void takeOthers(Work work) const {
    const int tasks = static_cast<int>(done_.size());
    for (int task = 0; (task = subtrees_ + taken_[workers_]++) < tasks;) run(task, work);
  }

  void waitFor(int task) const { done_[task].wait(); }

 private:
  template <class Work>
  void run(int task, Work& work) const {
    work(task);
    done_[task].arrive();
  }

  int workers_, subtrees_;
  SharedArray<Latch> done_;
  SharedArray<std::atomic<int>> taken_;  ///< tasks taken: for each worker's subtrees, then for the rest
};

}  // namespace zolo::supernodal
