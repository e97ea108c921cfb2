#include "eps/census.h"

#include "pencil/definiteness.h"

namespace zolo {
namespace {

Plan planForCounting(Problem& problem, const Options& options) {
  if (solvesIteratively(problem, options)) {
    throw Error(
        PETSC_ERR_SUP,
        "Counting eigenvalues, and selecting them without an interval, need inertia, which shell matrices "
        "and the ksp back end do not give. Solve with -eps_interval a,b, or use a direct back end");
  }
  return planFactors(*problem.site(true), options);
}

}  // namespace

Census::Census(Problem& problem, const Options& options)
    : plan(planForCounting(problem, options)),
      teams(std::make_shared<Teams>(problem.site(true), plan.countingTeams)),
      counter(teams, plan.unpivotedCounts()) {
  if (options.check && problem.massRank == MassRank::unknown) problem.massRank = counter.inspectMass();
  massRank = problem.massRank == MassRank::unknown ? inspectMassDiagonal(problem.pencil()) : problem.massRank;
}

bool solvesIteratively(const Problem& problem, const Options& options) {
  return options.solver == EPS_ZOLO_SOLVER_KSP ||
         (options.solver == EPS_ZOLO_SOLVER_AUTO && !problem.pencil().assembled());
}

}  // namespace zolo
