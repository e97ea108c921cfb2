// The elimination tree of an ordering and the column heights of its factor, in nearly linear time.
#include <algorithm>
#include <numeric>

#include "dense/matrix.h"
#include "supernodal/forest.h"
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

/// Divides the columns into jobs that depend on no other job, and single columns above those. The jobs come
/// from a forest whose subtrees are unions of subtrees of the elimination tree.
std::vector<Job> independentColumns(const Pattern& pattern, const Ordering& ordering, int threads) {
  const int n = pattern.rows();
  if (threads == 1) return {{0, n, false, 0}};
  std::vector<int> first(n), parent(n, -1), roots;
  forEachRow(n, pattern.rowLength(), [&](int j) {
    int least = j;
    forNeighbours(pattern, ordering, j, [&](int i) { least = std::min(least, i); });
    first[j] = least;
  });
  for (int j = 0; j < n; roots.push_back(j++)) {
    for (; !roots.empty() && roots.back() >= first[j]; roots.pop_back()) parent[roots.back()] = j;
  }
  return cutForest(parent, threads, Top::serial);
}

std::vector<int> eliminationTree(const Pattern& pattern, const Ordering& ordering) {
  const auto entries = static_cast<double>(pattern.column.size());
  std::vector<int> parent(pattern.rows(), -1);
  Ancestors sets(pattern.rows());
  const auto attachChildren = [&](const Job& job) {
    for (int j = job.begin; j < job.end; ++j) {
      forNeighbours(pattern, ordering, j, [&](int i) {
        if (i >= j) return;
        if (const int root = sets.top(i); root != j) sets.attach(root, parent[root] = j);
      });
    }
  };
  const std::vector<Job> jobs = independentColumns(pattern, ordering, threadsFor(entries)),
                         subtrees = subtreesAmong(jobs);
  forEachOnThreads(sizeOf(subtrees), entries, [&](int k, int /*thread*/) { attachChildren(subtrees[k]); });
  for (const Job& job : jobs) {
    if (job.top) attachChildren(job);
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
class ColumnHeights {
 public:
  ColumnHeights(const Pattern& pattern, const Ordering& ordering)
      : pattern_(pattern), ordering_(ordering), height_(pattern.rows(), 0), finished_(pattern.rows()) {}

  std::vector<int> count() && {
    const auto entries = static_cast<double>(pattern_.column.size());
    const std::vector<Job> jobs = cutForest(ordering_.parent, threadsFor(entries), Top::serial);
    std::vector<std::vector<int>> previous(threadsFor(entries));
    std::vector<std::vector<Entry>> above(jobs.size());
    forEachOnThreads(sizeOf(jobs), entries, [&](int k, int thread) {
      if (jobs[k].top) return;
      previous[thread].resize(pattern_.rows(), -1);
      above[k] = countSubtrees(jobs[k], previous[thread]);
    });
    if (jobs.size() == 1 && !jobs.front().top) return std::move(height_);

    std::vector<int> earlier(pattern_.rows(), -1);
    for (int k = 0; k < sizeOf(jobs); ++k) {
      if (const int j = jobs[k].begin; jobs[k].top) {
        forNeighbours(pattern_, ordering_, j, [&](int i) {
          if (i < j) return;
          ++height_[j];
          meet(std::exchange(earlier[i], j));
        });
        finish(j);
      }
      // To the rest of the tree, a subtree is its root with one entry in each row above it.
      for (const auto [row, root] : above[k])
        row == root ? finish(root) : meet(std::exchange(earlier[row], root));
    }
    return std::move(height_);
  }

 private:
  struct Entry {
    int row, column;
  };

  void meet(int previous) {
    if (previous >= 0) --height_[finished_.top(previous)];
  }

  void finish(int j) {
    if (const int parent = ordering_.parent[j]; parent >= 0) {
      finished_.attach(j, parent);
      height_[parent] += height_[j] - 1;
    }
  }

  /// Returns the entries of the roots that have a parent: those beyond the job, and then the diagonal.
  std::vector<Entry> countSubtrees(const Job& job, std::vector<int>& previous) {
    std::vector<Entry> above;
    std::size_t rooted = 0;
    for (int j = job.begin, first = j; j < job.end; ++j) {
      forNeighbours(pattern_, ordering_, j, [&](int i) {
        if (i < j) return;
        ++height_[j];
        if (const int last = std::exchange(previous[i], j); last >= first) return meet(last);
        if (i >= job.end) above.push_back({i, 0});
      });
      const int parent = ordering_.parent[j];
      if (parent >= 0 && parent < job.end) {
        finish(j);
        continue;
      }
      if (parent >= 0) above.push_back({j, 0});
      for (; rooted < above.size(); ++rooted) above[rooted].column = j;
      first = j + 1;
    }
    return above;
  }

  const Pattern& pattern_;
  const Ordering& ordering_;
  std::vector<int> height_;
  Ancestors finished_;
};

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
  result.height = ColumnHeights(pattern, result).count();
  return result;
}

}  // namespace zolo::supernodal
