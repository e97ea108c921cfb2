// The number of negative eigenvalues of a Hermitian combination of A and B, by Sylvester's law.
#pragma once

#include <memory>
#include <optional>

#include "ranks/teams.h"

namespace zolo {

/// One way to factorize Hermitian combinations.
class HermitianFactor : Pinned {
 public:
  virtual ~HermitianFactor() = default;

  /// Empty when the factorization breaks down or cannot be trusted.
  virtual std::optional<int> negatives(const Combination& matrix) = 0;
  /// With the last matrix; x must be real for a real pencil.
  virtual void solve(View<Complex> x) = 0;
};

std::unique_ptr<HermitianFactor> createMumpsInertia(const OrderedPencil& ordered);

class Inertia {
 public:
  /// `unpivoted` lets a single rank try the supernodal kernel before MUMPS.
  Inertia(std::shared_ptr<OrderedPencil> ordered, bool unpivoted);

  /// Empty for a singular matrix.
  std::optional<int> negatives(const Combination& matrix);
  void solve(View<Complex> x) { last_->solve(x); }
  /// Frees the factors; the next count makes new ones.
  void release();

  [[nodiscard]] const Pencil& pencil() const { return ordered_->pencil(); }
  [[nodiscard]] int factorizations() const { return factorizations_; }

 private:
  std::shared_ptr<OrderedPencil> ordered_;
  int unpivotedAttempts_;  ///< failures left before it is given up
  int factorizations_ = 0;
  std::unique_ptr<HermitianFactor> unpivoted_, pivoted_;
  HermitianFactor* last_ = nullptr;
};

}  // namespace zolo
