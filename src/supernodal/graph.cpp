#include "supernodal/graph.h"

#include <numeric>

namespace zolo::supernodal {
namespace {

constexpr int fewestVertices =
    20;  // of equal weight that a graph must still be worth, so that it can be halved
constexpr double leastShrinkage = 0.85;  // stars leave most of their vertices single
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

}  // namespace

std::optional<Graph> coarsen(const Graph& graph, int* coarseOf, Stack& stack) {
  if (stack.room() < 2 * (graph.edges() + searchRoom * graph.size)) return std::nullopt;
  int* const partners = stack.take(graph.size, -1);
  match(graph, partners);
  int size = 0;
  for (int v = 0; v < graph.size; ++v) coarseOf[v] = partners[v] < v ? coarseOf[partners[v]] : size++;
  if (size > leastShrinkage * graph.size) return std::nullopt;

  int* const placeOf = stack.take(size, -1);  // of the edge to each vertex, if it is in the row in hand
  const Graph coarse{size, stack.take(size + 1), stack.take(size, 0), stack.take(graph.edges() + 1),
                     stack.take(graph.edges() + 1)};
  int edges = 0;
  for (int v = 0; v < graph.size; ++v) {
    if (partners[v] < v) continue;
    const int joint = coarseOf[v], begin = coarse.start[joint] = edges;
    const auto add = [&](int member) {
      coarse.weights[joint] += graph.weights[member];
      for (int e = graph.start[member], end = graph.start[member + 1]; e < end; ++e) {
        // Without branches, which would be taken at random.
        const int other = coarseOf[graph.adjacent[e]];
        const bool fresh = placeOf[other] < begin;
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
  coarse.start[size] = edges;
  int* const edgeWeights = coarse.adjacent + edges;
  std::copy(coarse.edgeWeights, coarse.edgeWeights + edges, edgeWeights);
  stack.freeFrom(edgeWeights + edges);
  return Graph{size, coarse.start, coarse.weights, coarse.adjacent, edgeWeights};
}

}  // namespace zolo::supernodal
