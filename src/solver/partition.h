// The ranks that work on one stretch of the interval: their operators, slices and pairs.
#pragma once

#include "extraction/extraction.h"
#include "solver/slice_queue.h"
#include "solver/sliced_interval.h"

namespace zolo {

class Partition : Pinned {
 public:
  /// This rank's, of `partitions`. If it is the only one, eigenvectors go straight to `vectors`.
  Partition(const Teams& partitions, const SlicedInterval& sliced, const Settings& settings, BV vectors);

  [[nodiscard]] const Pencil& pencil() const { return counter.pencil(); }
  /// In the front slice.
  [[nodiscard]] Wanted wanted() const;
  [[nodiscard]] int missing() const { return wanted().missing(active); }
  /// The locked pairs, then the active ones: converged first.
  [[nodiscard]] std::vector<Pair> progress() const;

  /// Locks the pairs of the front slice, and moves on to the next.
  void lockSlice();
  /// Ends early, locking all that has converged.
  void abandon();

 private:
  int lock(const Window& window);

  OwnedKSP solver_;
  OwnedBV vectors_;

 public:
  const bool counted;
  SliceQueue slices;
  InertiaCounter counter;
  Filter filter;
  ConvergenceTest test;
  LockedPairs locked;
  Subspace active;
  std::unique_ptr<Extraction> extraction;
};

}  // namespace zolo
