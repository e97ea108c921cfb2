// Ordinary models on which a change of the question, or plain rounding, would change the answer.
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> cantileverModes = beamSpectrum(true, 4);

void expectNear(const Trial& trial, std::vector<double> expected, double accuracy) {
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  std::vector<double> found = trial.values();
  ASSERT_EQ(found.size(), expected.size());
  std::sort(found.begin(), found.end());
  std::sort(expected.begin(), expected.end());
  for (int k = 0; k < sizeOf(found); ++k) EXPECT_NEAR(found[k] / expected[k], 1, accuracy) << k;
}

std::vector<PetscInt> countsBelow(const Trial& trial, const std::vector<double>& points) {
  std::vector<PetscInt> counts(points.size());
  call(EPSZoloCountBelow(trial.eps(), sizeOf(points), points.data(), counts.data()));
  return counts;
}

std::map<double, int> inertiasOf(const Trial& trial) {
  PetscInt count = 0, *below = nullptr;
  PetscReal* shifts = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &count, &shifts, &below));
  std::map<double, int> inertias;
  for (int k = 0; k < count; ++k) inertias[shifts[k]] = static_cast<int>(below[k]);
  call(PetscFree(shifts));
  call(PetscFree(below));
  return inertias;
}

void addSpring(Sparse& stiffness, int i, int j, double spring) {
  stiffness.add(i, i, spring);
  stiffness.add(j, j, spring);
  stiffness.couple(i, j, -spring);
}

/// Of a string of unit springs and masses, fixed at both ends.
std::vector<double> stringSpectrum(int size, int count, double unit = 1) {
  std::vector<double> values(count);
  for (int k = 0; k < count; ++k) values[k] = unit * squared(2 * std::sin((k + 1) * M_PI / 2 / (size + 1)));
  return values;
}

Sparse stringStiffness(int size) { return laplacian(size, 1).a + identity(size, -2); }

TEST(Horizon, AMixedFormInSiUnitsKeepsItsModes) {
  // The electric field has the mass; the magnetic one, between its nodes, has none.
  constexpr int size = 40;
  constexpr double step = 0.01, permittivity = 8.854e-12, permeability = 1.2566e-6;
  Model line{blockDiagonal(identity(size, 0), identity(size + 1, -permeability)),
             blockDiagonal(identity(size, permittivity), identity(size + 1, 0))};
  for (int i = 0; i < size; ++i) {
    line.a.couple(i, size + i, 1 / step);
    line.a.couple(i, size + i + 1, -1 / step);
  }
  const std::vector<double> modes =
      stringSpectrum(size, size, 1 / (step * step * permittivity * permeability));
  for (const char* request : {"-eps_target 0", "-eps_smallest_real"})
    expectNear(Trial::asking(line, format("-eps_nev 3 %s", request)), {modes.begin(), modes.begin() + 3},
               1e-9);
  expectNear(Trial(line, -infinity, infinity), modes, 1e-9);
  expectNear(Trial(line, -infinity, modes[0] / 2), {}, 0);
}

TEST(Horizon, AnInvertedBeamWithFixedRowsKeepsItsLargestValues) {
  const Model cantilever = beam(512, true);
  const Model inverted{blockDiagonal(*cantilever.b, identity(2)),
                       blockDiagonal(cantilever.a, identity(2, 0))};
  const std::vector<double> values{1 / cantileverModes[0], 1 / cantileverModes[1], 1 / cantileverModes[2]};
  expectNear(Trial(inverted, 1e-4, infinity), values, 1e-4);
  expectNear(Trial::asking(inverted, "-eps_nev 3 -eps_largest_real"), values, 1e-4);
}

TEST(Horizon, APenaltyModeAmongBlurredInfiniteValuesIsNotLeftOutInSilence) {
  Model model{blockDiagonal(stringStiffness(6), identity(1, 1e25)), identity(7)};
  model.b->couple(0, 1, 1);
  EXPECT_CONTAINS(Trial(model, 0, infinity).attempt(), "1 finite eigenvalues lie beyond");
  const Trial finite(model, 0, 1e3);
  EXPECT_EQ(finite.attempt(), "");
  EXPECT_EQ(sizeOf(finite.values()), 5);
}

TEST(Buckling, LoadsBesideAFarSofterPartInTensionAreKept) {
  const Model model{blockDiagonal(stringStiffness(20), identity(50, 1e-9)),
                    blockDiagonal(identity(20), -1e4 * stringStiffness(50))};
  const std::vector<double> loads = stringSpectrum(20, 20);
  expectNear(Trial(model, 0, 1, "-eps_gen_indefinite"), within(loads, 0, 1), 1e-9);
  expectNear(Trial(model, 0, infinity, "-eps_gen_indefinite"), loads, 1e-9);
}

TEST(Buckling, LagrangeMultipliersMayBeTheSupports) {
  // A free string whose ends are held, or else tied to its neighbours' supports through a sum and a
  // difference.
  constexpr int size = 22;
  std::vector<double> signs(size, 1);
  std::fill_n(signs.begin(), 8, -0.5);
  const Model inner{diagonal({signs.begin() + 1, signs.end() - 1}), stringStiffness(size - 2)};
  std::vector<double> loads = denseSpectrum(inner);
  for (double& load : loads) load = 1 / load;
  std::sort(loads.begin(), loads.end());
  for (const double mix : {0, 1}) {
    Model model{identity(size + 2, 0), blockDiagonal(diagonal(signs), identity(2, 0))};
    for (int i = 0; i + 1 < size; ++i) addSpring(model.a, i, i + 1, 1);
    model.a.couple(size, 0, 1);
    model.a.couple(size, size - 1, mix);
    model.a.couple(size + 1, 0, -mix);
    model.a.couple(size + 1, size - 1, 1);
    const Trial trial(withPhases(model), -1, 1, "-eps_gen_indefinite");
    trial.expectSolves(within(loads, -1, 1));
    for (const auto& [shift, below] : inertiasOf(trial))
      EXPECT_EQ(below, std::lower_bound(loads.begin(), loads.end(), shift) - loads.begin()) << shift;
    Trial(model, -infinity, infinity, "-eps_gen_indefinite").expectSolves(loads);
  }
}

TEST(Ends, ARegionFromZeroLeavesOutANegativeValue) {
  Model preloaded = beam(1024, true);
  preloaded.a = preloaded.a + -20 * *preloaded.b;
  const std::vector<double> positive{cantileverModes[1] - 20, cantileverModes[2] - 20};
  expectNear(
      Trial::asking(preloaded,
                    "-eps_nev 2 -eps_smallest_real -rg_type interval -rg_interval_endpoints 0,1e6,0,0"),
      positive, 1e-4);
  expectNear(Trial(preloaded, 0, 5000), positive, 1e-4);
}

TEST(Ends, CountsOnAFineBeamAreThoseOfItsPairs) {
  const Trial trial(beam(4096, true), 600, 4000);
  EXPECT_EQ(countsBelow(trial, {300, 480, 490, 600, 4000}), (std::vector<PetscInt>{1, 1, 2, 2, 3}));
  call(EPSSetUp(trial.eps()));
  EXPECT_EQ(inertiasOf(trial), (std::map<double, int>{{600, 2}, {4000, 3}}));
}

TEST(Skew, AFollowerForceIsRefusedHoweverSmallBesideItsRow) {
  Model column = beam(1024, true);
  column.a.add(column.a.size - 2, column.a.size - 1, 5);
  EXPECT_CONTAINS(Trial::asking(column, "-eps_nev 3 -eps_target 0").attempt(), "not Hermitian");
  // The Hermitian part has no eigenvalue here, so no pair shows the fault.
  const Trial empty(column, 100, 200);
  EXPECT_CONTAINS(empty.attempt(), "not Hermitian");
  PetscInt count = 0;
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloCount(empty.eps(), 100, 200, &count); }), "not Hermitian");
}

TEST(Skew, NeitherPenaltyRowsNorAShiftHideConvection) {
  Sparse flow = laplacian(10, 10).a;
  for (int i = 0; i + 1 < 100; ++i) {
    flow.add(i, i + 1, 0.4);
    flow.add(i + 1, i, -0.4);
  }
  const std::string request = "-eps_nev 3 -eps_smallest_real -eps_non_hermitian";
  EXPECT_CONTAINS(Trial::asking({blockDiagonal(flow, identity(101, 1e30))}, request).attempt(),
                  "not Hermitian");
  EXPECT_CONTAINS(Trial::asking({flow + identity(100, 1e11)}, request + " -eps_tol 1e-14").attempt(),
                  "not Hermitian");
}

TEST(NullSpace, AMasslessLinkIsNoNullVector) {
  Model chain{blockDiagonal(stringStiffness(20), identity(1, 0)),
              blockDiagonal(identity(20), identity(1, 0))};
  addSpring(chain.a, 9, 10, 2e11);
  for (const int i : {9, 10}) chain.b->add(i, i, -1);
  // With the two nodes condensed, their springs act in a row.
  Sparse condensed = stringStiffness(18);
  addSpring(condensed, 8, 9, -0.5);
  const std::vector<double> modes = denseSpectrum({condensed});
  const Trial trial = Trial::asking(chain, "-eps_nev 3 -eps_target 0 -eps_zolo_drop_null_space");
  expectNear(trial, {modes.begin(), modes.begin() + 3}, 1e-6);
  EXPECT_CONTAINS(trial.view(), "null space of dimension 1;");
}

TEST(NullSpace, TheRigidModeOfALightPartIsKept) {
  const Model model{
      blockDiagonal(blockDiagonal(stringStiffness(30), laplacian(4, 1, Ends::free).a), identity(2, 0)),
      blockDiagonal(blockDiagonal(identity(30, 1e14), identity(4)), identity(2, 0))};
  const Trial trial(model, -1, 0.1, "-eps_zolo_drop_null_space");
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(sizeOf(trial.values()), 31);
}

TEST(NullSpace, AGivenRigidModeOfALightPartIsNoNullVector) {
  const Model model{blockDiagonal(stringStiffness(30), laplacian(4, 1, Ends::free).a),
                    blockDiagonal(identity(30, 1e8), identity(4))};
  const Trial trial(model, -1, 0.1);
  OwnedVec rigid;
  call(MatCreateVecs(trial.matrixA(), rigid.out(), nullptr));
  for (int i = 30; i < 34; ++i) call(VecSetValue(rigid, i, 0.5, INSERT_VALUES));
  call(VecAssemblyBegin(rigid));
  call(VecAssemblyEnd(rigid));
  Handle<MatNullSpace, MatNullSpaceDestroy> space;
  const Vec vector = rigid;
  call(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_FALSE, 1, &vector, space.out()));
  call(MatSetNullSpace(trial.matrixA(), space));
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(sizeOf(trial.values()), 31);
}

TEST(Deflation, ASmoothConstraintIsNoEigenvector) {
  // Two modes mixed in equal parts leave one with the mean of their values.
  const Model cantilever = beam(128, true);
  const Trial first = Trial::asking(cantilever, "-eps_nev 4 -eps_smallest_real"), rest(cantilever, 5000, 1e4);
  ASSERT_EQ(first.attempt(), "");
  const Dense modes = first.vectors();
  addScaled<Scalar>(1.0, modes.columns(3, 1), modes.columns(0, 1));
  rest.setSpace(EPSSetDeflationSpace, modes.columns(0, 1));
  expectNear(rest, {(first.values()[0] + first.values()[3]) / 2}, 1e-6);
}

TEST(Horizon, ASlightlyIndefiniteStiffnessInThePlaceOfBKeepsItsModes) {
  const Model cantilever = beam(128, true), inverted{*cantilever.b, cantilever.a + -20 * *cantilever.b};
  const auto valueOf = [](int k) { return 1 / (cantileverModes[k] - 20); };
  expectNear(Trial(inverted, -1, -1e-4, "-eps_gen_indefinite"), {valueOf(0)}, 1e-5);
  // Declared semidefinite, B is taken to be off by its negative part, and by not much more.
  expectNear(Trial(inverted, 5e-5, 1e-3), {valueOf(2), valueOf(3)}, 1e-5);
}

/// A grid with stiff springs between random pairs of nodes, and the spectrum that it has if they are rigid.
std::pair<Model, std::vector<double>> linkedGrid(int links, double spring) {
  Model grid = laplacian(14, 13), rigid{{grid.a.size - links}, identity(grid.a.size - links, 0)};
  Dice dice(3);
  std::vector<int> owner(grid.a.size);
  for (int i = 0; i < grid.a.size; ++i)
    owner[i] = i < rigid.a.size ? i : 7 * (i - rigid.a.size) + dice.below(7);
  for (const auto& [at, value] : grid.a.entries) rigid.a.add(owner[at.first], owner[at.second], value);
  for (const int i : owner) rigid.b->add(i, i, 1);
  for (int i = rigid.a.size; i < grid.a.size; ++i) addSpring(grid.a, i, owner[i], spring);
  return {grid, denseSpectrum(rigid)};
}

TEST(Stiff, LinksLeaveTheDigitsThatAreReported) {
  const auto [grid, modes] = linkedGrid(20, std::ldexp(1.0, 37));
  const Trial trial = Trial::asking(withPhases(grid), "-eps_nev 30 -eps_target 0");
  expectNear(trial, {modes.begin(), modes.begin() + 30}, 1e-4);
  PetscReal rounding = 0;
  PetscInt digits = 0;
  call(EPSZoloGetRounding(trial.eps(), &rounding, &digits));
  EXPECT_GT(rounding, 1e-6);
  EXPECT_LT(rounding, 1e-4);
  EXPECT_EQ(digits, static_cast<int>(std::log10(modes[29] / rounding)));
  EXPECT_CONTAINS(trial.view(), format("which leaves %d digits", static_cast<int>(digits)));
  expectNear(Trial(grid, 0, (modes[40] + modes[41]) / 2), {modes.begin(), modes.begin() + 41}, 1e-4);

  const Trial plain = Trial::asking(laplacian(14, 13), "-eps_nev 30 -eps_target 0");
  ASSERT_EQ(plain.attempt(), "");
  EXPECT_EQ(plain.view().find("digits"), std::string::npos);
}

TEST(Stiff, AnEndFarBelowTheLargestValueStillDividesItsNeighbours) {
  const Model model{blockDiagonal(stringStiffness(30), diagonal({0.99e-30, 1.01e-30}))};
  const Trial trial(model, 1e-30, 0.02);
  expectNear(trial, {1.01e-30, stringSpectrum(30, 1).front()}, 1e-3);
  EXPECT_EQ(countsBelow(trial, {1, 1e-30}).back(), 1);
}

TEST(Stiff, AModeThatIsLostInItsRoundingHidesNoSharperOne) {
  // The link leaves the second part's lowest value of about 0.1 uncertain by more than all of the first
  // part's.
  Model model{blockDiagonal(1e-3 * stringStiffness(30), stringStiffness(8))};
  addSpring(model.a, 33, 34, 1e14);
  expectNear(Trial::asking(model, "-eps_nev 2 -eps_smallest_real"), stringSpectrum(30, 2, 1e-3), 1e-8);
  const std::vector<double> modes = stringSpectrum(30, 3, 1e-3);
  expectNear(Trial(model, 0, (modes[1] + modes[2]) / 2), {modes[0], modes[1]}, 1e-8);
}

TEST(Stiff, ExactEntriesGiveRigidModesFarInsideTheirRounding) {
  const Trial trial = Trial::asking(beam(256, false), "-eps_nev 3 -eps_smallest_real");
  ASSERT_EQ(trial.attempt(), "");
  PetscReal rounding = 0;
  call(EPSZoloGetRounding(trial.eps(), &rounding, nullptr));
  for (int k = 0; k < 2; ++k) EXPECT_LT(std::abs(trial.values().at(k)), 1e-5 * rounding);
}

TEST(Stiff, ASoftPartKeepsItsOwnDigits) {
  for (const double softness : {1e-8, 1e-12, 1e-20}) {
    const Model model{blockDiagonal(stringStiffness(60), softness * stringStiffness(20))};
    const std::vector<double> modes = stringSpectrum(20, 4, softness);
    expectNear(Trial::asking(model, "-eps_nev 4 -eps_smallest_real"), modes, 1e-9);
    expectNear(Trial(model, -infinity, 1.1 * modes.back()), modes, 1e-9);
  }
}

}  // namespace
}  // namespace zolo::test
