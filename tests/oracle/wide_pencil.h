// A pencil's double entries, taken as exact. A deflation space Y borders A with B Y, as Lagrange multipliers
// do.
#pragma once

#include "oracle/problem.h"
#include "oracle/wide_factor.h"

namespace zolo::test {

/// Moves the diagonal of A - x B by 1024 roundings, to show whether rounding could change its inertia.
enum class Nudge { none, up, down };

class WidePencil {
 public:
  explicit WidePencil(const Problem& problem);

  /// Of A - x B.
  [[nodiscard]] WideFactor factor(double x, Nudge nudge = Nudge::none) const;
  [[nodiscard]] WideVector timesB(const WideVector& x) const;
  /// Its rows weigh about the same in B, whatever their units.
  [[nodiscard]] WideVector randomVector(int seed) const;
  /// How far one rounding of each entry can move this eigenvalue, to first order.
  [[nodiscard]] double roundingOf(double value, const WideVector& vector) const;

 private:
  struct Entry {
    Wide a, b;
    double sizeA = 0, sizeB = 0;  ///< what the rounding errors of the entry are relative to
  };
  using Entries = std::map<std::pair<int, int>, Entry>;

  static Entries entriesOf(const Problem& problem);
  [[nodiscard]] std::vector<std::set<int>> graph() const;

  int size_;
  Entries entries_;  ///< of both triangles, with the whole diagonal
  Elimination elimination_;
};

}  // namespace zolo::test
