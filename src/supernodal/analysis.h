// The symbolic factorization: columns of L grouped into dense blocks. All shifts share one.
#pragma once

#include <cstddef>
#include <vector>

#include "supernodal/ordering.h"

namespace zolo::supernodal {

/// Consecutive columns of L with one row list. The block is row-major, its square diagonal part first.
struct Supernode {
  int first, width, height;
  std::size_t rowOffset, valueOffset;
};

/// Rows begin to begin + count of supernode `source` lie in the diagonal block of a later one, and update it.
struct Update {
  int source, begin, count;
};

struct Analysis {
  Analysis(const Pattern& pattern, const Ordering& ordering);

  [[nodiscard]] int size() const { return static_cast<int>(rowAt.size()); }
  [[nodiscard]] const int* rowsOf(const Supernode& node) const { return rows.data() + node.rowOffset; }

  std::vector<int> rowAt, positionOf;
  std::vector<Supernode> supernodes;
  std::vector<int> supernodeOf;  ///< by position
  std::vector<int> rows;         ///< ascending positions, for each supernode in turn
  std::vector<Update> updates;   ///< of each supernode in turn, by ascending source
  std::vector<std::size_t> updateStart;
  std::size_t values = 0;  ///< in all blocks

 private:
  void listUpdates();
};

}  // namespace zolo::supernodal
