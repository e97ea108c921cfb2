// The elimination tree of an ordering and the column heights of its factor, in nearly linear time.
#include <numeric>

#include "dense/matrix.h"
#include "supernodal/ordering.h"

namespace zolo::supernodal {
namespace {

std::vector<int> inverse(const std::vector<int>& permutation) {
  std::vector<int> result(permutation.size());
  forEachRow(sizeOf(result), 1, [&](int i) { result[permutation[i]] = i; });
  return result;
}

template <class Visit>
void forNeighbours(const Pattern& pattern, const Ordering& ordering, int position, Visit visit) {
  const int row = ordering.rowAt[position];
  for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e) {
    visit(ordering.positionOf[pattern.column[e]]);
  }
}

/// Disjoint sets, each named by its highest node.
class Ancestors {
 public:
  explicit Ancestors(int size) : link_(size) { std::iota(link_.begin(), link_.end(), 0); }

  int top(int node) {
    while (link_[node] != node) node = link_[node] = link_[link_[node]];
    return node;
  }
  void attach(int top, int parent) { link_[top] = parent; }

 private:
  std::vector<int> link_;
};

std::vector<int> eliminationTree(const Pattern& pattern, const Ordering& ordering) {
  std::vector<int> parent(pattern.rows(), -1);
  Ancestors sets(pattern.rows());
  for (int j = 0; j < pattern.rows(); ++j) {
    forNeighbours(pattern, ordering, j, [&](int i) {
      if (i >= j) return;
      if (const int root = sets.top(i); root != j) sets.attach(root, parent[root] = j);
    });
  }
  return parent;
}

/// New positions, in which each subtree is contiguous and siblings keep their order.
std::vector<int> postorder(const std::vector<int>& parent) {
  const int n = static_cast<int>(parent.size());
  std::vector<int> size(n, 1), position(n), freeEnd(n);
  for (int j = 0; j < n; ++j) {
    if (parent[j] >= 0) size[parent[j]] += size[j];
  }
  int rootsEnd = n;
  for (int j = n - 1; j >= 0; --j) {
    int& end = parent[j] >= 0 ? freeEnd[parent[j]] : rootsEnd;
    position[j] = freeEnd[j] = end - 1;
    end -= size[j];
  }
  return position;
}

/// Row i of L is the union of the tree paths from its entries in the matrix up to i. Adding 1 at each entry,
/// and -1 where its path meets the previous one and above i, makes the subtree sums count those rows
/// (Gilbert, Ng and Peyton).
std::vector<int> columnHeights(const Pattern& pattern, const Ordering& ordering) {
  std::vector<int> height(pattern.rows(), 0), latestInRow(pattern.rows(), -1);
  Ancestors finished(pattern.rows());
  for (int j = 0; j < pattern.rows(); ++j) {
    forNeighbours(pattern, ordering, j, [&](int i) {
      if (i < j) return;
      ++height[j];
      if (const int previous = std::exchange(latestInRow[i], j); previous >= 0)
        --height[finished.top(previous)];
    });
    if (const int parent = ordering.parent[j]; parent >= 0) {
      finished.attach(j, parent);
      height[parent] += height[j] - 1;
    }
  }
  return height;
}

}  // namespace

Ordering completeOrdering(const Pattern& pattern, const std::vector<int>& rowAt) {
  const int n = pattern.rows();
  const std::vector<int> parent = eliminationTree(pattern, {rowAt, inverse(rowAt), {}, {}});
  const std::vector<int> position = postorder(parent);
  Ordering result;
  result.rowAt.resize(n);
  result.parent.resize(n);
  result.positionOf.resize(n);
  forEachRow(n, 3, [&](int j) {
    result.rowAt[position[j]] = rowAt[j];
    result.positionOf[rowAt[j]] = position[j];
    result.parent[position[j]] = parent[j] < 0 ? -1 : position[parent[j]];
  });
  result.height = columnHeights(pattern, result);
  return result;
}

}  // namespace zolo::supernodal
