// Left-looking supernodal factorization M = L D U^T without pivoting. Callers must check its accuracy.
#pragma once

#include <functional>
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

  /// Writes M(row,j), or M(j,row) when transposed, for each column j of that row of the pattern.
  using RowValues = std::function<void(int row, bool transposed, T* values)>;
  /// Returns false at a pivot that is zero or not finite.
  [[nodiscard]] bool compute(const Pattern& pattern, const RowValues& values,
                             Communicator* workers = nullptr);

  /// Of a Hermitian M: by how much each diagonal entry of |L| |D| |L|^H exceeds M's own. The backward error
  /// is bounded by the unit roundoff times that matrix.
  [[nodiscard]] std::vector<double> growth() const;

  [[nodiscard]] Symmetry symmetry() const { return symmetry_; }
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
