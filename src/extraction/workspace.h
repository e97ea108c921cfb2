// What the passes of a solve share on one group of ranks: the factors, the test and the pairs.
#pragma once

#include "extraction/convergence.h"
#include "extraction/cost.h"
#include "extraction/locked.h"
#include "filter/filter.h"

namespace zolo {

class Workspace : Pinned {
 public:
  /// Where the shifted systems are solved. `owner` lends its options prefix.
  struct Solves {
    PetscObject owner;
    OwnedKSP solver;
    std::shared_ptr<const Teams> teams;
    BackendKind backend;
  };

  /// The pairs are locked in `vectors`; see LockedPairs for `expected`.
  Workspace(Solves solves, std::optional<InertiaCounter> inertia, MassRank rank, const Tolerance& tolerance,
            OwnedBV vectors, int expected);

  /// Made on first use, without factors.
  Filter& filter();
  [[nodiscard]] InnerOperator& inner() { return filter().inner(); }
  /// Frees the factors and the Krylov basis.
  void releaseFilter();
  /// Both are of all filters so far.
  [[nodiscard]] Work work() const;
  [[nodiscard]] std::vector<zolotarev::Design> designs() const;

  /// Fills with a random start.
  void fillRandom(Block x);
  /// Applies the operator in place, and restores each column's B-norm to 1.
  void purify(Block x);
  /// The result has no weighted vectors.
  [[nodiscard]] Orthonormalizer::Result orthonormalize(Block against, Block x, double negligible) const;

 private:
  Solves solves_;
  OwnedBV vectors_;
  std::optional<Filter> filter_;
  Work released_;
  RandomColumns random_;

 public:
  const Pencil& pencil;
  const MassRank massRank;
  const CostModel costs;
  std::optional<InertiaCounter> counter;  ///< empty where the solves are iterative
  ConvergenceTest test;
  LockedPairs locked;
  Subspace guesses;  ///< pairs that have not converged, from which the next pass starts
};

}  // namespace zolo
