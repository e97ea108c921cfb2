// Everything needed to count on all ranks.
#pragma once

#include "eps/plan.h"
#include "eps/problem.h"
#include "pencil/ends.h"

namespace zolo {

struct Census {
  /// Runs the costly checks of the pencil, unless they are off or done. Refuses the ksp back end.
  Census(Problem& problem, const Options& options);

  Plan plan;
  std::shared_ptr<const Teams> teams;
  Counter counter;
  MassRank massRank = MassRank::full;
};

/// Whether the shifted systems are solved by a KSP, so that there is no inertia.
bool solvesIteratively(const Problem& problem, const Options& options);

}  // namespace zolo
