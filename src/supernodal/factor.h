// Left-looking supernodal factorization M = L D U^T. It pivots only for a self-adjoint M, and only inside a
// supernode, so callers must check its accuracy.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "dense/matrix.h"
#include "supernodal/pivoting.h"
#include "supernodal/schedule.h"

namespace zolo::supernodal {

/// U = L, U = conj(L), or a U of its own.
enum class Symmetry { symmetric, hermitian, general };

template <class T>
inline constexpr Symmetry selfAdjoint = isComplex<T> ? Symmetry::hermitian : Symmetry::symmetric;

/// Peers hold one factor together. The constructor, `compute` and `growth` are collective.
template <class T>
class Factor {
 public:
  Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry,
         std::shared_ptr<const Peers> peers = std::make_shared<Peers>());

  /// Writes M(row,j), or M(j,row) when transposed, for each column j of that row of the pattern. Threads call
  /// it side by side.
  using RowValues = std::function<void(int row, bool transposed, T* values)>;
  /// The pattern has this peer's rows, from `firstRow` on. Returns false at a pivot that is zero or not
  /// finite.
  [[nodiscard]] bool compute(const Pattern& pattern, const RowValues& values, int firstRow = 0);

  /// For a Hermitian M: by how much each diagonal entry of |L| |D| |L|^H exceeds M's own, in elimination
  /// order. The backward error is bounded by the unit roundoff times that matrix.
  [[nodiscard]] SharedArray<double> growth() const;

  [[nodiscard]] Symmetry symmetry() const { return symmetry_; }
  [[nodiscard]] const Schedule& schedule() const { return schedule_; }
  [[nodiscard]] const Analysis& analysis() const { return schedule_.analysis(); }
  /// The positions of this peer's rows in the elimination order.
  [[nodiscard]] const int* positions() const { return analysis().positionOf.data() + firstRow_; }
  [[nodiscard]] const T* lower() const { return lower_.data(); }
  /// U, or L when U is implied.
  [[nodiscard]] const T* upper() const { return symmetry_ == Symmetry::general ? upper_.data() : lower(); }
  /// Pivots, and a block's own rows and columns, are in the order of elimination.
  [[nodiscard]] const SharedArray<T>& inversePivots() const { return inversePivots_; }
  /// Null for a supernode that is eliminated in its given order.
  [[nodiscard]] Exchange* exchangesOf(const Supernode& node) const {
    return node.width >= narrowestPivoted && exchanges_.size() > 0 ? &exchanges_[node.first] : nullptr;
  }

 private:
  class Elimination;

  Schedule schedule_;
  Symmetry symmetry_;
  int firstRow_ = 0;
  SharedArray<T> lower_, upper_, pivots_, inversePivots_;
  SharedArray<Exchange> exchanges_;
};

}  // namespace zolo::supernodal
