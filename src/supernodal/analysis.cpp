#include "supernodal/analysis.h"

#include <algorithm>
#include <numeric>

#include "dense/matrix.h"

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

Analysis::Analysis(const Pattern& pattern, const Ordering& ordering)
    : rowAt(Peers(), ordering.rowAt),
      positionOf(Peers(), ordering.positionOf),
      supernodes(Peers(), splitWideGroups(groupColumns(ordering), ordering)),
      supernodeOf(Peers(), rowAt.size()) {
  std::size_t room = 0;
  for (int s = 0; s < sizeOf(supernodes); ++s) {
    std::fill_n(&supernodeOf[supernodes[s].first], supernodes[s].width, s);
    supernodes[s].rowOffset = std::exchange(room, room + supernodes[s].height);
  }
  rows = {Peers(), room};
  listRows(pattern);
  for (Supernode& node : supernodes)
    node.valueOffset = std::exchange(values, values + static_cast<std::size_t>(node.height) * node.width);
  sumUp();
  listUpdates();
}

/// A block's rows are those of its own entries and of its children.
void Analysis::listRows(const Pattern& pattern) {
  std::vector<int> listedIn(size(), -1), subtreeStart(supernodes.size());
  std::iota(subtreeStart.begin(), subtreeStart.end(), 0);
  for (int s = 0; s < sizeOf(supernodes); ++s) {
    Supernode& node = supernodes[s];
    int *const own = rows.data() + node.rowOffset, *const below = own + node.width, *end = below;
    std::iota(own, below, node.first);
    const auto add = [&, beyond = node.first + node.width](int row) {
      if (row >= beyond && std::exchange(listedIn[row], s) != s) *end++ = row;
    };
    if (node.parent >= 0) add(node.parent);
    for (int child = s - 1; child >= subtreeStart[s]; child = subtreeStart[child] - 1) {
      const Supernode& from = supernodes[child];
      std::for_each(rowsOf(from) + from.width, rowsOf(from) + from.height, add);
    }
    for (int j = node.first; j < node.first + node.width; ++j) {
      const int row = rowAt[j];
      for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e)
        add(positionOf[pattern.column[e]]);
    }
    if (!std::is_sorted(below, end)) std::sort(below, end);
    node.height = static_cast<int>(end - own);
    if (node.parent < 0) continue;
    node.parent = supernodeOf[node.parent];
    subtreeStart[node.parent] = std::min(subtreeStart[node.parent], subtreeStart[s]);
  }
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
  std::vector<std::pair<int, Update>> withTargets;
  std::vector<std::size_t> next(count + 1, 0);
  for (int s = 0; s < count; ++s) {
    const int* list = rowsOf(supernodes[s]);
    for (int begin = supernodes[s].width, end = begin; begin < supernodes[s].height; begin = end) {
      const int target = supernodeOf[list[begin]],
                beyond = supernodes[target].first + supernodes[target].width;
      while (end < supernodes[s].height && list[end] < beyond) ++end;
      withTargets.push_back({target, {s, begin, end - begin}});
      ++next[target + 1];
    }
  }
  std::partial_sum(next.begin(), next.end(), next.begin());
  updateStart = {Peers(), next};
  updates = {Peers(), updateStart[count]};
  for (const auto& [target, update] : withTargets) updates[next[target]++] = update;
}

}  // namespace zolo::supernodal
