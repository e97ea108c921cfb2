// MUMPS called directly, since PETSc's interface offers only its own scalar type.
#pragma once

#include <memory>
#include <vector>

#include "petsc/layout.h"

namespace zolo {

/// This rank's entries, by global indices from 0. A symmetric matrix lists one triangle.
struct Coordinates {
  std::vector<int> row, column;
};

template <class T>
class Mumps : Pinned {
 public:
  enum class Use { symmetricSolves, generalSolves, inertia };

  /// Analyses the pattern for this position of each row in the elimination order.
  Mumps(Layout layout, Coordinates entries, std::vector<int> positionOf, Use use);
  ~Mumps();

  /// False when the matrix is singular. A shortage of work space is retried with more, up to `mostBytes`.
  [[nodiscard]] bool factor(std::vector<T> values, double mostBytes);
  /// On the busiest rank, by the analysis.
  [[nodiscard]] double expectedBytes() const;
  [[nodiscard]] int negativePivots() const;
  /// Solves in place, with the matrix or its transpose.
  void solve(View<T> x, bool transposed);

 private:
  struct Instance;

  void solveDistributed(View<T> x);

  Layout layout_;
  Coordinates entries_;
  bool gathers_ = false;  ///< gather right-hand sides on the first rank (-mat_mumps_icntl_20 0)
  std::unique_ptr<Instance> instance_;
};

}  // namespace zolo
