// What a setup or a solve chose, ran and cost.
#pragma once

#include "filter/inner.h"
#include "plan/planner.h"

namespace zolo {

struct Report {
  Plan plan;
  Route route = {};  ///< the stages that have been set up, in turn
  CertificateKind certificate = CertificateKind::none;
  int count = 0, slices = 0;
  bool hasInertias = true;                      ///< otherwise the counts of the cuts mean nothing
  std::vector<Cut> cuts = {};                   ///< ascending, from the lower end to the upper
  std::vector<zolotarev::Design> designs = {};  ///< that this rank's partition has used
  Work work = {};
  int curvatureSteps = 0;               ///< of the counts by CG
  int copiesLeft = 0;                   ///< of a selection's last value
  std::vector<std::string> notes = {};  ///< on how the input was read
  std::vector<Interval> passband = {};  ///< where the wanted eigenvalues lie
  double rounding = 0;                  ///< how far a rounding of the entries can move a value of the answer
  double largest = 0;                   ///< in magnitude, of those values
  double tolerance = 0;

  /// Those of the largest value that the rounding leaves.
  [[nodiscard]] int digits() const;
  [[nodiscard]] bool certified() const { return certificate != CertificateKind::none; }
  /// It has no operator if the request needed no pass.
  [[nodiscard]] Stage lastStage() const { return route.empty() ? Stage() : route.back(); }
  /// Whether the outer functions of the designs are applied.
  [[nodiscard]] bool appliesFilter() const;
};

void viewSolver(PetscViewer viewer, const Options& options, const std::optional<Report>& report);

}  // namespace zolo
