// What a setup or a solve chose, ran and cost.
#pragma once

#include "filter/inner.h"
#include "plan/plan.h"

namespace zolo {

struct Report {
  Plan plan;
  int ranks = 1, count = 0, slices = 0;
  std::optional<int> estimate = {};             ///< of the count, when there is no inertia
  std::vector<Cut> cuts = {};                   ///< ascending, from the lower end to the upper
  std::vector<zolotarev::Design> designs = {};  ///< that this rank's partition has used
  Work work = {};
  bool certified = true;
  std::vector<double> shifts = {};                ///< the real ones, of a selection
  int copiesLeft = 0;                             ///< of a selection's last value
  std::vector<std::string> notes = {};            ///< on how the input was read
  std::vector<Interval> passband = {};            ///< where the wanted eigenvalues lie
  bool outerFunctions = false;                    ///< whether those of the designs are applied
  std::vector<const char*> preconditioners = {};  ///< that LOBPCG has tried, in turn
  bool byCurvature = false;                       ///< the last of them has served to the end, and CG counts
  int curvatureSteps = 0;
  double rounding = 0;  ///< how far a rounding of the entries can move a value of the answer
  double largest = 0;   ///< in magnitude, of those values
  double tolerance = 0;

  /// Those of the largest value that the rounding leaves.
  [[nodiscard]] int digits() const;
  /// As -eps_view names them.
  [[nodiscard]] const char* operatorName() const;
  [[nodiscard]] const char* extractionName() const;
  [[nodiscard]] const char* certificateName() const;
};

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report);

}  // namespace zolo
