#include "plan/conditions.h"

namespace zolo {

void demand(bool condition, const Options& options, const char* need) {
  if (condition) return;
  const char* name =
      std::array{"auto", "poles", "real_pole", "polynomial", "preconditioner", "dense"}[options.op];
  throw Error(
      PETSC_ERR_SUP,
      format("-eps_zolo_operator %s cannot serve this request: it needs %s. Change that, or leave the "
             "operator to zolo",
             name, need));
}

bool isUnconfined(const Selection& selection) {
  const Region& region = selection.region;
  return region.size() == 1 && std::isinf(region[0].a) && std::isinf(region[0].b) && !selection.map.pole;
}

bool hasInverse(const ProblemSummary& problem, const Selection& selection) {
  return selection.order == Selection::Order::nearest && problem.inverseAt == selection.target;
}

double leastDiagonal(const ProblemSummary& problem, double side) {
  return side > 0 ? problem.leastDiagonal : -problem.greatestDiagonal;
}

std::optional<double> givenUpAfter(const ProblemSummary& problem, OperatorKind op) {
  std::optional<double> seconds;
  for (const Stage& stage : problem.history.givenUp) seconds = stage.op == op ? stage.mostSeconds : seconds;
  return seconds;
}

bool leavesOperatorOpen(const Options& options) {
  return !options.usesFilter() && options.orders.inner + options.orders.outer == 0 && !options.gaps &&
         options.partitions <= 1 && options.certificate != EPS_ZOLO_CERTIFICATE_INERTIA;
}

double denseSeconds(const ProblemSummary& problem, const Options& options, int count) {
  const CostModel costs(problem.size, problem.resources);
  const bool usable =
      problem.ordered && problem.massRank == MassRank::full && leavesOperatorOpen(options) &&
      options.op == EPS_ZOLO_OPERATOR_AUTO && options.solver == EPS_ZOLO_SOLVER_AUTO &&
      options.counts(problem.size.assembled) && options.blockSize + options.basisSize == 0 &&
      problem.spread < widestScaleRatio &&  // LAPACK's errors are relative to the stiffest row
      standingBytes(problem, options) + costs.denseBytes() + costs.factorBytes() <=
          memoryBudget(problem.resources, options);
  return usable ? costs.dense(count) + noticeableSeconds : infinity;
}

}  // namespace zolo
