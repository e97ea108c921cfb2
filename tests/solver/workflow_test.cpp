// Selections without an interval, sequences, deflation, the count alone and the projector.
#include "dense/lapack.h"
#include "dense/random.h"
#include "petsc/tall.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// Solves without an interval, and expects at least `count` eigenvalues: the first by `key`, none skipped.
template <class Key>
void expectSelected(const Model& model, std::vector<double> spectrum, int count, const std::string& options,
                    Key key) {
  SCOPED_TRACE(options);
  Trial trial(format("-eps_nev %d ", count) + options);
  trial.setPencil(model);
  call(EPSSetFromOptions(trial.eps()));
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  const std::vector<double> found = trial.values();
  std::sort(spectrum.begin(), spectrum.end(), [&](double x, double y) { return key(x) < key(y); });
  ASSERT_GE(sizeOf(found), std::min(count, sizeOf(spectrum)));
  ASSERT_LE(found.size(), spectrum.size());
  EXPECT_LE(sizeOf(found), 2 * count + 40);
  for (int i = 0; i < sizeOf(found); ++i) EXPECT_NEAR(key(found[i]), key(spectrum[i]), 1e-9) << i;
}

TEST(Selection, EveryOrderGivesItsFirstEigenvalues) {
  const Model plate = elements(16, 16), indefinite = withPhases({plate.a + -11.9 * *plate.b, plate.b});
  std::vector<double> spectrum = boxSpectrum(16, 16, true);
  for (double& value : spectrum) value -= 11.9;
  for (const int count : {1, 30}) {
    expectSelected(indefinite, spectrum, count, "-eps_smallest_real", [](double x) { return x; });
    expectSelected(indefinite, spectrum, count, "-eps_largest_real", [](double x) { return -x; });
    expectSelected(indefinite, spectrum, count, "-eps_smallest_magnitude",
                   [](double x) { return std::abs(x); });
    expectSelected(indefinite, spectrum, count, "", [](double x) { return -std::abs(x); });
    expectSelected(indefinite, spectrum, count, "-st_type sinvert", [](double x) { return std::abs(x); });
    for (const double target : {-3.0, -1e3, 50.0}) {
      expectSelected(indefinite, spectrum, count, format("-eps_target %g", target),
                     [&](double x) { return std::abs(x - target); });
    }
  }
}

TEST(Selection, HandlesClustersSingularMassAndTooFewEigenvalues) {
  const std::vector<double> spectrum = boxSpectrum(14, 14, false);
  expectSelected(laplacian(14, 14), spectrum, 2, "-eps_target 4 -eps_target_real",
                 [](double x) { return std::abs(x - 4); });
  expectSelected({identity(25)}, std::vector<double>(25, 1.0), 2, "-eps_smallest_real",
                 [](double x) { return x; });
  const Model plate = elements(5, 6),
              massless{blockDiagonal(plate.a, identity(20)), blockDiagonal(*plate.b, identity(20, 0))};
  for (const int count : {3, 45})
    expectSelected(massless, boxSpectrum(5, 6, true), count, "", [](double x) { return -x; });
}

TEST(Selection, RefusesWhatInertiaCannotFind) {
  Trial trial(laplacian(5, 5), 1, 2);
  call(EPSSetWhichEigenpairs(trial.eps(), EPS_WHICH_USER));
  EXPECT_CONTAINS(trial.attempt(), "cannot select by a user's comparison");
  call(EPSSetWhichEigenpairs(trial.eps(), EPS_SMALLEST_REAL));
  call(EPSZoloSetSolver(trial.eps(), EPS_ZOLO_SOLVER_KSP));
  EXPECT_CONTAINS(trial.attempt(), "Solve with -eps_interval a,b");
}

Dense mixed(Block vectors) {
  const Dense mix(vectors.cols, vectors.cols);
  RandomColumns().fill(mix);
  return product<Scalar>(vectors, mix);
}

TEST(WarmStart, AConvergedSpaceInAnyBasisCostsAtMostOneSolveAPair) {
  for (const double top : {1.3, 4.0}) {
    const std::vector<double> expected = within(boxSpectrum(24, 25, true), 1, top);
    const Trial trial(withPhases(elements(24, 25)), 1, top);
    trial.expectSolves(expected);
    for (const bool mix : {false, true}) {
      trial.setSpace(EPSSetInitialSpace, mix ? mixed(trial.vectors()) : trial.vectors());
      trial.expectSolves(expected);
      EXPECT_LE(trial.solves(), sizeOf(expected));
    }
  }
}

Model rippled(double height) {
  std::vector<double> potential(std::size_t{40} * 41);
  for (int i = 0; i < sizeOf(potential); ++i) potential[i] = height * std::sin(0.01 * i * i);
  return {laplacian(40, 41).a + diagonal(potential)};
}

TEST(WarmStart, SavesSolvesAndTheOrderingAfterASmallChange) {
  PetscLogEvent ordering = 0;
  call(PetscLogEventGetId("ZoloOrder", &ordering));
  const auto orderings = [&] {
    PetscEventPerfInfo info{};
    call(PetscLogEventGetPerfInfo(0, ordering, &info));
    return info.count;
  };
  for (const double change : {1e-3, 1e-6, 1e-9}) {
    const Trial cold(rippled(0.1 + change), 1, 1.3);
    ASSERT_EQ(cold.attempt(), "");
    Trial warm(rippled(0.1), 1, 1.3);
    ASSERT_EQ(warm.attempt(), "");
    const Dense vectors = warm.vectors();
    const int before = orderings();
    EXPECT_GT(before, 0);
    warm.setPencil(rippled(0.1 + change));
    warm.setSpace(EPSSetInitialSpace, vectors);
    warm.expectSolves(cold.values());
    EXPECT_LE(warm.solves(), cold.solves()) << change;
    EXPECT_EQ(orderings(), before);
  }
}

TEST(WarmStart, AUselessOrPartialSpaceDoesNoHarm) {
  const std::vector<double> expected = within(boxSpectrum(20, 20, false), 3.7, 4.3);
  const Trial trial(laplacian(20, 20), 3.7, 4.3);
  trial.expectSolves(expected);
  const Dense vectors = trial.vectors();
  trial.setSpace(EPSSetInitialSpace, vectors.columns(3, vectors.cols / 2));
  trial.expectSolves(expected);
  RandomColumns().fill(vectors, Layout::rowsOf(trial.matrixA()).mine().begin);
  fill<Scalar>(vectors.columns(0, 1), 0);
  copy(vectors.columns(1, 1), vectors.columns(2, 1));
  trial.setSpace(EPSSetInitialSpace, vectors);
  trial.expectSolves(expected);
}

TEST(Deflation, RemovesItsEigenvectorsForOneSolve) {
  const std::vector<double> all = within(boxSpectrum(12, 12, true, Ends::free), 0, 1);
  const Trial trial(withPhases(elements(12, 12, Ends::free)), 0, 1);
  trial.expectSolves(all);
  const Dense known = mixed(trial.vectors().columns(0, 2));  // the rigid mode, and one copy of a double
  trial.setSpace(EPSSetDeflationSpace, known);
  trial.expectSolves({all.begin() + 2, all.end()});
  const Dense weighted(known.rows, known.cols);
  multiply(assemble(*withPhases(elements(12, 12, Ends::free)).b), known, weighted);
  EXPECT_LT(frobeniusNorm(innerProducts(PETSC_COMM_WORLD, weighted, trial.vectors())), 1e-9);

  RandomColumns().fill(known);
  trial.setSpace(EPSSetDeflationSpace, known);
  EXPECT_CONTAINS(trial.attempt(), "not spanned by eigenvectors");
  trial.expectSolves(all);
}

TEST(Count, NeedsNoSolve) {
  const Trial trial(withPhases(laplacian(20, 20)), 0, 1);
  for (const auto& [a, b] :
       {std::pair(4.0, 4.5), {-infinity, 1}, {9, 10}, {PETSC_MIN_REAL, PETSC_MAX_REAL}}) {
    PetscInt count = -1;
    call(EPSZoloCount(trial.eps(), a, b, &count));
    EXPECT_EQ(count, sizeOf(within(boxSpectrum(20, 20, false), a, b)));
  }
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloCount(trial.eps(), 2, 1, nullptr); }), "a < b");
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloCount(Trial().eps(), 1, 2, nullptr); }), "EPSSetOperators()");
}

void expectProjects(const Model& model, const std::string& options = "") {
  OwnedMat projector;
  call(EPSZoloCreateProjector(Trial(model, 1, 2, options).eps(), projector.out()));
  const Trial trial(model, 1, 2);
  ASSERT_EQ(trial.attempt(), "");
  const Layout layout = Layout::rowsOf(projector);
  const Dense x = layout.allocate(2), bx = layout.allocate(2), y = layout.allocate(2),
              vectors = trial.vectors();
  RandomColumns().fill(x, layout.mine().begin);
  forEachColumn(layout.comm(), x, y, [&](Vec from, Vec to) { call(MatMult(projector, from, to)); });
  multiply(assemble(*model.b), x, bx);
  combine(-1, vectors, innerProducts(layout.comm(), vectors, bx), 1, y);
  EXPECT_LT(frobeniusNorm(y), 1e-8);
}

TEST(Projector, EqualsTheSumOverTheEigenvectorsAndOutlivesItsEps) {
  expectProjects(withPhases(elements(12, 13)));
}

TEST(Projector, ReplacesGapsThatHoldEigenvalues) {
  for (const char* gaps : {"0.5,1.4,1.6,2.5", "-inf,1,2,inf"})
    expectProjects(withPhases(elements(12, 13)), std::string("-eps_zolo_gaps ") + gaps);
}

TEST(Projector, ReportsAnUnconvergedProduct) {
  OwnedMat projector;
  call(
      EPSZoloCreateProjector(Trial(elements(12, 13), 1, 2, "-eps_zolo_ksp_max_it 1").eps(), projector.out()));
  OwnedVec x, y;
  call(MatCreateVecs(projector, x.out(), y.out()));
  call(VecSetRandom(x, nullptr));
  EXPECT_CONTAINS(errorOf([&] { return MatMult(projector, x, y); }), "GMRES did not converge");
}

TEST(Projector, AnnihilatesTheNullSpaceOfTheMass) {
  const Model plate = elements(12, 13, Ends::free);
  expectProjects(withPhases({*plate.b, plate.a}));
}

}  // namespace
}  // namespace zolo::test
