// Weighted graphs for the search of separators, in a work space that is reused from one to the next.
#pragma once

#include <algorithm>
#include <optional>

#include "dense/buffer.h"

namespace zolo::supernodal {

/// Arrays of integers that are freed in the reverse of their order. Fresh pages would cost more than the
/// search.
class Stack {
 public:
  /// Frees all, and makes room for a graph of this size with its coarser ones.
  void reset(std::size_t vertices, std::size_t edges) {
    constexpr std::size_t perVertex = 40, perEdge = 8;  // about twice what a mesh needs
    storage_.reserve(perVertex * (vertices + 1) + perEdge * edges);
    used_ = 0;
  }

  [[nodiscard]] std::size_t room() const { return storage_.size() - used_; }
  [[nodiscard]] int* take(std::size_t count) { return storage_.data() + (used_ += count) - count; }
  [[nodiscard]] int* take(std::size_t count, int value) {
    return std::fill_n(take(count), count, value) - count;
  }
  /// Frees all from this entry on.
  void freeFrom(const int* entry) { used_ = entry - storage_.data(); }

 private:
  Buffer<int> storage_;
  std::size_t used_ = 0;
};

struct Graph {
  int size;
  int *start, *weights, *adjacent;
  int* edgeWeights = nullptr;  ///< null if all are 1

  [[nodiscard]] int edges() const { return start[size]; }

  template <class Visit>
  void forNeighbours(int vertex, Visit visit) const {
    for (const int *other = adjacent + start[vertex], *end = adjacent + start[vertex + 1]; other < end;
         ++other)
      visit(*other);
  }
};

/// Joins pairs along heavy edges; `coarseOf` gets the new vertex of each. Empty if
/// few can be joined, or the stack has too little room.
std::optional<Graph> coarsen(const Graph& graph, int* coarseOf, Stack& stack);

}  // namespace zolo::supernodal
