// What a pass is asked for, and what it answers. The pairs that it finds are locked in the PairStore.
#pragma once

#include "extraction/subspace.h"
#include "plan/remedies.h"
#include "spectrum/slicing.h"

namespace zolo {

struct Goal {
  int missing = 0;  ///< a guess, where there is no inertia
  Effort effort = {};
  /// Its pairs set the scale of the convergence test. A selection has none, as it is not yet known which
  /// pairs will be wanted.
  Slice slice = {{0}, {0}};
  Window window = {{}, {}, true, true};
  int earlierPasses = 0;                        ///< with this operator
  int firstDeflated = 0;                        ///< the locked pairs from here on are kept out of the basis
  Interval admissible = {-infinity, infinity};  ///< no pair beyond it is locked
  Window request = {{}, {}, true, true};        ///< pairs beyond it will not be returned
  bool certifies = false;                       ///< by the filter, if the pass finds all that it can see
  double reach = infinity;                      ///< see LockedPairs::append
};

/// A Ritz value, and roughly how far it may be from an eigenvalue.
struct Estimate {
  double value, error;
};

/// What the filter has shown after a pass: every eigenvalue whose value under the operator lies beyond the
/// band belongs to a locked pair.
struct Proof {
  Interval band;
  bool sound;  ///< otherwise the errors of the operator could hide one
};

struct PassResult {
  Shortfall shortfall = Shortfall::unfinished;
  bool exhausted = false;  ///< all that the pass could see of the goal has converged
  bool crowded = false;    ///< a cluster fills the block, which may then be missing further copies
  std::vector<Estimate> open =
      {};  ///< the best Ritz values that have not converged, of an invertible operator
  std::optional<Proof> proof = {};
  bool missing = false;  ///< the filter has shown an eigenvector that the pass did not find
};

}  // namespace zolo
