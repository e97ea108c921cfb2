// Sequences, deflation, the count alone and the projector.
#include "dense/lapack.h"
#include "dense/random.h"
#include "petsc/tall.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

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

TEST(WarmStart, LocatesManyPairsWithNoPassOfItsOwn) {
  Trial trial = Trial::asking(laplacian(30, 31), "-eps_nev 100 -eps_smallest_real -eps_zolo_operator poles");
  ASSERT_EQ(trial.attempt(), "");
  const Dense vectors = trial.vectors();
  const int coldSolves = trial.solves(), coldFactorizations = trial.factorizations();
  Model changed = laplacian(30, 31);
  for (int i = 0; i < changed.a.size; ++i) changed.a.add(i, i, 1e-3 * std::sin(i));
  std::vector<double> expected = denseSpectrum(changed);
  expected.resize(100);
  trial.setPencil(changed);
  trial.setSpace(EPSSetInitialSpace, vectors);
  trial.expectSolves(expected);
  EXPECT_EQ(trial.operators().front(), OperatorKind::poles);
  EXPECT_LT(trial.solves(), coldSolves);
  EXPECT_LT(trial.factorizations(), coldFactorizations);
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

  call(EPSSetInterval(trial.eps(), -1, 1));
  trial.expectSolves(all);
}

TEST(Deflation, ASelectionSkipsItsEigenvectors) {
  const std::vector<double> all = boxSpectrum(12, 12, false);
  const Trial trial = Trial::asking(laplacian(12, 12), "-eps_nev 4 -eps_smallest_real");
  trial.expectSolves({all.begin(), all.begin() + 4});
  trial.setSpace(EPSSetDeflationSpace, trial.vectors().columns(0, 2));
  trial.expectSolves({all.begin() + 2, all.begin() + 6});
}

TEST(Deflation, AnyOtherSpaceIsAConstraint) {
  // Holding the last line of nodes at zero gives the plate with one line fewer.
  const std::vector<double> smaller = boxSpectrum(8, 5, false);
  const Model model = withPhases(laplacian(9, 5));
  for (const auto& [options, shell] : {std::pair("-eps_nev 6 -eps_smallest_real", false),
                                       {"-eps_interval 0,2", false},
                                       {"-eps_nev 6 -eps_smallest_real", true}}) {
    Trial trial = Trial::asking(model, options);
    if (shell) trial.setPencil(opaque(model.a), {});
    const Layout layout = Layout::rowsOf(trial.matrixA());
    const Dense line = Dense::zeros(layout.localRows(), 5);
    for (int k = 0; k < 5; ++k) {
      if (layout.mine().contains(40 + k)) line(40 + k - layout.mine().begin, k) = 1;
    }
    trial.setSpace(EPSSetDeflationSpace, mixed(line));
    ASSERT_EQ(trial.attempt(), "");
    const std::vector<double> found = trial.values();
    ASSERT_EQ(found.size(),
              std::string(options).find("nev") == std::string::npos ? within(smaller, 0, 2).size() : 6);
    for (int k = 0; k < sizeOf(found); ++k) EXPECT_NEAR(found[k], smaller[k], 1e-9);
    EXPECT_LT(frobeniusNorm(innerProducts(layout.comm(), line, trial.vectors())), 1e-9);
  }
}

TEST(WarmStart, AConvergedSelectionIsOnlyCounted) {
  const std::vector<double> all = boxSpectrum(24, 25, true);
  const Trial trial = Trial::asking(withPhases(elements(24, 25)), "-eps_nev 9 -eps_smallest_real");
  trial.expectSolves({all.begin(), all.begin() + 9});
  trial.setSpace(EPSSetInitialSpace, mixed(trial.vectors()));
  trial.expectSolves({all.begin(), all.begin() + 9});
  EXPECT_LE(trial.solves(), 9);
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

TEST(Count, BelowPointsLeavesOutAnEigenvalueOnOne) {
  const std::vector<PetscReal> points{2.5, 2, -infinity, PETSC_MAX_REAL, -3, 0};
  const Sparse stiffness = diagonal({1, 2, 2, 3, 4});
  using Counts = std::vector<PetscInt>;
  for (const auto& [masses, expected] : {std::pair(diagonal({1, 1, 1, 1, 1}), Counts{3, 1, 0, 5, 0, 0}),
                                         {diagonal({1, 1, 0, 1, 0}), Counts{2, 1, 0, 3, 0, 0}},
                                         {diagonal({1, 1, 0, -1, -1}), Counts{4, 3, 0, 4, 1, 2}}}) {
    const Trial trial({stiffness, masses}, 0, 1, "-eps_gen_indefinite");
    Counts counts(points.size());
    call(EPSZoloCountBelow(trial.eps(), sizeOf(points), points.data(), counts.data()));
    EXPECT_EQ(counts, expected);
  }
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
  forEachColumn(projector, x, y, [&](Vec from, Vec to) { call(MatMult(projector, from, to)); });
  multiply(assemble(*model.b), x, bx);
  combine(-1, vectors, innerProducts(layout.comm(), vectors, bx), 1, y);
  EXPECT_LT(frobeniusNorm(y), 1e-8);
}

TEST(Projector, EqualsTheSumOverTheEigenvectorsAndOutlivesItsEps) {
  expectProjects(withPhases(elements(12, 13)));
}

TEST(Projector, KeepsItsScaleAsTheMatrixOfASolve) {
  OwnedMat projector;
  const Model model{diagonal({1, 2, 3, 4, 5, 6})};
  call(EPSZoloCreateProjector(Trial(model, 1.5, 2.5, "-eps_tol 1e-13").eps(), projector.out()));
  call(MatScale(projector, 3));
  Trial trial = Trial::asking(model, "-eps_nev 1 -eps_largest_real");
  trial.setPencil(std::move(projector), {});
  trial.expectSolves({3});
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
