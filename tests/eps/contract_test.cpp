// Options, callbacks and the life cycle of the EPS.
#include "petsc/events.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> plate = boxSpectrum(20, 21, true), grid = boxSpectrum(20, 21, false);

TEST(Log, CountsRealOperationsInEitherBuild) {
  PetscLogDouble before = 0, after = 0;
  call(PetscGetFlops(&before));
  logFlops(1000);
  call(PetscGetFlops(&after));
  EXPECT_NEAR(after - before, 1000, 0.5);
}

TEST(Options, EachGivesTheSameAnswer) {
  for (const char* options :
       {"", "-eps_zolo_extraction filter", "-eps_zolo_solver mumps", "-eps_zolo_solver supernodal",
        "-eps_zolo_order 2", "-eps_zolo_order 3,2 -eps_zolo_extraction filter", "-eps_zolo_block_size 1",
        "-eps_zolo_block_size 21", "-eps_zolo_st_refine", "-eps_zolo_check 0", "-eps_ncv 10", "-eps_conv_abs",
        "-eps_conv_norm", "-bv_type vecs", "-eps_zolo_extraction filter -eps_zolo_ksp_msgmres_block",
        "-eps_zolo_extraction filter -eps_zolo_ksp_msgmres_restart 6",
        "-st_type sinvert -st_pc_type cholesky -st_shift 3 -st_matmode inplace"}) {
    expectInterval(withPhases(elements(20, 21)), plate, 2, 3, options);
  }
}

TEST(Options, ReachTheGettersThroughAPrefix) {
  const Trial trial(
      "-my_eps_zolo_order 3,5 -my_eps_zolo_gaps -inf,1,2,3 -my_eps_zolo_extraction filter "
      "-my_eps_zolo_block_size 12 -my_eps_zolo_solver mumps -my_eps_zolo_check 0 -my_eps_zolo_memory 64 "
      "-my_eps_zolo_ksp_msgmres_restart 9");
  EPS eps = trial.eps();
  call(EPSSetOptionsPrefix(eps, "my_"));
  call(EPSSetFromOptions(eps));
  PetscInt inner = 0, outer = 0, block = 0, restart = 0;
  PetscReal aMinus = 0, bPlus = 0, megabytes = 0;
  EPSZoloExtraction extraction{};
  EPSZoloSolver solver{};
  PetscBool check = PETSC_TRUE;
  KSP ksp = nullptr;
  call(EPSZoloGetOrder(eps, &inner, &outer));
  call(EPSZoloGetGaps(eps, &aMinus, nullptr, nullptr, &bPlus));
  call(EPSZoloGetExtraction(eps, &extraction));
  call(EPSZoloGetBlockSize(eps, &block));
  call(EPSZoloGetSolver(eps, &solver));
  call(EPSZoloGetCheck(eps, &check));
  call(EPSZoloGetMemory(eps, &megabytes));
  call(EPSZoloGetKSP(eps, &ksp));
  call(KSPMSGMRESGetRestart(ksp, &restart));
  EXPECT_EQ(std::tuple(inner, outer, aMinus, bPlus, block, megabytes, restart),
            std::tuple(3, 5, PETSC_MIN_REAL, 3, 12, 64, 9));
  EXPECT_EQ(std::tuple(extraction, solver, check),
            std::tuple(EPS_ZOLO_EXTRACTION_FILTER, EPS_ZOLO_SOLVER_MUMPS, PETSC_FALSE));
}

TEST(Options, SettersDoNothingAndGettersFailUnderAnotherType) {
  const Trial trial;
  call(EPSSetType(trial.eps(), EPSKRYLOVSCHUR));
  EXPECT_EQ(EPSZoloSetOrder(trial.eps(), 2, 2), success);
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloGetOrder(trial.eps(), nullptr, nullptr); }),
                  "needs the type \"zolo\"");
}

TEST(Work, TheDefaultNeedsFewSolves) {
  const Trial trial(laplacian(50, 51), 1, 1.4);
  trial.expectSolves(within(boxSpectrum(50, 51, false), 1, 1.4));
  EXPECT_LE(trial.solves(), 5 * sizeOf(trial.values()));
}

TEST(Work, ThePapersLoopUsesTheGivenGapsOrdersAndSubspace) {
  const std::string gaps = format("-inf,%.17g,%.17g,%.17g", grid[0], grid[19], grid[20]);
  const Trial trial(
      laplacian(20, 21), 0, (grid[19] + grid[20]) / 2,
      "-eps_zolo_extraction filter -eps_zolo_order 4,4 -eps_ncv 21 -eps_tol 1e-8 -eps_zolo_gaps " + gaps);
  trial.expectSolves({grid.begin(), grid.begin() + 20});
  PetscInt passes = 0;
  call(EPSGetIterationNumber(trial.eps(), &passes));
  EXPECT_EQ(passes, 1);
  EXPECT_CONTAINS(trial.view(), "orders: (4,4)");
  EXPECT_CONTAINS(trial.view(), "gaps: (-inf, ");
  EXPECT_EQ(trial.report().work.factorizations, 4);
}

TEST(Callbacks, MonitorsSeeEveryPassWithTrueValues) {
  const Trial trial(laplacian(20, 21), 1, 6, "-st_type sinvert");
  std::vector<std::vector<double>> seen;
  const auto monitor = [](EPS, PetscInt pass, PetscInt converged, Scalar* values, Scalar*, PetscReal*,
                          PetscInt, void* context) {
    auto& passes = *static_cast<std::vector<std::vector<double>>*>(context);
    EXPECT_EQ(pass, sizeOf(passes) + 1);
    passes.emplace_back();
    for (int i = 0; i < converged; ++i) passes.back().push_back(std::real(values[i]));
    return success;
  };
  call(EPSMonitorSet(trial.eps(), monitor, &seen, nullptr));
  trial.expectSolves(within(grid, 1, 6));
  ASSERT_GT(seen.size(), 1U);
  EXPECT_EQ(seen.back(), trial.values());
}

TEST(Callbacks, AUserConvergenceTestIsObeyed) {
  const Trial trial(laplacian(40, 41), 1, 1.2, "-eps_tol 1e-4");
  const auto strict = [](EPS, Scalar, Scalar, PetscReal residual, PetscReal* error, void*) {
    *error = 1e9 * residual;
    return success;
  };
  call(EPSSetConvergenceTestFunction(trial.eps(), strict, nullptr, nullptr));
  trial.expectSolves(within(boxSpectrum(40, 41, false), 1, 1.2));
  for (int i = 0; i < sizeOf(trial.values()); ++i) {
    PetscReal residual = 0;
    call(EPSComputeError(trial.eps(), i, EPS_ERROR_ABSOLUTE, &residual));
    EXPECT_LE(residual, 1.1e-13);
  }
}

TEST(Callbacks, AUserStoppingTestEndsEarly) {
  const Trial trial(laplacian(20, 21), 1, 6);
  const auto atOnce = [](EPS, PetscInt, PetscInt, PetscInt, PetscInt, EPSConvergedReason* reason, void*) {
    *reason = EPS_CONVERGED_USER;
    return success;
  };
  call(EPSSetStoppingTestFunction(trial.eps(), atOnce, nullptr, nullptr));
  EXPECT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_CONVERGED_USER);
  EXPECT_LT(trial.values().size(), within(grid, 1, 6).size());
  trial.expectSoundPairs();
}

TEST(LifeCycle, SolvesAgainAfterEachKindOfChange) {
  Trial trial(laplacian(20, 21), 1, 3);
  EPS eps = trial.eps();
  trial.expectSolves(within(grid, 1, 3));
  call(EPSSetInterval(eps, 0.5, 0.7));
  trial.expectSolves(within(grid, 0.5, 0.7));
  call(EPSZoloSetExtraction(eps, EPS_ZOLO_EXTRACTION_FILTER));
  trial.expectSolves(within(grid, 0.5, 0.7));
  EXPECT_EQ(trial.report().lastStage().extraction, ExtractionKind::filter);
  call(EPSZoloSetExtraction(eps, EPS_ZOLO_EXTRACTION_KRYLOV));

  call(MatScale(trial.matrixA(), 0.5));
  call(EPSSetOperators(eps, trial.matrixA(), nullptr));
  std::vector<double> halved = grid;
  for (double& value : halved) value /= 2;
  trial.expectSolves(within(halved, 0.5, 0.7));

  call(EPSSetInterval(eps, 1, 2));  // so that SLEPc does not notice the new size
  trial.setPencil(elements(25, 24));
  trial.expectSolves(within(boxSpectrum(25, 24, true), 1, 2));
  call(EPSReset(eps));
  trial.setPencil(laplacian(5, 6));
  trial.expectSolves(within(boxSpectrum(5, 6, false), 1, 2));
}

TEST(LifeCycle, LeavesTheEpsFitForKrylovSchur) {
  const Trial trial(laplacian(20, 21), 1, 2,
                    "-st_type sinvert -st_pc_type lu -st_pc_factor_mat_solver_type mumps");
  EPS eps = trial.eps();
  trial.expectSolves(within(grid, 1, 2));
  call(EPSSetType(eps, EPSKRYLOVSCHUR));
  call(EPSSetWhichEigenpairs(eps, EPS_TARGET_MAGNITUDE));
  call(EPSSetTarget(eps, 0));
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_NEAR(trial.values().at(0), grid[0], 1e-9);
  EXPECT_CONTAINS(trial.view(), "sinvert");
  EXPECT_CONTAINS(trial.view(), "number of eigenvalues (nev): 1\n");
  call(EPSSetType(eps, EPSZOLO));
  call(EPSSetWhichEigenpairs(eps, EPS_ALL));
  trial.expectSolves(within(grid, 1, 2));
}

TEST(LifeCycle, GivesInertiasAfterSetUp) {
  const Trial trial(laplacian(20, 21), 1, 2);
  call(EPSSetUp(trial.eps()));
  PetscInt count = 0, *inertias = nullptr;
  PetscReal* shifts = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &count, &shifts, &inertias));
  ASSERT_EQ(count, 2);
  EXPECT_EQ(std::tuple(shifts[0], inertias[0], shifts[1], inertias[1]),
            std::tuple(1, sizeOf(within(grid, 0, 1)), 2, sizeOf(within(grid, 0, 2))));
  call(PetscFree(shifts));
  call(PetscFree(inertias));
}

TEST(LifeCycle, LeavesTheMatricesAloneAndRepeatsItself) {
  for (const char* options : {"", "-eps_zolo_solver mumps"}) {
    const Model model = withPhases(laplacian(20, 20));
    const Trial first(model, 3.5, 4.2, options), second(model, 3.5, 4.2, options);
    ASSERT_EQ(first.attempt() + second.attempt(), "");
    PetscBool same = PETSC_FALSE;
    call(MatEqual(first.matrixA(), assemble(model.a), &same));
    EXPECT_TRUE(same);
    EXPECT_EQ(first.values(), second.values());
    const Dense difference = first.vectors();
    addScaled<Scalar>(-1.0, second.vectors(), difference);
    EXPECT_EQ(frobeniusNorm(difference), 0);
  }
}

}  // namespace
}  // namespace zolo::test
