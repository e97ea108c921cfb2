// The pairs of a search, converged or not, and the test that tells the two kinds apart.
#pragma once

#include "extraction/convergence.h"
#include "extraction/locked.h"

namespace zolo {

struct PairStore : Pinned {
  /// The pairs are locked in `basis`; see LockedPairs for `expected`.
  PairStore(const Pencil& pencil, const Tolerance& tolerance, OwnedBV basis, int expected)
      : vectors(std::move(basis)),
        test(pencil, tolerance),
        locked(pencil, vectors, expected),
        guesses{pencil.layout().allocate(0), {}} {}

  /// Fills x with a start in which every eigenvector has a like part, whatever the units of the unknowns.
  void fillRandom(Block x) {
    random_.fill(x, test.pencil().layout().mine().begin);
    if (test.pencil().rows().mass != Mass::identity) test.pencil().scales().weighByMass(x, -0.5);
  }

  OwnedBV vectors;
  ConvergenceTest test;
  LockedPairs locked;
  Subspace guesses;  ///< pairs that have not converged, from which the next pass starts

 private:
  RandomColumns random_;
};

}  // namespace zolo
