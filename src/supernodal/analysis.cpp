#include "supernodal/analysis.h"

#include <algorithm>
#include <numeric>

#include "dense/buffer.h"

namespace zolo::supernodal {
namespace {

constexpr int maxWidth = 144;  // wider blocks gain little in GEMM and waste more above their diagonal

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

std::vector<Supernode> splitWideGroups(const std::vector<Group>& groups) {
  std::vector<Supernode> nodes;
  for (const Group& group : groups) {
    int first = group.first;
    for (int pieces = (group.width + maxWidth - 1) / maxWidth; pieces > 0; --pieces) {
      const int width = (group.first + group.width - first) / pieces;
      nodes.push_back({first, width, 0, 0, 0});
      first += width;
    }
  }
  return nodes;
}

}  // namespace

Analysis::Analysis(const Pattern& pattern, const Ordering& ordering)
    : rowAt(ordering.rowAt),
      positionOf(ordering.positionOf),
      supernodes(splitWideGroups(groupColumns(ordering))) {
  const int count = static_cast<int>(supernodes.size());
  for (int s = 0; s < count; ++s) supernodeOf.insert(supernodeOf.end(), supernodes[s].width, s);

  // A block's rows are those of its own entries and of its children, the blocks whose first lower row is in
  // it.
  reserveLarge(rows, std::accumulate(supernodes.begin(), supernodes.end(), std::size_t{0},
                                     [&](std::size_t sum, const Supernode& node) {
                                       return sum + node.width + ordering.height[node.first];
                                     }));
  std::vector<int> seenBy(size(), -1), firstChild(count, -1), nextSibling(count, -1);
  for (int s = 0; s < count; ++s) {
    Supernode& node = supernodes[s];
    node.rowOffset = rows.size();
    const auto add = [&](int row) {
      if (row < node.first || seenBy[row] == s) return;
      seenBy[row] = s;
      rows.push_back(row);
    };
    for (int child = firstChild[s]; child >= 0; child = nextSibling[child]) {
      const Supernode& from = supernodes[child];
      for (int i = from.width; i < from.height; ++i) add(rows[from.rowOffset + i]);
    }
    for (int j = node.first; j < node.first + node.width; ++j) {
      for (std::size_t e = pattern.start[rowAt[j]]; e < pattern.start[rowAt[j] + 1]; ++e) {
        add(positionOf[pattern.column[e]]);
      }
    }
    std::sort(rows.begin() + static_cast<std::ptrdiff_t>(node.rowOffset), rows.end());
    node.height = static_cast<int>(rows.size() - node.rowOffset);
    node.valueOffset = values;
    values += static_cast<std::size_t>(node.height) * node.width;
    if (node.height > node.width) {
      const int parent = supernodeOf[rowsOf(node)[node.width]];
      nextSibling[s] = firstChild[parent];
      firstChild[parent] = s;
    }
  }
  listUpdates();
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
  updateStart.assign(supernodes.size() + 1, 0);
  forUpdates([&](int target, Update /*update*/) { ++updateStart[target + 1]; });
  std::partial_sum(updateStart.begin(), updateStart.end(), updateStart.begin());
  reserveLarge(updates, updateStart.back());
  updates.resize(updateStart.back());
  std::vector<std::size_t> next = updateStart;
  forUpdates([&](int target, Update update) { updates[next[target]++] = update; });
}

}  // namespace zolo::supernodal
