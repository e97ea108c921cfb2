// The number of negative eigenvalues of a Hermitian combination of A and B, by Sylvester's law.
#pragma once

#include <memory>
#include <optional>

#include "pencil/site.h"

namespace zolo {

/// One way to factorize Hermitian combinations.
class HermitianFactor {
 public:
  HermitianFactor() = default;
  HermitianFactor(const HermitianFactor&) = delete;
  HermitianFactor& operator=(const HermitianFactor&) = delete;
  virtual ~HermitianFactor() = default;

  /// Empty when the factorization breaks down or cannot be trusted.
  virtual std::optional<int> negatives(const Combination& matrix) = 0;
  /// With the last matrix; x must be real for a real pencil.
  virtual void solve(View<Complex> x) = 0;
};

class Inertia {
 public:
  /// `unpivoted` lets a site of one rank try the supernodal kernel before MUMPS.
  Inertia(std::shared_ptr<Site> site, bool unpivoted);

  /// Empty for a singular matrix.
  std::optional<int> negatives(const Combination& matrix);
  void solve(View<Complex> x) { last_->solve(x); }
  /// Frees the factors; the next count makes new ones.
  void release();

  [[nodiscard]] const Pencil& pencil() const { return site_->pencil(); }
  [[nodiscard]] int factorizations() const { return factorizations_; }

 private:
  std::shared_ptr<Site> site_;
  int unpivotedAttempts_;  ///< failures left before it is given up
  int factorizations_ = 0;
  std::unique_ptr<HermitianFactor> unpivoted_, pivoted_;
  HermitianFactor* last_ = nullptr;
};

}  // namespace zolo
