// The tasks into which a number of workers divide a factorization and the two sweeps of a solve. Subtrees are
// one task each, and a supernode above them is cut into several. Each task takes its terms in a fixed order,
// so results do not depend on who does what.
#pragma once

#include "dense/simd.h"
#include "supernodal/analysis.h"

namespace zolo::supernodal {

/// Consecutive supernodes: whole subtrees, which need nothing from other jobs, or one supernode above those.
struct Job {
  int begin, end;
  bool top;
  double work;  ///< including that of all descendants
};

/// A whole job of subtrees, or a range of the rows or updates of one supernode above them (a top job).
struct Task {
  int job, begin, end;
};

/// The subtrees come first, numbered as their jobs. Every other task comes after all tasks that it needs.
struct Tasks {
  std::vector<Task> all;
  std::vector<int> first, last;  ///< the first and the last task of each job

  void add(Task task);
};

ZOLO_BEGIN_KERNELS

class Division {
 public:
  Division(const Analysis& analysis, int workers);

  [[nodiscard]] const Supernode& nodeOf(const Task& task) const {
    return analysis_.supernodes[jobs[task.job].begin];
  }

  /// Calls apply(update, begin, end) for the rows of each source that fall into a top tile. wait(tile) comes
  /// before it for each tile that they need.
  template <class Wait, class Apply>
  void visitUpdates(const Task& tile, Wait wait, Apply apply) const {
    const int s = jobs[tile.job].begin;
    const int *own = analysis_.rowsOf(nodeOf(tile)), lowest = own[tile.begin], highest = own[tile.end - 1];
    for (std::size_t u = analysis_.updateStart[s]; u < analysis_.updateStart[s + 1]; ++u) {
      const Update& update = analysis_.updates[u];
      const Supernode& source = analysis_.supernodes[update.source];
      const int *rows = analysis_.rowsOf(source), *const beyond = rows + source.height;
      const int begin = static_cast<int>(std::lower_bound(rows + update.begin, beyond, lowest) - rows),
                end = static_cast<int>(std::upper_bound(rows + begin, beyond, highest) - rows);
      if (begin == end) continue;
      const int job = jobOf[update.source];
      for (int t = tiles.first[job]; t <= tiles.last[job]; ++t) {
        const auto meets = [&](int from, int to) {
          return tiles.all[t].begin < to && from < tiles.all[t].end;
        };
        if (!jobs[job].top || meets(update.begin, update.begin + update.count) || meets(begin, end)) wait(t);
      }
      apply(update, begin, end);
    }
  }

  std::vector<Job> jobs;  ///< the subtrees by falling size, then the top ones from the deepest on
  int subtrees = 0;
  std::vector<int> jobOf;
  std::vector<std::vector<Update>> fromTop;  ///< the updates of each top job by other top jobs, in job order

  /// Factorization tasks: row ranges of a supernode. The first has the diagonal block, which the others need.
  Tasks tiles;
  /// The tasks of the sweeps: ranges of `fromTop` going down, and of rows going up. A job's last task has the
  /// terms that are ready last, and the diagonal block. Its other tasks form partial sums meanwhile.
  Tasks down, up;

 private:
  void listJobs(int workers);
  void cutIntoTiles(int job, double pieces);
  void cutSweepDown(int job, double grain);
  void cutSweepUp(int job, double grain);

  const Analysis& analysis_;
};

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
