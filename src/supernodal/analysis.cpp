#include "supernodal/analysis.h"

#include <algorithm>
#include <numeric>

#include "dense/matrix.h"
#include "supernodal/forest.h"

namespace zolo::supernodal {
namespace {

struct Group {
  int first, width;
  int below;       ///< rows under the diagonal block
  double entries;  ///< true entries, without the explicit zeros of merging
};

/// Narrow blocks run slowly enough to be worth some explicit zeros.
bool worthMerging(const Group& merged) {
  const double stored = merged.width * (merged.below + (merged.width + 1) / 2.0);
  const double padding = merged.width <= 4 ? 0.35 : merged.width <= 16 ? 0.2 : 0.04;
  return stored - merged.entries <= padding * stored;
}

std::vector<Group> groupColumns(const Ordering& ordering) {
  std::vector<Group> groups;
  const int n = static_cast<int>(ordering.parent.size());
  for (int j = 0; j < n;) {
    Group group{j, 0, 0, 0};
    do {
      group.entries += ordering.height[j++];
    } while (j < n && ordering.parent[j - 1] == j && ordering.height[j - 1] == ordering.height[j] + 1);
    group.width = j - group.first;
    group.below = ordering.height[j - 1] - 1;
    while (!groups.empty()) {
      const Group& child = groups.back();
      const int parent = ordering.parent[group.first - 1];
      const Group merged{child.first, child.width + group.width, group.below, child.entries + group.entries};
      if (parent < 0 || parent >= j || !worthMerging(merged)) break;
      group = merged;
      groups.pop_back();
    }
    groups.push_back(group);
  }
  return groups;
}

/// Cuts groups into supernodes of at most maxWidth columns. So far, each one's height is only an upper bound,
/// and its parent is a position and not a supernode.
std::vector<Supernode> splitWideGroups(const std::vector<Group>& groups, const Ordering& ordering) {
  std::vector<Supernode> nodes;
  nodes.reserve(groups.size());
  for (const Group& group : groups) {
    const int end = group.first + group.width;
    for (int first = group.first, pieces = (group.width + maxWidth - 1) / maxWidth; pieces > 0; --pieces) {
      const int width = (end - first) / pieces;
      // The pieces of a group form a chain, which keeps every subtree consecutive.
      nodes.push_back({first, width, end - first + group.below,
                       pieces > 1 ? first + width : ordering.parent[end - 1], 0, 0});
      first += width;
    }
  }
  return nodes;
}

}  // namespace

/// A block's rows are those of its own entries and of its children.
class Analysis::RowLister {
 public:
  RowLister(const Analysis& analysis, const Pattern& pattern) : analysis_(analysis), pattern_(pattern) {}

  /// `subtreeStart` has the first supernode of each subtree.
  void list(int s, const std::vector<int>& subtreeStart) {
    if (listed_.empty()) listed_.resize(analysis_.size());
    Supernode& node = analysis_.supernodes[s];
    int *const own = analysis_.rows.data() + node.rowOffset, *const below = own + node.width, *end = below;
    std::iota(own, below, node.first);
    const auto add = [&, beyond = node.first + node.width](int row) {
      if (row >= beyond && std::exchange(listed_[row], 1) == 0) *end++ = row;
    };
    if (node.parent >= 0) add(node.parent);
    for (int child = s - 1; child >= subtreeStart[s]; child = subtreeStart[child] - 1) {
      const Supernode& from = analysis_.supernodes[child];
      std::for_each(analysis_.rowsOf(from) + from.width, analysis_.rowsOf(from) + from.height, add);
    }
    for (int j = node.first; j < node.first + node.width; ++j) {
      const int row = analysis_.rowAt[j];
      for (std::size_t e = pattern_.start[row]; e < pattern_.start[row + 1]; ++e)
        add(analysis_.positionOf[pattern_.column[e]]);
    }
    if (!std::is_sorted(below, end)) std::sort(below, end);
    std::for_each(below, end, [&](int row) { listed_[row] = 0; });
    node.height = static_cast<int>(end - own);
    if (node.parent >= 0) node.parent = analysis_.supernodeOf[node.parent];
  }

 private:
  const Analysis& analysis_;
  const Pattern& pattern_;
  std::vector<char> listed_;
};

Analysis::Analysis(const Pattern& pattern, const Ordering& ordering)
    : rowAt(Peers(), ordering.rowAt.size()),
      positionOf(Peers(), rowAt.size()),
      supernodes(splitWideGroups(groupColumns(ordering), ordering)),
      supernodeOf(Peers(), rowAt.size()) {
  const int count = sizeOf(supernodes);
  forEachRow(count, 3.0 * size() / std::max(count, 1), [&](int s) {
    const auto [first, width] = std::pair(supernodes[s].first, supernodes[s].width);
    std::fill_n(&supernodeOf[first], width, s);
    std::copy_n(&ordering.rowAt[first], width, &rowAt[first]);
    std::copy_n(&ordering.positionOf[first], width, &positionOf[first]);
  });
  std::vector<int> parent(count), subtreeStart(count);
  std::vector<float> work(count);
  std::iota(subtreeStart.begin(), subtreeStart.end(), 0);
  std::size_t room = 0;
  for (int s = 0; s < count; ++s) {
    Supernode& node = supernodes[s];
    node.rowOffset = std::exchange(room, room + node.height);
    work[s] = static_cast<float>(node.height + node.width * pattern.rowLength());
    parent[s] = node.parent < 0 ? -1 : supernodeOf[node.parent];
    if (parent[s] >= 0) subtreeStart[parent[s]] = std::min(subtreeStart[parent[s]], subtreeStart[s]);
  }
  rows = {Peers(), room};
  touchPages(rows.data(), room * sizeof(int));
  const auto entries = static_cast<double>(room + pattern.column.size());
  const std::vector<Job> jobs = cutForest(parent, threadsFor(entries), Top::serial, std::move(work)),
                         subtrees = subtreesAmong(jobs);
  std::vector<RowLister> listers(threadsFor(entries), {*this, pattern});
  forEachOnThreads(sizeOf(subtrees), entries, [&](int k, int thread) {
    for (int s = subtrees[k].begin; s < subtrees[k].end; ++s) listers[thread].list(s, subtreeStart);
  });
  for (const Job& job : jobs) {
    if (job.top) listers.front().list(job.begin, subtreeStart);
  }
  for (Supernode& node : supernodes)
    node.valueOffset = std::exchange(values, values + static_cast<std::size_t>(node.height) * node.width);
  sumUp();
  listUpdates();
}

void Analysis::sumUp() {
  for (const Supernode& node : supernodes) {
    tallest = std::max(tallest, node.height);
    flops += node.width * squared(node.height - node.width / 2.0);
  }
}

void Analysis::share(const Peers& peers) {
  if (peers.size() == 1) return;
  for (SharedArray<int>* array : {&rowAt, &positionOf, &supernodeOf, &rows}) *array = {peers, *array};
  supernodes = {peers, supernodes};
  updates = {peers, updates};
  updateStart = {peers, updateStart};
  values = peers.fromFirst(values);
  if (peers.rank() > 0) sumUp();
}

void Analysis::listUpdates() {
  const int count = sizeOf(supernodes);
  const auto byTarget =
      mapRows(count, static_cast<double>(rows.size()) / std::max(count, 1), [&](int from, int to) {
        std::vector<std::pair<int, Update>> some;
        for (int s = from; s < to; ++s) {
          const int* list = rowsOf(supernodes[s]);
          for (int begin = supernodes[s].width, end = begin; begin < supernodes[s].height; begin = end) {
            const int target = supernodeOf[list[begin]],
                      beyond = supernodes[target].first + supernodes[target].width;
            while (end < supernodes[s].height && list[end] < beyond) ++end;
            some.push_back({target, {s, begin, end - begin}});
          }
        }
        return some;
      });
  updateStart = std::vector<std::size_t>(count + 1, 0);
  for (const auto& some : byTarget) {
    for (const auto& [target, update] : some) ++updateStart[target + 1];
  }
  std::partial_sum(updateStart.begin(), updateStart.end(), updateStart.begin());
  updates = {Peers(), updateStart[count]};
  std::vector<std::size_t> next(updateStart.begin(), updateStart.end());
  for (const auto& some : byTarget) {
    for (const auto& [target, update] : some) updates[next[target]++] = update;
  }
}

}  // namespace zolo::supernodal
