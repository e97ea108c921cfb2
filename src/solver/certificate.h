// The locked vectors are B-orthonormal with small residuals, so as many distinct eigenvalues lie near their
// values. If those are clear of the cuts and as many as the inertia counts, none is missing. A cut that is
// not clear is moved outward and counted again.
#pragma once

#include "solver/partition.h"

namespace zolo {

class Certificate {
 public:
  explicit Certificate(Partition& partition) : partition_(partition) {}

  /// Whether the front slice has all its pairs.
  bool holds();
  /// Moves the cuts away from converged pairs that they may have counted on the wrong side; false if there
  /// are none. `suspectOutside` takes in those that lie beyond a cut by less than their error.
  bool clearCuts(bool suspectOutside);
  /// Without inertia, a pass from fresh vectors that finds nothing new stands in for the count.
  void noteExhausted() { exhausted_ = true; }

 private:
  [[nodiscard]] double radiusFactor() const;

  Partition& partition_;
  int moves_ = 0;
  bool exhausted_ = false;
};

/// Where an end was moved past more eigenvalues: for ascending pairs of `solved`, whether each belongs to
/// `asked`. Values decide where they are accurate enough. If the pairs are `complete`, the counts decide for
/// the others.
std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete);

}  // namespace zolo
