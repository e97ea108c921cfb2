// Turns the vectors that a pass ends with into locked pairs.
#pragma once

#include "extraction/factors.h"
#include "extraction/pair_store.h"
#include "extraction/pass.h"

namespace zolo {

class Refinement {
 public:
  /// `magnitude` is that of the largest of their values.
  Refinement(PairStore& store, Factors& factors, const Goal& goal, double magnitude);

  /// Applies the operator to vectors that may have parts in the null space of B, or along stiff locked ones.
  void purify(Block vectors);
  /// The Ritz pairs in the span of nearly orthonormal vectors, less what is already locked. If they are
  /// `separated`, they are expected to be those pairs already, in the order of their values.
  [[nodiscard]] Subspace extract(Dense vectors, bool separated = false);
  /// Works on pairs that rounding keeps from the test, until `needed` in the window pass it. False if that
  /// fails.
  bool improve(Subspace& found, int needed);
  /// Locks the converged pairs. The others become the store's guesses.
  void lock(Subspace found);

 private:
  [[nodiscard]] Subspace assess(Dense vectors, bool separated);
  /// Returns whether x has changed.
  bool orthogonalize(Block x);
  void applyToUnconverged(Subspace& found);
  void correct(Subspace& found);
  [[nodiscard]] bool reviseLocked(Subspace& found);
  [[nodiscard]] bool besideStiff() const;

  PairStore& store_;
  Factors& factors_;
  const Pencil& pencil_;
  LockedPairs& locked_;
  const Goal& goal_;
  double stiff_;  ///< the magnitude from which locked pairs are far stiffer than these
  bool lenient_ = false;
  std::optional<CompensatedSums> compensated_;
};

}  // namespace zolo
