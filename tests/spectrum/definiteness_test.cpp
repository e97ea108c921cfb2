// The proof that a mass matrix is definite, whose rows lie on all ranks.
#include "spectrum/definiteness.h"
#include "support/layers.h"

namespace zolo::test {
namespace {

bool proves(const Model& model, double margin = 1e-8, double budget = infinity) {
  const Fixture fixture(model, BackendKind::supernodal);
  return provesMassDefinite(fixture.teams->whole()->pencil(), margin, budget);
}

TEST(MassProof, AcceptsAConsistentMassInAnyUnitsWithinItsMarginAndBudget) {
  Model model = withPhases(elements(9, 11));
  std::vector<double> units(model.a.size);
  for (int i = 0; i < sizeOf(units); ++i) units[i] = std::pow(10, i % 7 - 3);
  model = {inUnits(model.a, units), inUnits(*model.b, units)};
  EXPECT_TRUE(proves(model));
  EXPECT_FALSE(proves(model, 0.5));
  EXPECT_FALSE(proves(model, 1e-8, 100));
}

TEST(MassProof, SeesACouplingBetweenTheFirstRankAndTheLast) {
  for (const double coupling : {0.9, 1.1}) {
    Model model{identity(12), identity(12)};
    model.b->couple(0, 11, coupling);
    EXPECT_EQ(proves(withPhases(model)), coupling < 1);
  }
}

}  // namespace
}  // namespace zolo::test
