// Small sets of vertices that cut a graph in two.
#pragma once

#include "supernodal/graph.h"

namespace zolo::supernodal {

inline constexpr int inSeparator = 2;

enum class Searches { both, coarser, levels };

struct Separator {
  /// For each vertex, on the stack: 0 or 1 for its side, or inSeparator. A side is empty if no cut was found.
  const int* sides;
  Searches promising;  ///< the searches to use on the two sides, which likely resemble the whole
};

Separator findSeparator(const Graph& graph, Searches searches, Stack& stack);

}  // namespace zolo::supernodal
