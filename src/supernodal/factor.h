// Left-looking supernodal factorization M = L D U^T without pivoting. Callers must check its accuracy.
#pragma once

#include <memory>
#include <vector>

#include "dense/matrix.h"
#include "supernodal/schedule.h"

namespace zolo::supernodal {

/// U = L, U = conj(L), or a U of its own.
enum class Symmetry { symmetric, hermitian, general };

template <class T>
class Factor {
 public:
  Factor(std::shared_ptr<const Analysis> analysis, Symmetry symmetry);

  /// For entry e = (i,j) of the pattern, byColumn[e] is M(j,i), and byRow[e] is M(i,j), needed only when
  /// general. Returns false at a pivot that is zero or not finite.
  [[nodiscard]] bool compute(const Pattern& pattern, const T* byColumn, const T* byRow = nullptr,
                             Communicator* workers = nullptr);

  /// x = M^-1 x for one vector; panel.h has the fast path for many.
  void solve(T* x) const;

  [[nodiscard]] const Analysis& analysis() const { return *analysis_; }
  [[nodiscard]] const T* lower() const { return lower_.data(); }
  /// U, or L when U is implied.
  [[nodiscard]] const T* upper() const { return symmetry_ == Symmetry::general ? upper_.data() : lower(); }
  [[nodiscard]] const std::vector<T>& inversePivots() const { return inversePivots_; }

 private:
  class Elimination;

  std::shared_ptr<const Analysis> analysis_;
  Symmetry symmetry_;
  Buffer<T> lower_, upper_;
  std::vector<T> inversePivots_;
};

}  // namespace zolo::supernodal
