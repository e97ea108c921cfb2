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
  /// y = weight M^-1 b for the last matrix; y may be b. The vectors of a complex pencil come as twice as many
  /// real rows.
  virtual void solve(double weight, View<double> b, View<double> y) = 0;
};

enum class Precision { single, full };

/// The supernodal factor requires ranks that share memory.
std::unique_ptr<HermitianFactor> createSupernodalInertia(const OrderedPencil& ordered, Precision precision);
std::unique_ptr<HermitianFactor> createMumpsInertia(const OrderedPencil& ordered);
class Inertia {
 public:
  /// `trySupernodal` lets ranks that share memory try the supernodal kernel before MUMPS.
  Inertia(std::shared_ptr<OrderedPencil> ordered, bool trySupernodal);

  /// Empty for a singular matrix, and in a crew for one that needs MUMPS. Single precision is tried first, if
  /// asked for and worth it; no solve may follow then.
  std::optional<int> negatives(const Combination& matrix, Precision precision = Precision::full);
  /// As negatives, but never by MUMPS, whose delayed pivots can be costly. Empty if the count is unsound.
  std::optional<int> negativesWithoutDelays(const Combination& matrix);
  /// y = weight M^-1 b, for the matrix M of the last count. A real T needs a real pencil.
  template <class T>
  void solve(double weight, View<T> b, View<T> y);
  /// Frees the factors; the next count makes new ones.
  void release() { factor_.reset(); }

  /// A copy for another group of threads. It knows which methods have failed, but has no factors.
  [[nodiscard]] Inertia twin() const;

  [[nodiscard]] const std::shared_ptr<OrderedPencil>& ordered() const { return ordered_; }
  [[nodiscard]] const Pencil& pencil() const { return ordered_->pencil(); }
  [[nodiscard]] bool triesSupernodal() const { return supernodalAttempts_ > 0; }
  [[nodiscard]] int factorizations() const { return factorizations_; }

  void addFactorizations(int count) { factorizations_ += count; }
  /// Takes in what a twin has done and learnt.
  void learnFrom(const Inertia& twin);

 private:
  enum class Method { single, supernodal, pivoted };
  /// Of a factorization, on this rank.
  [[nodiscard]] double flops() const;
  std::optional<int> attempt(Method method, const Combination& matrix);

  std::shared_ptr<OrderedPencil> ordered_;
  int supernodalAttempts_;  ///< failures left before the supernodal kernel is given up
  bool singlePays_;
  int factorizations_ = 0;
  Method method_ = Method::pivoted;
  std::unique_ptr<HermitianFactor> factor_;
};

}  // namespace zolo
