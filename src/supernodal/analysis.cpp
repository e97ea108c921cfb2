#include "supernodal/analysis.h"

#include <algorithm>
#include <numeric>

#include "dense/buffer.h"

namespace zolo::supernodal {
namespace {

struct Group {
  int first, width;
  int below;       ///< rows under the diagonal block
  double entries;  ///< that are not padding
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

/// Heights are left at 1 for a piece that another follows, and at 0 for a last one.
std::vector<Supernode> splitWideGroups(const std::vector<Group>& groups) {
  std::vector<Supernode> nodes;
  for (const Group& group : groups) {
    int first = group.first;
    for (int pieces = (group.width + maxWidth - 1) / maxWidth; pieces > 0; --pieces) {
      const int width = (group.first + group.width - first) / pieces;
      nodes.push_back({first, width, pieces > 1 ? 1 : 0, 0, 0});
      first += width;
    }
  }
  return nodes;
}

}  // namespace

Analysis::Analysis(const Pattern& pattern, const Ordering& ordering)
    : rowAt(ordering.rowAt),
      positionOf(ordering.positionOf),
      supernodes(splitWideGroups(groupColumns(ordering))),
      supernodeOf(Peers(), rowAt.size()) {
  for (int s = 0; s < static_cast<int>(supernodes.size()); ++s)
    std::fill_n(&supernodeOf[supernodes[s].first], supernodes[s].width, s);
  listRows(pattern, ordering);
  listUpdates();
}

void Analysis::share(const Peers& peers) {
  if (peers.size() == 1) return;
  for (SharedArray<int>* array : {&rowAt, &positionOf, &supernodeOf, &rows}) *array = {peers, *array};
  supernodes = {peers, supernodes};
  updates = {peers, updates};
  updateStart = {peers, updateStart};
  values = peers.fromFirst(values);
}

/// A block's rows are those of its own entries and of its children, the blocks whose first lower row is in
/// it.
void Analysis::listRows(const Pattern& pattern, const Ordering& ordering) {
  const int count = static_cast<int>(supernodes.size());
  std::vector<int> list, seenBy(size(), -1), firstChild(count, -1), nextSibling(count, -1);
  reserveLarge(list, std::accumulate(supernodes.begin(), supernodes.end(), std::size_t{0},
                                     [&](std::size_t sum, const Supernode& node) {
                                       return sum + node.width + ordering.height[node.first];
                                     }));
  for (int s = 0; s < count; ++s) {
    Supernode& node = supernodes[s];
    node.rowOffset = list.size();
    for (int j = node.first; j < node.first + node.width; ++j) list.push_back(j);
    const auto add = [&](int row) {
      if (row < node.first + node.width || seenBy[row] == s) return;
      seenBy[row] = s;
      list.push_back(row);
    };
    // The pieces of a group form a chain, which keeps every subtree consecutive.
    if (node.height > 0) add(node.first + node.width);
    for (int child = firstChild[s]; child >= 0; child = nextSibling[child]) {
      const Supernode& from = supernodes[child];
      for (int i = from.width; i < from.height; ++i) add(list[from.rowOffset + i]);
    }
    for (int j = node.first; j < node.first + node.width; ++j) {
      for (std::size_t e = pattern.start[rowAt[j]]; e < pattern.start[rowAt[j] + 1]; ++e) {
        add(positionOf[pattern.column[e]]);
      }
    }
    const auto below = list.begin() + static_cast<std::ptrdiff_t>(node.rowOffset + node.width);
    if (!std::is_sorted(below, list.end())) std::sort(below, list.end());
    node.height = static_cast<int>(list.size() - node.rowOffset);
    node.valueOffset = values;
    values += static_cast<std::size_t>(node.height) * node.width;
    if (node.height > node.width) {
      const int parent = supernodeOf[*below];
      nextSibling[s] = firstChild[parent];
      firstChild[parent] = s;
    }
  }
  rows = std::move(list);
}

void Analysis::listUpdates() {
  const auto forUpdates = [&](auto visit) {
    for (int s = 0; s < static_cast<int>(supernodes.size()); ++s) {
      const int* list = rowsOf(supernodes[s]);
      for (int begin = supernodes[s].width, end = begin; begin < supernodes[s].height; begin = end) {
        while (end < supernodes[s].height && supernodeOf[list[end]] == supernodeOf[list[begin]]) ++end;
        visit(supernodeOf[list[begin]], Update{s, begin, end - begin});
      }
    }
  };
  updateStart = std::vector<std::size_t>(supernodes.size() + 1, 0);
  forUpdates([&](int target, Update /*update*/) { ++updateStart[target + 1]; });
  std::partial_sum(updateStart.begin(), updateStart.end(), updateStart.begin());
  updates = {Peers(), updateStart[supernodes.size()]};
  std::vector<std::size_t> next(updateStart.begin(), updateStart.end());
  forUpdates([&](int target, Update update) { updates[next[target]++] = update; });
}

}  // namespace zolo::supernodal
