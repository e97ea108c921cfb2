// Slices, partitions and the distributed and iterative back ends.
#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> plate = boxSpectrum(20, 21, true);

int ranks() { return Comm(PETSC_COMM_WORLD).size(); }
std::string partitions(int count) { return format("-eps_zolo_partitions %d ", count); }

TEST(Slices, AWideIntervalIsCutAndStaysOrthogonal) {
  const Trial trial(laplacian(30, 30), 0, 8);
  trial.expectSolves(boxSpectrum(30, 30, false));
  PetscInt cuts = 0, *inertias = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &cuts, nullptr, &inertias));
  EXPECT_GT(cuts, 8);
  for (int k = 1; k < cuts; ++k) {
    EXPECT_LE(inertias[k] - inertias[k - 1], 100);
    EXPECT_FALSE(inertias[k] > 435 && inertias[k] < 465) << "a cut divides the 30 copies of 4";
  }
  call(PetscFree(inertias));
}

TEST(Partitions, AnyNumberServesEveryDirectBackEnd) {
  for (int count = 1; count <= ranks(); ++count) {
    for (const std::string& solver : directSolvers()) {
      const Trial trial(withPhases(elements(20, 21)), 1, 4, partitions(count) + solver);
      trial.expectSolves(within(plate, 1, 4));
      EXPECT_EQ(trial.report().plan.partitions, count);
    }
  }
  EXPECT_CONTAINS(Trial(laplacian(3, 3), 0, 1, partitions(ranks() + 1)).attempt(),
                  "lower -eps_zolo_partitions");
}

TEST(Partitions, MayShareAnEmptyInterval) {
  expectInterval(elements(20, 21), plate, 100, 200, partitions(ranks()));
  expectInterval({diagonal({1, 2, 5, 6})}, {1, 2, 5, 6}, 3, 4, partitions(ranks()));
}

TEST(Partitions, ClustersOnTheirBoundariesAreFoundOnce) {
  for (const double spacing : {0.0, 1e-13, 1e-11, 1e-9, 1e-6}) {
    std::vector<double> spectrum;
    spectrum.reserve(spectrum.size() + 40);
    for (int k = 0; k < 40; ++k) spectrum.push_back(0.0125 + k / 40.0);
    for (int g = 1; g <= ranks(); ++g) {
      for (int k = -12; k < 12; ++k) spectrum.push_back((g + 0.0061803398875) / ranks() + k * spacing);
    }
    spectrum.insert(spectrum.end(), {-1, 2});
    expectInterval({diagonal(spectrum)}, spectrum, 0, 1, partitions(ranks()));
  }
}

TEST(Partitions, ALaterOneMovesTheLowerEndPastMoreEigenvalues) {
  for (const double distance : {2e-13, 5e-13, 1e-12}) {
    const std::vector<double> spectrum{0, 0.5, 1 - distance, 1, 2, 3};
    expectInterval({diagonal(spectrum)}, {1}, 1, 1.5, partitions(ranks()));
  }
}

TEST(Partitions, SomeMayHaveNothingToDo) {
  expectInterval(elements(20, 21), plate, 0, 0.05, partitions(ranks()));
  expectInterval({identity(30)}, std::vector<double>(30, 1.0), 0, 2, partitions(ranks()));
}

TEST(Partitions, KeepTheConvergedPairsAtThePassLimit) {
  const Trial trial({blockDiagonal(laplacian(40, 41).a, identity(200))}, 0.7, 1.1,
                    partitions(ranks()) + "-eps_max_it 1 -eps_ncv 128 -eps_zolo_block_size 4");
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_DIVERGED_ITS);
  EXPECT_GT(trial.values().size(), 20U);
  trial.expectSoundPairs();
}

TEST(Partitions, AreChosenFromTheCount) {
  const Trial many(laplacian(40, 41), 1, 3), few(laplacian(40, 41), 1, 1.1);
  call(EPSSetUp(many.eps()));
  call(EPSSetUp(few.eps()));
  EXPECT_EQ(many.report().plan.partitions, ranks());
  EXPECT_EQ(few.report().plan.partitions, 1);
  EXPECT_EQ(few.report().plan.teams(), 1);
  EXPECT_EQ(few.report().plan.backend, BackendKind::supernodal);
}

TEST(Partitions, ServeAnyDivisionIntoNodes) {
  for (int size = 1; size <= ranks(); ++size) {
    const MachineScope nodes(withNodesOf(size));
    for (int count = 1; count <= ranks(); ++count)
      expectInterval(withPhases(elements(20, 21)), plate, 1, 3, partitions(count));
    const Trial lowest = Trial::asking(elements(20, 21), "-eps_nev 3 -eps_smallest_real");
    lowest.expectSolves({plate[0], plate[1], plate[2]});
    EXPECT_EQ(lowest.report().plan.teams(), (ranks() + size - 1) / size);
  }
}

TEST(Poles, AreSpreadOverTeams) {
  const MachineScope nodes(withNodesOf(1));
  for (const std::string& solver : directSolvers()) {
    const Trial trial(withPhases(elements(20, 21)), 2, 2.5, partitions(1) + "-eps_zolo_order 3 " + solver);
    trial.expectSolves(within(plate, 2, 2.5));
    EXPECT_EQ(trial.report().plan.teams(), ranks());
    EXPECT_EQ(trial.report().work.factorizations, 3);
  }
}

TEST(BackEnds, FollowAnExistingCommandLineOrSayWhatIsMissing) {
  for (const auto& [name, built] :
       {std::pair("mumps", ZOLO_HAVE_MUMPS), {"superlu_dist", ZOLO_HAVE_SUPERLU_DIST}}) {
    const Trial trial(elements(20, 21), 2, 2.5, format("-st_pc_factor_mat_solver_type %s", name));
    if (built != 0) {
      trial.expectSolves(within(plate, 2, 2.5));
      EXPECT_STREQ(nameOf(trial.report().plan.backend), name);
    } else {
      EXPECT_CONTAINS(trial.attempt(), format("has no %s back end", name));
    }
  }
}

const std::string iterative = "-eps_zolo_solver ksp ";
const std::string exactBlocks = "-eps_zolo_st_pc_type bjacobi -eps_zolo_st_sub_pc_type lu ";

TEST(Iterative, IsCertifiedByTheFilter) {
  const std::vector<double> spectrum = boxSpectrum(10, 11, true);
  for (const std::string& options :
       {std::string(), exactBlocks + "-eps_zolo_st_ksp_type bcgs", exactBlocks + "-eps_zolo_order 2",
        exactBlocks + "-eps_zolo_extraction filter"}) {
    SCOPED_TRACE(options);
    const Trial trial(withPhases(elements(10, 11)), 0.5, 1.3, iterative + options);
    trial.expectSolves(within(spectrum, 0.5, 1.3));
    EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
    PetscBool certified = PETSC_FALSE;
    call(EPSZoloGetCertified(trial.eps(), &certified));
    EXPECT_TRUE(certified);
  }
}

TEST(Iterative, GrowsPastItsEstimateAndHandlesEmptyAndOpenIntervals) {
  const std::string direct = iterative + "-eps_zolo_st_pc_type redundant ";
  const std::vector<double> spectrum = boxSpectrum(14, 14, false);
  expectInterval(laplacian(14, 14), spectrum, 4, 4.1, direct);
  expectInterval(laplacian(14, 14), spectrum, 0.1, 0.2, direct);
  expectInterval(laplacian(14, 14), spectrum, 9, 10, direct);
  expectInterval(laplacian(14, 14), spectrum, -infinity, 1, direct);
  expectInterval(laplacian(6, 7), boxSpectrum(6, 7, false), -infinity, infinity, direct);
  expectInterval(laplacian(30, 31), boxSpectrum(30, 31, false), 1, 3.6, direct + "-eps_ncv 200");
  EXPECT_CONTAINS(Trial(elements(4, 4), 0, infinity, direct).attempt(), "give a finite -eps_interval");
}

TEST(Iterative, ServesShellMatrices) {
  const Model model = withPhases(elements(6, 7));
  Trial trial(model, 0.5, 2);
  trial.setPencil(opaque(model.a), opaque(*model.b));
  trial.expectSolves(within(boxSpectrum(6, 7, true), 0.5, 2));
  call(EPSZoloSetSolver(trial.eps(), EPS_ZOLO_SOLVER_SUPERNODAL));
  EXPECT_CONTAINS(trial.attempt(), "use -eps_zolo_solver ksp");

  Sparse lopsided = model.a;
  lopsided.add(1, 9, 0.5);
  trial.setPencil(opaque(lopsided), {});
  EXPECT_CONTAINS(trial.attempt(), "A is not Hermitian");
}

TEST(Iterative, ReportsAFailedInnerSolve) {
  const Trial trial(laplacian(20, 21), 2, 2.5,
                    iterative + "-eps_zolo_st_ksp_max_it 3 -eps_zolo_st_pc_type none");
  EXPECT_CONTAINS(trial.attempt(), "A shifted solve failed with DIVERGED_ITS after 3 iterations");
  EXPECT_CONTAINS(Trial(laplacian(20, 21), 2, 2.5,
                        iterative + "-eps_zolo_st_ksp_type preonly -eps_zolo_st_pc_type jacobi")
                      .attempt(),
                  "stronger -eps_zolo_st_pc_type");
}

}  // namespace
}  // namespace zolo::test
