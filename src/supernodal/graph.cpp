#include "supernodal/graph.h"

#include "dense/matrix.h"

namespace zolo::supernodal {
namespace {

constexpr int fewestVertices =
    20;  // a merged vertex weighs at most the total over this, so that the graph can still be halved
constexpr double leastShrinkage = 0.85;  // coarsening stops above this ratio, as it does on a star
constexpr std::size_t searchRoom = 12;   // integers for each vertex that the search of a separator takes

/// The partner of each vertex, or itself. Taking them in order keeps the cells of a grid square.
void match(const Graph& graph, int* partners) {
  const int heaviest = std::accumulate(graph.weights, graph.weights + graph.size, 0) / fewestVertices;
  for (int v = 0; v < graph.size; ++v) {
    if (partners[v] >= 0) continue;
    int partner = v, strongest = 0;
    for (int e = graph.start[v]; e < graph.start[v + 1]; ++e) {
      const int other = graph.adjacent[e], strength = graph.edgeWeights == nullptr ? 1 : graph.edgeWeights[e];
      if (partners[other] >= 0 || strength <= strongest || graph.weights[v] + graph.weights[other] > heaviest)
        continue;
      partner = other;
      strongest = strength;
      if (graph.edgeWeights == nullptr) break;
    }
    partners[v] = partner;
    partners[partner] = v;
  }
}

/// Writes the edges of the coarse vertices from `begin` to `end`; see buildRows.
int contract(const Graph& graph, const int* firstOf, const int* partners, const int* coarseOf, int begin,
             int end, const Graph& coarse) {
  int edges = 0;
  std::vector<int> places(coarse.size, -1);
  int* const placeOf = places.data();  // where the current row has its edge to each vertex, if anywhere
  for (int joint = begin; joint < end; ++joint) {
    const int v = firstOf[joint], rowStart = coarse.start[joint] = edges;
    coarse.weights[joint] = 0;
    const auto add = [&](int member) {
      coarse.weights[joint] += graph.weights[member];
      for (int e = graph.start[member], beyond = graph.start[member + 1]; e < beyond; ++e) {
        // Without branches, which would be taken at random.
        const int other = coarseOf[graph.adjacent[e]];
        const bool fresh = placeOf[other] < rowStart;
        const int place = fresh ? edges : placeOf[other];
        coarse.adjacent[edges] = other;
        coarse.edgeWeights[edges] = 0;
        coarse.edgeWeights[place] += graph.edgeWeights == nullptr ? 1 : graph.edgeWeights[e];
        placeOf[other] = other == joint ? -1 : place;
        edges += static_cast<int>(fresh & (other != joint));
      }
    };
    add(v);
    if (partners[v] != v) add(partners[v]);
  }
  return edges;
}

}  // namespace

void buildRows(const Graph& graph, double entries, const std::function<int(int)>& bound,
               const std::function<int(int, int, const Graph&)>& list) {
  const int shares = threadsFor(entries);
  if (shares == 1) {
    graph.start[graph.size] = list(0, graph.size, graph);
    return;
  }
  const auto firstOf = [&](int share) { return firstRowOf(share, shares, graph.size); };
  std::vector<Buffer<int>> storage(shares);
  std::vector<Graph> parts(shares, graph);
  std::vector<int> offsets(shares + 1, 0);
  onThreads(shares, [&](int k) {
    std::size_t room = 1;
    for (int v = firstOf(k), end = firstOf(k + 1); v < end; ++v) room += bound(v);
    parts[k].adjacent = storage[k].reserve(graph.edgeWeights == nullptr ? room : 2 * room);
    parts[k].edgeWeights = parts[k].adjacent + room;
    offsets[k + 1] = list(firstOf(k), firstOf(k + 1), parts[k]);
  });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  graph.start[graph.size] = offsets.back();
  onThreads(shares, [&](int k) {
    for (int v = firstOf(k), end = firstOf(k + 1); v < end; ++v) graph.start[v] += offsets[k];
    std::copy_n(parts[k].adjacent, offsets[k + 1] - offsets[k], graph.adjacent + offsets[k]);
    if (graph.edgeWeights != nullptr)
      std::copy_n(parts[k].edgeWeights, offsets[k + 1] - offsets[k], graph.edgeWeights + offsets[k]);
  });
}

std::optional<Graph> coarsen(const Graph& graph, int* coarseOf, Stack& stack) {
  if (stack.room() < 2 * (graph.edges() + searchRoom * graph.size)) return std::nullopt;
  int *const partners = stack.take(graph.size, -1), *const firstOf = stack.take(graph.size), size = 0;
  match(graph, partners);
  for (int v = 0; v < graph.size; ++v) {
    firstOf[size] = v;
    coarseOf[v] = partners[v] < v ? coarseOf[partners[v]] : size++;
  }
  if (size > leastShrinkage * graph.size) return std::nullopt;

  stack.freeFrom(firstOf + size);
  const Graph coarse{size, stack.take(size + 1), stack.take(size), stack.take(graph.edges() + 1),
                     stack.take(graph.edges() + 1)};
  const auto degree = [&](int v) { return graph.start[v + 1] - graph.start[v]; };
  buildRows(
      coarse, graph.edges(),
      [&](int joint) { return degree(firstOf[joint]) + degree(partners[firstOf[joint]]); },
      [&](int begin, int end, const Graph& into) {
        return contract(graph, firstOf, partners, coarseOf, begin, end, into);
      });
  int* const edgeWeights = coarse.adjacent + coarse.edges();
  std::copy_n(coarse.edgeWeights, coarse.edges(), edgeWeights);
  stack.freeFrom(edgeWeights + coarse.edges());
  return Graph{size, coarse.start, coarse.weights, coarse.adjacent, edgeWeights};
}

}  // namespace zolo::supernodal
