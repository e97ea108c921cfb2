// The choices that need no tuning: back end, panel width and slice size, from models of time and memory.
#pragma once

#include "eps/options.h"
#include "st/backend.h"

namespace zolo {

/// Costs in seconds on a nominal core; only their ratios matter.
class CostModel {
 public:
  CostModel(const Site& site, BackendKind backend);

  /// One Arnoldi step on `width` columns, when the basis has `size`.
  [[nodiscard]] double step(int size, int width) const;
  /// One eigendecomposition of a projected matrix.
  [[nodiscard]] double check(int size) const;
  /// The count at which a slice costs the least per pair.
  [[nodiscard]] int bestSliceCount(int width) const;

 private:
  double rows_, solve_, factorization_, ranks_;
};

/// The Krylov basis that this many pairs usually need.
int typicalBasis(int count, int width);

struct Plan {
  BackendKind backend = BackendKind::supernodal;
  int teams = 1;  ///< each with its own factors
  int blockSize = 8;
  int sliceCount = 0;  ///< eigenvalues in a slice
  int basisLimit = 0;  ///< columns
};

/// The part of the plan that is needed for counting. Refuses a pencil whose factors will not fit.
Plan planFactors(const Site& site, const Options& options);

/// Completes the plan for `count` eigenvalues. Refuses when the vectors will not fit.
void planVectors(Plan& plan, const Site& site, const Options& options, int count);

}  // namespace zolo
