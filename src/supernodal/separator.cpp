// The better of two searches, each refined by moving vertices (after Fiduccia and Mattheyses): one through
// coarser graphs, and a level of a breadth-first search. The latter finds the diagonal cuts of compact
// stencils when it starts from a corner, and the cuts across a bar when it starts from an end.
#include "supernodal/separator.h"

#include <array>
#include <cstdint>
#include <numeric>

#include "dense/matrix.h"

namespace zolo::supernodal {
namespace {

// Chosen on grids and meshes in 2D and 3D; more effort leaves the factors within 2% of their size.
constexpr int coarsest = 50;       // vertices
constexpr int seeds = 2;           // searches of the coarsest graph
constexpr double mostSide = 0.8;   // the largest share of the weight on one side
constexpr int mostPatience = 100;  // moves without a gain
constexpr int mostPasses = 12;
constexpr double promising = 1.3;  // a level cut is refined if its score is within this factor of the best
constexpr double beaten = 1.1;     // if levels lose by this factor, the two sides do not try them

struct Cut {
  int* sides;
  std::array<int, 3> weights{};

  /// Lower is better.
  [[nodiscard]] double score() const { return scoreOf(weights); }

  static double scoreOf(const std::array<int, 3>& weights) {
    const double lopsided =
        std::max(weights[0], weights[1]) > mostSide * (weights[0] + weights[1] + weights[inSeparator]) ? 4
                                                                                                       : 1;
    return lopsided * (weights[inSeparator] + 0.5) / (1.0 * weights[0] * weights[1] + 1e-9);
  }
};

class Search {
 public:
  explicit Search(Stack& stack) : stack_(stack) {}

  Separator best(const Graph& graph, Searches searches) {
    if (searches == Searches::coarser) return {throughCoarser(graph).sides, searches};
    std::vector<Cut> levels{{stack_.take(graph.size)}, {stack_.take(graph.size)}};
    int* const queue = stack_.take(graph.size + 1);
    Cut cut{};
    const auto search = [&](int k, int /*thread*/) {
      if (k == 0) {
        cut = searches == Searches::both ? throughCoarser(graph) : Cut{levels.front().sides};
        return;
      }
      const std::vector<int> farEnd = cutAtLevel(graph, {0}, levels.front(), queue);
      cutAtLevel(graph, {farEnd.back()}, levels.front(), queue);
      farEnd.size() > 1 ? (void)cutAtLevel(graph, farEnd, levels.back(), queue) : levels.pop_back();
    };
    forEachOnThreads(2, searches == Searches::both ? graph.edges() : 0, search);
    const double rival = searches == Searches::both ? cut.score() : infinity;
    double least = rival, ofLevels = infinity;
    for (Cut& other : levels) {
      if (other.score() < promising * least) refine(graph, other);
      ofLevels = std::min(ofLevels, other.score());
      if (other.score() < least) std::tie(least, cut) = std::pair(other.score(), other);
    }
    if (ofLevels <= rival) return {cut.sides, Searches::levels};
    return {cut.sides, ofLevels > beaten * rival ? Searches::coarser : Searches::both};
  }

 private:
  Cut throughCoarser(const Graph& graph) {
    Cut cut{stack_.take(graph.size)};
    if (const std::optional<Graph> coarse =
            graph.size > coarsest ? coarsen(graph, cut.sides, stack_) : std::nullopt) {
      const Cut rough = throughCoarser(*coarse);
      for (int v = 0; v < graph.size; ++v) cut.sides[v] = rough.sides[cut.sides[v]];
      cut.weights = rough.weights;
      stack_.freeFrom(cut.sides + graph.size);
      refine(graph, cut);
      return cut;
    }
    Cut other{stack_.take(graph.size)};
    int* const queue = stack_.take(graph.size + 1);
    for (int seed = 0; seed < seeds; ++seed) {
      cutAtLevel(graph, {cutAtLevel(graph, {graph.size / seeds * seed}, other, queue).back()}, other, queue);
      refine(graph, other);
      if (seed == 0 || other.score() < cut.score()) std::swap(cut, other);
    }
    return cut;
  }

  /// Takes the best level of a search from `roots`, or the gap after a component. Returns the last level of
  /// their component.
  static std::vector<int> cutAtLevel(const Graph& graph, const std::vector<int>& roots, Cut& cut,
                                     int* queue) {
    int* const sides = cut.sides;
    std::fill_n(sides, graph.size, 1);
    std::array<int, 3> weights{0, std::accumulate(graph.weights, graph.weights + graph.size, 0), 0};
    cut.weights = weights;
    std::vector<int> farEnd;
    int end = 0, unseen = 0, from = 0, to = 0;
    const auto visit = [&](int v) {
      queue[end] = v;
      end += std::exchange(sides[v], 0);
    };
    for (const int root : roots) visit(root);
    for (int begin = 0; begin < graph.size;) {
      const int levelEnd = end;
      weights = {weights[0] + weights[inSeparator], weights[1], 0};
      for (int k = begin; k < levelEnd; ++k) {
        weights[inSeparator] += graph.weights[queue[k]];
        graph.forNeighbours(queue[k], visit);
      }
      weights[1] -= weights[inSeparator];
      if (Cut::scoreOf(weights) < cut.score())
        std::tie(cut.weights, from, to) = std::tuple(weights, begin, levelEnd);
      if (end == levelEnd && farEnd.empty()) farEnd.assign(queue + begin, queue + end);
      if (begin == levelEnd) {
        while (sides[unseen] == 0) ++unseen;
        visit(unseen);
      }
      begin = levelEnd;
    }
    for (int k = from; k < graph.size; ++k) sides[queue[k]] = k < to ? inSeparator : 1;
    return farEnd;
  }

  void refine(const Graph& graph, Cut& cut) {
    separator_.clear();
    for (int v = 0; v < graph.size; ++v) {
      if (cut.sides[v] == inSeparator) separator_.push_back(v);
    }
    int* const gains = stack_.take(graph.size);
    int to = cut.weights[0] < cut.weights[1] ? 0 : 1;
    for (int pass = 0, vain = 0; pass < mostPasses && vain < 2; ++pass, to = 1 - to)
      vain = moveTo(to, graph, cut, gains) ? 0 : vain + 1;
    stack_.freeFrom(gains);
  }

  /// Moves vertices from the separator to one side, which draws their neighbours in from the other. Keeps the
  /// best state on the way, and returns whether it is a new one.
  bool moveTo(int to, const Graph& graph, Cut& cut, int* gains) {
    const int from = 1 - to;
    int* const sides = cut.sides;
    heap_.clear();
    queued_.clear();
    moved_.clear();
    // Among equal gains the latest goes first, so that the moves stay together.
    const auto offer = [&](int v) {
      heap_.push_back(gains[v] * (std::int64_t{1} << 32) + sizeOf(queued_));
      std::push_heap(heap_.begin(), heap_.end());
      queued_.push_back(v);
    };
    for (const int v : separator_) {
      int gain = graph.weights[v];
      graph.forNeighbours(v, [&](int u) { gain -= sides[u] == from ? graph.weights[u] : 0; });
      gains[v] = gain;
      offer(v);
    }
    std::array<int, 3> weights = cut.weights;
    const auto move = [&](int v, int side) {
      weights[sides[v]] -= graph.weights[v];
      weights[sides[v] = side] += graph.weights[v];
      moved_.push_back(v);
    };
    const auto drawIn = [&](int u) {
      if (sides[u] != from) return;
      move(u, inSeparator);
      int gain = graph.weights[u];
      graph.forNeighbours(u, [&](int w) {
        gain -= sides[w] == from ? graph.weights[w] : 0;
        if (sides[w] != inSeparator) return;
        gains[w] += graph.weights[u];
        offer(w);
      });
      gains[u] = gain;
      offer(u);
    };
    const int patience = std::min(mostPatience, sizeOf(separator_) + 3);
    int kept = 0;
    double best = cut.score();
    for (int idle = 0; !heap_.empty() && idle < patience;) {
      std::pop_heap(heap_.begin(), heap_.end());
      const int v = queued_[heap_.back() & 0xffffffff];
      heap_.pop_back();
      if (sides[v] != inSeparator) continue;  // gains only rise, so its latest offer has been taken
      move(v, to);
      graph.forNeighbours(v, drawIn);
      ++idle;
      if (const double score = Cut::scoreOf(weights); score < best)
        std::tie(best, cut.weights, kept, idle) = std::tuple(score, weights, sizeOf(moved_), 0);
    }
    for (int k = sizeOf(moved_) - 1; k >= kept; --k)
      sides[moved_[k]] = sides[moved_[k]] == to ? inSeparator : from;
    separator_.insert(separator_.end(), moved_.begin(), moved_.begin() + kept);
    separator_.erase(
        std::remove_if(separator_.begin(), separator_.end(), [&](int v) { return sides[v] != inSeparator; }),
        separator_.end());
    return kept > 0;
  }

  Stack& stack_;

  std::vector<int> separator_, queued_, moved_;
  std::vector<std::int64_t> heap_;
};

}  // namespace

Separator findSeparator(const Graph& graph, Searches searches, Stack& stack) {
  return Search(stack).best(graph, searches);
}

}  // namespace zolo::supernodal
