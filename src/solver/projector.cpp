#include "solver/projector.h"

#include "filter/filter.h"
#include "petsc/tall.h"
#include "spectrum/ends.h"
#include "spectrum/gaps.h"

namespace zolo {

OwnedMat createProjector(PetscObject owner, Problem& problem, const Options& options, Interval interval,
                         double tolerance) {
  const Plan plan = problem.planCounts(options, FactorsAt::poles);
  InertiaCounter counter = problem.counter(options, FactorsAt::poles);
  counter.measureGaps();
  const Slice slice = pullInEnds(counter, countEnds(counter, interval), false);
  const Layout& layout = problem.pencil().layout();
  const auto nothing = [](Operand /*operand*/, Block y) { fill<Scalar>(y, 0); };
  if (slice.count() == 0) return createUserShell(layout, nothing, nothing);
  // Nothing checks the projector's results, so its gaps must be right.
  const bool given = options.gaps && areEmpty(*options.gaps, counter, slice);
  const zolotarev::Gaps gaps = given ? *options.gaps : certifiedGaps(counter, slice);
  counter.release();

  struct Parts {
    OwnedKSP solver;
    std::optional<Filter> filter;
  };
  const auto parts = std::make_shared<Parts>();
  parts->solver = Filter::createSolver(owner, layout.comm());
  Filter::readSolverOptions(owner, parts->solver);
  const auto teams = std::make_shared<Teams>(problem.ordered(), plan.teamsOn(layout.comm()));
  Filter& filter = parts->filter.emplace(owner, parts->solver, teams, plan.backend);
  filter.setDesign(composeFilter(gaps, std::max(tolerance / 2, epsilon), options.orders), 1e-13);
  if (counter.massRank() != MassRank::full) filter.measureByRowWeights(slice.largestMagnitude());
  filter.configure(16, std::max(tolerance / 100, epsilon));
  // The projector may outlive an options database that the owner was given.
  for (PetscObject object : {asObject(parts->solver.get()), asObject(preconditionerOf(parts->solver))})
    call(PetscObjectSetOptions(object, nullptr));
  const auto product = [parts, threads = threadCount()](bool adjoint) {
    return [=](Operand operand, Block y) {
      const ThreadScope scope(threads);
      const Pencil& pencil = parts->filter->inner().pencil();
      const Scales& scales = pencil.scales();
      const Dense x = sideBySide(pencil.layout(), operand.x, {});
      adjoint ? scales.toUserUnits(x) : scales.fromUserUnits(x);
      if (adjoint ? parts->filter->applyAdjoint(x, y) : parts->filter->apply(x, y))
        return adjoint ? scales.fromUserUnits(y) : scales.toUserUnits(y);
      throw Error(PETSC_ERR_NOT_CONVERGED,
                  "The projector's GMRES did not converge. Move the interval's ends into wider gaps of the "
                  "spectrum, or raise -eps_zolo_order or -eps_zolo_ksp_max_it");
    };
  };
  return createUserShell(layout, product(false), product(true));
}

}  // namespace zolo
