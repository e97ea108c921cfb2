// Problems that are not stated with a semidefinite B, a regular pencil or all their digits.
#include "support/trial.h"

namespace zolo::test {
namespace {

const Model plate = elements(10, 11);
const std::vector<double> modes = boxSpectrum(10, 11, true), lowest(modes.begin(), modes.begin() + 5);

TEST(Form, ANegatedOrUndeclaredPencilIsSolved) {
  for (const char* type : {"-eps_gen_indefinite", "-eps_gen_non_hermitian"}) {
    for (const double sign : {1, -1}) {
      const Model model = withPhases({sign * plate.a, sign * *plate.b});
      Trial::asking(model, format("%s -eps_nev 5 -eps_smallest_real", type)).expectSolves(lowest);
      Trial::asking(model, format("%s -eps_interval 1,2", type)).expectSolves(within(modes, 1, 2));
    }
  }
}

TEST(Form, BucklingHasLoadsOfBothSigns) {
  const Model model = withPhases({blockDiagonal(plate.a, plate.a), blockDiagonal(*plate.b, -2 * *plate.b)});
  std::vector<double> loads = modes;
  for (const double mode : modes) loads.push_back(-mode / 2);
  const Trial interval = Trial::asking(model, "-eps_gen_indefinite -eps_interval -1,1.5");
  interval.expectSolves(within(loads, -1, 1.5));
  PetscInt count = 0;
  call(EPSZoloCount(interval.eps(), -1, 1.5, &count));
  EXPECT_EQ(count, sizeOf(interval.values()));

  std::sort(loads.begin(), loads.end(), [](double x, double y) { return std::abs(x) < std::abs(y); });
  const Trial nearest = Trial::asking(model, "-eps_gen_indefinite -eps_nev 6 -eps_target 0");
  nearest.expectSolves({loads.begin(), loads.begin() + 6});
  EXPECT_EQ(nearest.report().certificate, CertificateKind::filter);
  EXPECT_CONTAINS(nearest.view(), "B is indefinite");
}

TEST(Form, APencilThatIsNotDefiniteIsRefused) {
  Model model{blockDiagonal(plate.a, identity(2, 0)), blockDiagonal(*plate.b, diagonal({1, -1}))};
  model.a.couple(110, 111, 1);
  EXPECT_CONTAINS(Trial::asking(model, "-eps_gen_indefinite -eps_nev 2").attempt(),
                  "no combination of A and B");
  const Model interlaced{blockDiagonal(plate.a, -1 * plate.a), blockDiagonal(*plate.b, -1.01 * *plate.b)};
  EXPECT_CONTAINS(Trial::asking(interlaced, "-eps_gen_indefinite -eps_nev 2").attempt(),
                  "no combination of A and B");
}

TEST(Form, ASingularPencilIsSolvedOnceItsNullSpaceIsGiven) {
  // Both matrices annihilate constants, and the other eigenvalues are 2 - 2 cos(k pi / n) + 1.
  const Sparse line = laplacian(30, 1, Ends::free).a;
  Sparse square{30};
  for (const auto& [at, u] : line.entries) {
    for (int j = 0; j < 30; ++j) {
      if (const auto v = line.entries.find({at.second, j}); v != line.entries.end())
        square.add(at.first, j, u * v->second);
    }
  }
  std::vector<double> expected = boxSpectrum(30, 1, false, Ends::free);
  expected = {1 + expected[1], 1 + expected[2], 1 + expected[3]};
  for (const bool byDeflation : {false, true}) {
    const Trial trial = Trial::asking({square + line, line}, "-eps_nev 3 -eps_smallest_real");
    EXPECT_CONTAINS(trial.attempt(), "MatSetNullSpace()");
    const Dense ones = Layout::rowsOf(trial.matrixA()).allocate(1);
    fill<Scalar>(ones, 1);
    Handle<MatNullSpace, MatNullSpaceDestroy> constants;
    call(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, nullptr, constants.out()));
    byDeflation ? trial.setSpace(EPSSetDeflationSpace, ones)
                : call(MatSetNullSpace(trial.matrixA(), constants));
    trial.expectSolves(expected);
    EXPECT_CONTAINS(trial.view(), "null space of dimension 1");
  }
}

TEST(Form, RigidBodyModesGivenAsANullSpaceStillComeBack) {
  const Trial trial(elements(8, 9, Ends::free), 0, 0.5);
  Handle<MatNullSpace, MatNullSpaceDestroy> constants;
  call(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, nullptr, constants.out()));
  call(MatSetNullSpace(trial.matrixA(), constants));
  trial.expectSolves(within(boxSpectrum(8, 9, true, Ends::free), 0, 0.5));
}

TEST(Form, AsymmetryOfSinglePrecisionNeedsTheDeclaration) {
  Model model = plate;
  model.a.add(3, 4, 1e-7);
  model.a.add(4, 3, -1e-7);
  const Trial trial = Trial::asking(model, "-eps_nev 5 -eps_smallest_real");
  ASSERT_EQ(trial.attempt(), "");
  for (int k = 0; k < 5; ++k) EXPECT_NEAR(trial.values().at(k), lowest[k], 1e-10);
  EXPECT_CONTAINS(trial.view(), "their Hermitian parts are solved");
  EXPECT_CONTAINS(Trial::asking(model, "-eps_nev 5 -eps_gen_non_hermitian").attempt(),
                  "declare the problem Hermitian");
}

TEST(Form, ASingularMassMayHaveLostDigits) {
  // Point masses between two nodes each, so that half of B is a hidden null space.
  constexpr int pairs = 40;
  const auto masses = [](double error) {
    Sparse b = identity(2 * pairs);
    for (int k = 0; k < pairs; ++k) b.couple(2 * k, 2 * k + 1, 1 + error * std::sin(k + 1.0));
    return b;
  };
  const Sparse chain = laplacian(2 * pairs, 1).a + identity(2 * pairs, -2);
  for (const char* request : {"-eps_interval 0,0.3", "-eps_interval -inf,inf",
                              "-eps_nev 7 -eps_smallest_real", "-eps_nev 3 -eps_largest_real"}) {
    const Trial exact = Trial::asking({chain, masses(0)}, request);
    ASSERT_EQ(exact.attempt(), "");
    for (const double error : {1e-10, 5e-8}) {
      SCOPED_TRACE(format("%s, %g", request, error));
      const Trial trial = Trial::asking({chain, masses(error)}, request);
      ASSERT_EQ(trial.attempt(), "");
      EXPECT_EQ(trial.reason(), EPS_CONVERGED_TOL);
      trial.expectSoundPairs();
      ASSERT_EQ(trial.values().size(), exact.values().size());
      for (int k = 0; k < sizeOf(exact.values()); ++k)
        EXPECT_NEAR(trial.values()[k], exact.values()[k], 10 * error);
      EXPECT_CONTAINS(trial.view(), "indefinite within eight digits");
    }
  }
  EXPECT_CONTAINS(Trial({chain, masses(1e-5)}, 0, 1).attempt(), "not positive semidefinite");
}

}  // namespace
}  // namespace zolo::test
