// Models of time and memory, from which the plan is chosen.
#pragma once

#include "st/backend.h"

namespace zolo {

/// The Krylov basis that this many pairs usually need.
int typicalBasis(int count, int width);

/// Seconds on a nominal core, for a group of `ranks` ranks.
class CostModel {
 public:
  CostModel(const Site& site, BackendKind backend, int ranks);

  /// One Arnoldi step on `width` columns, when the basis has `size`.
  [[nodiscard]] double step(int size, int width) const;
  /// One eigendecomposition of a projected matrix.
  [[nodiscard]] double check(int size) const;
  /// A slice of `count` pairs, with its count and its factorization.
  [[nodiscard]] double slice(int count, int width) const;
  /// The count at which a slice costs the least per pair.
  [[nodiscard]] int bestSliceCount(int width) const;

 private:
  double rows_, solve_, factorization_, ranks_;
};

/// Bytes on each rank.
class MemoryModel {
 public:
  MemoryModel(const Site& site, int poles);

  /// When `partitions` groups hold the factors of all poles, in teams of their ranks.
  [[nodiscard]] double factors(BackendKind backend, int partitions, int teams) const;
  /// One vector that is spread over the ranks of one of `partitions` groups.
  [[nodiscard]] double column(int partitions = 1) const;

 private:
  const Site& site_;
  int poles_;
  double nonzeros_;
};

}  // namespace zolo
