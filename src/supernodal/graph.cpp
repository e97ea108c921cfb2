#include "supernodal/graph.h"

#include <numeric>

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

/// Writes the weights and edges of the coarse graph, and perhaps one entry beyond its last edge.
void contract(const Graph& graph, const int* firstOf, const int* partners, const int* coarseOf,
              const Graph& coarse) {
  int edges = 0;
  std::vector<int> places(coarse.size, -1);
  int* const placeOf = places.data();  // where the current row has its edge to each vertex, if anywhere
  for (int joint = 0; joint < coarse.size; ++joint) {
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
  coarse.start[coarse.size] = edges;
}

}  // namespace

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
  contract(graph, firstOf, partners, coarseOf, coarse);
  int* const edgeWeights = coarse.adjacent + coarse.edges();
  std::copy_n(coarse.edgeWeights, coarse.edges(), edgeWeights);
  stack.freeFrom(edgeWeights + coarse.edges());
  return Graph{size, coarse.start, coarse.weights, coarse.adjacent, edgeWeights};
}

}  // namespace zolo::supernodal
