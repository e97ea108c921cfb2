// What a solve chose and what it cost, for -eps_view and EPSZoloGetStatistics.
#pragma once

#include <vector>

#include "eps/plan.h"
#include "filter/inner.h"
#include "pencil/counter.h"

namespace zolo {

struct Report {
  Plan plan;
  int count = 0;
  int slices = 0;
  std::vector<Cut> cuts;                    ///< ascending, from the lower end to the upper
  std::optional<zolotarev::Design> design;  ///< of the latest slice
  InnerOperator::Work work;
  int countFactorizations = 0, steps = 0, longestRun = 0;
};

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report);

}  // namespace zolo
