// The symbolic factorization: columns of L grouped into dense blocks. All shifts share one.
#pragma once

#include <cstddef>
#include <vector>

#include "dense/peers.h"
#include "supernodal/ordering.h"

namespace zolo::supernodal {

/// Consecutive columns of L with one row list. The block is row-major, its square diagonal part first.
struct Supernode {
  int first, width, height;
  int parent;  ///< the supernode that owns its first row below the diagonal block; -1 at a root
  std::size_t rowOffset, valueOffset;
};

/// Rows begin to begin + count of supernode `source` lie in the diagonal block of a later one, and update it.
struct Update {
  int source, begin, count;
};

inline constexpr int maxWidth = 144;  // wider blocks gain little in GEMM and waste more above their diagonal

struct Analysis {
  Analysis() = default;
  Analysis(const Pattern& pattern, const Ordering& ordering);
  /// Gives all peers (the ranks that share memory) the analysis of the first.
  void share(const Peers& peers);

  [[nodiscard]] int size() const { return static_cast<int>(rowAt.size()); }
  [[nodiscard]] const int* rowsOf(const Supernode& node) const { return rows.data() + node.rowOffset; }

  SharedArray<int> rowAt, positionOf;
  SharedArray<Supernode> supernodes;
  SharedArray<int> supernodeOf;  ///< the supernode of each position in the elimination order
  SharedArray<int> rows;  ///< ascending positions, for each supernode in turn; some room may follow each
  SharedArray<Update> updates;  ///< those that each supernode in turn receives, by ascending source
  SharedArray<std::size_t> updateStart;
  std::size_t values = 0;  ///< the number of entries in all blocks
  int tallest = 0;
  double flops = 0;  ///< of a real factorization

 private:
  void listRows(const Pattern& pattern);
  void sumUp();
  void listUpdates();
};

}  // namespace zolo::supernodal
