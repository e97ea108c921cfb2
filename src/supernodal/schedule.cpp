#include "supernodal/schedule.h"

#include <algorithm>

namespace zolo::supernodal {

std::vector<Job> divideWork(const Analysis& analysis, int workers) {
  const int count = static_cast<int>(analysis.supernodes.size());
  if (workers == 1) return {{0, count, 0}};

  // A subtree's own work stays within its columns; its updates of the supernodes above are theirs.
  std::vector<double> work(count, 0.0);
  std::vector<int> parent(count, -1);
  double total = 0;

  for (int s = 0; s < count; ++s) {
    const Supernode& node = analysis.supernodes[s];
    const double own = node.width * (node.height + 200.0) * node.height;
    work[s] += own;
    total += own;
    if (node.height == node.width) continue;
    parent[s] = analysis.supernodeOf[analysis.rowsOf(node)[node.width]];
    work[parent[s]] += work[s];
  }

  const double share = total / (16.0 * workers);
  std::vector<double> load(workers, 0.0);
  std::vector<Job> jobs, top;
  double lastWork = share;
  for (int s = 0, next = 0; s < count; ++s) {
    if (work[s] > share) {
      top.push_back({s, s + 1, static_cast<int>(top.size()) % workers});
      lastWork = share;
    } else if (parent[s] < 0 || work[parent[s]] > share) {
      // Small neighbours travel in one message.
      if (lastWork + work[s] > share) {
        jobs.push_back(
            {next, 0, static_cast<int>(std::min_element(load.begin(), load.end()) - load.begin())});
        lastWork = 0;
      }
      jobs.back().end = s + 1;
      lastWork += work[s];
      load[jobs.back().worker] += work[s];
    } else {
      continue;
    }
    next = s + 1;
  }
  jobs.insert(jobs.end(), top.begin(), top.end());
  return jobs;
}

}  // namespace zolo::supernodal
