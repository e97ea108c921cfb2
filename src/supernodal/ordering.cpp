#include "supernodal/ordering.h"

#include <amd.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>
#include <optional>
#include <stdexcept>
#include <utility>

#include "dense/threads.h"
#include "supernodal/analysis.h"
#include "supernodal/dissection.h"

namespace zolo::supernodal {
namespace {

/// The pattern of the nodes from `first` to `end`, if each node has `unknowns` consecutive rows.
Pattern quotientOf(const Pattern& pattern, int unknowns, int first, int end) {
  Pattern result;
  std::vector<char> seen(pattern.rows() / unknowns);
  for (int node = first; node < end; ++node) {
    for (std::size_t e = pattern.start[node * unknowns]; e < pattern.start[(node + 1) * unknowns]; ++e) {
      if (const int other = pattern.column[e] / unknowns; std::exchange(seen[other], 1) == 0)
        result.column.push_back(other);
    }
    const auto row = result.column.begin() + static_cast<std::ptrdiff_t>(result.start.back());
    std::sort(row, result.column.end());
    std::for_each(row, result.column.end(), [&](int other) { seen[other] = 0; });
    result.start.push_back(result.column.size());
  }
  return result;
}

/// Guesses the unknowns per mesh node, which zeros within a node's blocks hide from the ordering libraries.
/// Merging b rows divides the entries by b in a scalar stencil, but by nearly b squared if they form a node.
int unknownsOfANode(const Pattern& pattern) {
  constexpr int mostUnknowns = 7, sampleNodes = 200;  // shells with warping; enough to average out boundaries
  constexpr double leastGain = 1.6;  // regular bricks of elasticity, with many zeros, reach 1.9
  int best = 1;
  double bestGain = 1;
  for (int unknowns = 2; unknowns <= mostUnknowns; ++unknowns) {
    const int nodes = pattern.rows() / unknowns;
    if (pattern.rows() % unknowns != 0 || nodes < 2 * sampleNodes) continue;
    const int first = nodes / 2, end = first + sampleNodes;
    const double gain =
        static_cast<double>(pattern.start[end * unknowns] - pattern.start[first * unknowns]) /
        static_cast<double>(unknowns * quotientOf(pattern, unknowns, first, end).column.size());
    if (gain < leastGain * bestGain) continue;
    best = unknowns;
    bestGain = gain;
  }
  return best;
}

void requireIndexable(const Pattern& pattern) {
  if (pattern.column.size() > static_cast<std::size_t>(std::numeric_limits<int>::max()))
    throw std::length_error("The pencil has more than 2^31 nonzeros, which the ordering cannot index");
}

/// The rows in the widest level of a breadth-first search: about those of the largest separator.
double widestLevel(const Pattern& pattern) {
  std::vector<int> queue(pattern.rows() + 1, 0);
  std::vector<char> unseen(pattern.rows() + 1, 1);
  unseen[0] = 0;
  int widest = 0;
  for (int begin = 0, end = std::min(1, pattern.rows()); begin < end;) {
    widest = std::max(widest, end - begin);
    for (const int levelEnd = end; begin < levelEnd; ++begin) {
      for (std::size_t e = pattern.start[queue[begin]]; e < pattern.start[queue[begin] + 1]; ++e) {
        queue[end] = pattern.column[e];
        end += std::exchange(unseen[pattern.column[e]], 0);
      }
    }
  }
  return widest;
}

/// Weighs the time of an ordering against the work on its factor, both in flops of the numerical kernels.
class Choice {
 public:
  Choice(const Pattern& graph, int unknowns, Workload workload)
      : graph_(graph), unknowns_(unknowns), workload_(workload) {}

  /// Tries minimum degree, unless dissection is as fast, or the graph so wide that it is sure to pay.
  bool wantsDissection() {
    constexpr int threadsToOutrun = 6;  // from here on dissection outruns serial minimum degree
    if (threadsFor(static_cast<double>(graph_.column.size())) >= threadsToOutrun) return true;
    // The levels of an irregular mesh are up to three times as long as its separators.
    const double level = widestLevel(graph_),
                 width = std::max(level / 3, std::min(level, std::sqrt(graph_.rows())));
    constexpr double gridEntries = 40,
                     gridFlops =
                         20;  // on a plane grid, minimum degree gives 40 width^2 entries, 20 width^3 flops
    if (likelySaving * cost(gridEntries * width * width, gridFlops * width * width * width) >
        dissectionCost())
      return true;
    best_ = orderByMinimumDegree(graph_);
    return likelySaving * cost(*best_) > dissectionCost();
  }

  void consider(const std::vector<int>& dissected) {
    Ordering ordering = completeOrdering(graph_, dissected);
    // Minimum degree can win by far on a graph that is no mesh, and is tried where its time hardly shows.
    constexpr double negligible = 100;
    if (!best_ && cost(ordering) > negligible * dissectionCost()) best_ = orderByMinimumDegree(graph_);
    if (!best_ || cost(ordering) < cost(*best_)) best_ = std::move(ordering);
  }

  Ordering best() && { return std::move(*best_); }

 private:
  static constexpr double likelySaving = 0.4;  // dissection saves this on a plane mesh, and more in 3D

  [[nodiscard]] double dissectionCost() const {
    return 3e4 * graph_.rows() + 5e3 * static_cast<double>(graph_.column.size());
  }
  [[nodiscard]] double cost(double entries, double flops) const {
    return unknowns_ * unknowns_ *
           (workload_.perEntry * entries + workload_.factorizations * unknowns_ * flops);
  }
  [[nodiscard]] double cost(const Ordering& ordering) const {
    return cost(ordering.factorEntries(), ordering.factorFlops());
  }

  const Pattern& graph_;
  int unknowns_;
  Workload workload_;
  std::optional<Ordering> best_;
};

}  // namespace

double Ordering::factorEntries() const { return std::accumulate(height.begin(), height.end(), 0.0); }

double Ordering::factorFlops() const {
  return std::accumulate(height.begin(), height.end(), 0.0, [](double sum, double h) { return sum + h * h; });
}

double Ordering::chainColumns() const {
  std::vector<float> below(parent.size(), 0);
  float longest = 0;
  for (std::size_t j = 0; j < parent.size(); ++j) {
    // Short columns, as of a band, count by their share of a full block.
    const float own = below[j] + static_cast<float>(std::min(height[j], maxWidth)) / maxWidth;
    float& above = parent[j] < 0 ? longest : below[parent[j]];
    above = std::max(above, own);
  }
  return longest;
}

Ordering orderByMinimumDegree(const Pattern& pattern) {
  if (pattern.rows() == 0) return {};
  const std::vector<int> start(pattern.start.begin(), pattern.start.end());
  std::vector<int> rowAt(pattern.rows());
  const int status =
      amd_order(pattern.rows(), start.data(), pattern.column.data(), rowAt.data(), nullptr, nullptr);
  if (status == AMD_OUT_OF_MEMORY) throw std::bad_alloc();
  if (status == AMD_INVALID) throw std::logic_error("AMD refused the pattern");
  return completeOrdering(pattern, rowAt);
}

Ordering chooseOrdering(const Pattern& pattern, Workload workload, const Peers& peers) {
  Pattern quotient;
  int unknowns = 1;
  std::optional<Choice> choice;
  bool dissects = false;
  peers.together([&] {
    if (peers.rank() > 0) return;
    requireIndexable(pattern);
    unknowns = unknownsOfANode(pattern);
    if (unknowns > 1) quotient = quotientOf(pattern, unknowns, 0, pattern.rows() / unknowns);
    dissects = choice.emplace(unknowns > 1 ? quotient : pattern, unknowns, workload).wantsDissection();
  });
  const std::vector<int> dissected = peers.fromFirst(dissects ? 1 : 0) == 1
                                         ? dissectionOrder(unknowns > 1 ? quotient : pattern, peers)
                                         : std::vector<int>();
  if (peers.rank() > 0) return {};
  if (dissects) choice->consider(dissected);
  Ordering best = std::move(*choice).best();
  if (unknowns == 1) return best;
  std::vector<int> rowAt(pattern.rows());
  for (int k = 0; k < pattern.rows(); ++k) rowAt[k] = best.rowAt[k / unknowns] * unknowns + k % unknowns;
  return completeOrdering(pattern, rowAt);
}

}  // namespace zolo::supernodal
