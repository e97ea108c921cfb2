// Block Gram-Schmidt in the inner product of a semidefinite matrix B. Unlike BVOrthogonalize it is all
// BLAS 3 and reveals rank, which exhausted Krylov spaces and filtered subspaces both need.
#pragma once

#include <vector>

#include "petsc/shell.h"
#include "petsc/tall.h"

namespace zolo {

class Orthonormalizer {
 public:
  /// What a block is made orthogonal to. All of it is B-orthonormal.
  struct Against {
    Block locked = {}, basis = {};
    /// B times the last blocks of the basis, if the new block is orthogonal to the earlier ones but for
    /// rounding.
    std::vector<Block> recent = {};
    /// The block is not projected against the earlier ones if its normalization stretches it by less than
    /// `harmlessStretch`, and its condition number is below `harmlessCondition`.
    double harmlessStretch = 0, harmlessCondition = 0;
    /// Random combinations of the basis, or none. The block's parts along them must be below `harmlessDrift`.
    Block sketch = {};
    double harmlessDrift = 0;
    /// Whether the result's B x may keep a small part along the basis, which saves a product with B.
    bool mayLeaveParts = false;
  };

  /// w = basis coefficients + vectors factor, apart from its part along the locked vectors.
  struct Result {
    Operand vectors;
    Dense coefficients, factor;
    double stretch = 0;    ///< typical growth in normalizing; 0 if the whole basis was projected out
    Dense leftParts = {};  ///< if any: bx = B (x + basis leftParts)
  };

  /// innerProduct is null for the identity.
  Orthonormalizer(Layout layout, Mat innerProduct)
      : layout_(std::move(layout)), innerProduct_(innerProduct) {}

  /// Works in the leading columns of w, and keeps B times them in `storage`. Directions that make up less
  /// than `negligible` of every column are dropped. Throws NotFinite on all ranks together.
  Result run(const Against& against, Block w, Dense& storage, double negligible = 4 * epsilon) const;

  [[nodiscard]] Operand weigh(Block w, Dense& storage) const;

 private:
  Layout layout_;
  Mat innerProduct_;
};

}  // namespace zolo
