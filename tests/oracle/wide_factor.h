// A sparse L D L^H in extended precision. It never pivots for stability, and spends digits on that.
#pragma once

#include <set>

#include "oracle/wide.h"

namespace zolo::test {

/// An order of minimum degree, and a slot for each entry of the factor.
class Elimination {
 public:
  /// Each row lists the other rows that it is coupled to.
  explicit Elimination(std::vector<std::set<int>> graph);

  [[nodiscard]] const std::vector<int>& order() const { return order_; }
  /// The rows of L's column, in the order of their elimination.
  [[nodiscard]] const std::vector<int>& below(int column) const { return below_[column]; }
  /// It is -1 for an entry outside the lower triangle, as the order of elimination defines that.
  [[nodiscard]] int slot(int row, int column) const { return slots_[column][row]; }
  [[nodiscard]] int slotCount() const { return slotCount_; }

 private:
  std::vector<int> order_;
  std::vector<std::vector<int>> below_, slots_;
  int slotCount_ = 0;
};

class WideFactor {
 public:
  /// The entries are in the elimination's slots. Throws if a pivot is exactly zero.
  WideFactor(const Elimination& elimination, WideVector entries);

  [[nodiscard]] int negativePivots() const { return negativePivots_; }
  [[nodiscard]] WideVector solve(WideVector x) const;

 private:
  const Elimination& elimination_;
  WideVector entries_;  ///< of L, with the inverse of D on the diagonal
  int negativePivots_ = 0;
};

}  // namespace zolo::test
