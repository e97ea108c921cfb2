// What a solve chose and what it cost, for -eps_view and EPSZoloGetStatistics.
#pragma once

#include <vector>

#include "eps/plan.h"
#include "filter/inner.h"
#include "pencil/counter.h"

namespace zolo {

struct Report {
  Plan plan;
  int ranks = 1, count = 0, slices = 0;
  std::optional<int> estimate;             ///< of the count, when there is no inertia
  std::vector<Cut> cuts;                   ///< ascending, from the lower end to the upper
  std::vector<zolotarev::Design> designs;  ///< that this rank's group has used
  Work work;
};

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report);

}  // namespace zolo
