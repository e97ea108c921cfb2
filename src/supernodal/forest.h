// Cuts a postordered forest into parts that threads can walk side by side.
#pragma once

#include <vector>

namespace zolo::supernodal {

/// Consecutive nodes: whole subtrees, which need nothing from other jobs, or one node above those.
struct Job {
  int begin, end;
  bool top;
  double work;  ///< including that of all descendants
};

/// The number of subtrees per worker. More even out the load, but leave more nodes on top. Top nodes cost a
/// little extra if workers share them as tasks, and much extra if one thread takes them all.
enum class Top { shared = 6, serial = 2 };

/// Ascending jobs for so many workers. `parent` is -1 at a root. `work` is each node's own, or empty if that
/// is the same for all.
std::vector<Job> cutForest(const std::vector<int>& parent, int workers, Top top,
                           std::vector<float> work = {});

/// The jobs that are not on top, by falling work.
std::vector<Job> subtreesAmong(std::vector<Job> jobs);

}  // namespace zolo::supernodal
