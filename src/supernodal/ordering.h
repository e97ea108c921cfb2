// A fill-reducing ordering, and the size of the factor that it gives.
#pragma once

#include <cstddef>
#include <vector>

#include "dense/peers.h"
#include "supernodal/pattern.h"

namespace zolo::supernodal {

/// Positions are numbered in a postorder of the elimination tree.
struct Ordering {
  std::vector<int> rowAt;       ///< the original row at each position
  std::vector<int> positionOf;  ///< the inverse of rowAt
  std::vector<int> parent;      ///< in the elimination tree; -1 at a root
  std::vector<int> height;      ///< entries in each column of L, with the diagonal

  [[nodiscard]] double factorEntries() const;
  /// The flops of a real LDL^T factorization.
  [[nodiscard]] double factorFlops() const;
  /// The columns on the longest way from a leaf to a root, which no number of threads can take side by side.
  [[nodiscard]] double chainColumns() const;
};

Ordering orderByMinimumDegree(const Pattern& pattern);

/// The work to come: real factorizations, and the flops of all solves on each entry of the factor.
struct Workload {
  double factorizations, perEntry;
};

/// Minimum degree, unless the work is likely to repay the time that nested dissection takes. The first peer
/// has the pattern, and gets the result.
Ordering chooseOrdering(const Pattern& pattern, Workload workload, const Peers& peers = Peers());

/// Builds the tree and the column heights for any elimination order, and postorders it.
Ordering completeOrdering(const Pattern& pattern, const std::vector<int>& rowAt);

}  // namespace zolo::supernodal
