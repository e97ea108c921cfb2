// Hands the user's initial space to the slices in turn.
#pragma once

#include "extraction/factors.h"
#include "extraction/pair_store.h"
#include "extraction/pass.h"

namespace zolo {

/// B-normalized approximate eigenvectors from the span of `vectors`, by ascending value. Vectors that look
/// like eigenvectors already are kept as they are, so they need not be orthogonal.
Subspace sortIntoPairs(ConvergenceTest& test, Dense vectors, const Slice& whole);

/// Whether most of them pass the test, or nearly.
bool areNearlyConverged(const std::vector<Pair>& pairs);

class WarmStart {
 public:
  WarmStart() = default;
  /// For the eigenvalues of `whole`, from vectors that all ranks hold in the user's layout. `narrowest` is
  /// the least width of a slice.
  WarmStart(Dense vectors, const Pencil& pencil, const Slice& whole, double narrowest,
            const Tolerance& tolerance);
  /// The part for a stretch, on the ranks of this partition.
  [[nodiscard]] WarmStart partIn(const Slice& stretch, const Teams& partitions) const;

  /// See ConvergenceTest.
  [[nodiscard]] double largestWanted() const { return largestWanted_; }
  /// Locks those of the goal's slice that have converged, and adds the others to the guesses. False if there
  /// are none.
  bool supply(PairStore& store, Factors& factors, const Goal& goal);
  /// Whether pairs are locked that no filter has cleaned.
  [[nodiscard]] bool hasLocked() const { return hasLocked_; }

 private:
  Subspace seeds_;  ///< by ascending value
  double largestWanted_ = 0;
  int taken_ = 0;
  bool hasLocked_ = false;
};

}  // namespace zolo
