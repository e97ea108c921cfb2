// Small sets of vertices that cut a graph in two.
#pragma once

#include "supernodal/graph.h"

namespace zolo::supernodal {

inline constexpr int inSeparator = 2;

/// For each vertex, on the stack: 0 or 1 for its side, or inSeparator. A side is empty if no cut was found.

const int* findSeparator(const Graph& graph, Stack& stack);

}  // namespace zolo::supernodal
