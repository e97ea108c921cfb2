// What EPSSetUp and EPSSolve each do, and what the EPS says of it.
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> grid = boxSpectrum(20, 21, false);

std::string methodOf(const Trial& trial) {
  const char *operatorName = nullptr, *extraction = nullptr, *certificate = nullptr;
  call(EPSZoloGetMethod(trial.eps(), &operatorName, &extraction, &certificate));
  return format("%s; %s; %s", operatorName, extraction, certificate);
}

TEST(Phases, SetUpFactorizesAndSolveApplies) {
  for (const char* extraction : {"krylov", "filter"}) {
    const Trial trial(laplacian(20, 21), 1, 1.5,
                      format("-eps_zolo_partitions 1 -eps_zolo_extraction %s", extraction));
    call(EPSSetUp(trial.eps()));
    EXPECT_EQ(trial.report().work.factorizations, 1);
    EXPECT_EQ(trial.solves(), 0);
    const int factorizations = trial.factorizations();
    trial.expectSolves(within(grid, 1, 1.5));
    EXPECT_EQ(trial.factorizations(), factorizations);
  }
}

TEST(Phases, ASelectionsSetUpMakesItsFirstFactor) {
  const Trial trial = Trial::asking(laplacian(20, 21), "-eps_nev 2 -eps_smallest_real");
  call(EPSSetUp(trial.eps()));
  EXPECT_EQ(trial.report().work.factorizations, 1);
  EXPECT_EQ(trial.report().work.counts, 0);
  trial.expectSolves({grid[0], grid[1]});
  EXPECT_EQ(trial.report().work.factorizations, 1);
  EXPECT_EQ(trial.report().work.counts, 0);
}

TEST(Phases, ASolveNoticesANewTolerance) {
  const Trial trial = Trial::asking(laplacian(20, 21), "-eps_nev 1 -eps_target 0 -eps_tol 1e-3");
  call(EPSSetUp(trial.eps()));
  call(EPSSetTolerances(trial.eps(), 1e-13, PETSC_DEFAULT));
  trial.expectSolves({grid[0]});
}

TEST(Phases, ASolveNoticesANewTarget) {
  const Trial trial = Trial::asking(laplacian(20, 21), "-eps_nev 1 -eps_target 0");
  call(EPSSetUp(trial.eps()));
  call(EPSSetTarget(trial.eps(), grid[50]));
  trial.expectSolves({grid[50]});
}

TEST(Phases, ASolveNoticesANewRegion) {
  const Trial trial = Trial::asking(laplacian(20, 21), "-eps_nev 1 -eps_target 0");
  call(EPSSetUp(trial.eps()));
  RG region = nullptr;
  call(EPSGetRG(trial.eps(), &region));
  call(RGSetType(region, RGINTERVAL));
  call(RGIntervalSetEndpoints(region, (grid[9] + grid[10]) / 2, 9, 0, 0));
  trial.expectSolves({grid[10]});
}

TEST(Phases, ASolveNoticesAShellsNewContext) {
  const OwnedMat stored = assemble(laplacian(5, 6).a);
  double factor = 1;
  Trial trial("-eps_nev 1 -eps_largest_real");
  trial.setPencil(createShell(Layout::rowsOf(stored),
                              [&](Operand operand, Block y) {
                                multiply(stored, operand.x, y);
                                scale(y, factor);
                              }),
                  {});
  call(EPSSetFromOptions(trial.eps()));
  call(EPSSetUp(trial.eps()));
  factor = -1e6;
  trial.expectSolves({factor * boxSpectrum(5, 6, false).front()});
}

TEST(Phases, ACountInBetweenLeavesTheSetUpIntact) {
  const Model cantilever = beam(1024, true);
  const std::vector<double> modes = beamSpectrum(true, 3);
  const Trial trial(cantilever, 0, 2 * modes[1]);
  call(EPSSetUp(trial.eps()));
  PetscInt count = -1;
  call(EPSZoloCount(trial.eps(), 0, 0.9 * modes[0], &count));
  EXPECT_EQ(count, 0);
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.values().size(), 2);
}

TEST(Phases, OnlyWhatRanIsNamed) {
  for (const auto& [options, method] :
       {std::pair("-eps_interval 1,1.5", "Zolotarev pole pairs; krylov; the hybrid filter"),
        {"-eps_interval 1,1.5 -eps_zolo_certificate inertia", "Zolotarev pole pairs; krylov; inertia"},
        {"-eps_interval 1,1.5 -eps_zolo_extraction filter", "Zolotarev pole pairs; filter; inertia"},
        {"-eps_interval 9,10 -eps_zolo_extraction filter", "none; none; inertia"},
        {"-eps_nev 2 -eps_target 1", "real shift; krylov; the hybrid filter"},
        {"-eps_nev 2 -eps_target 1 -eps_zolo_solver ksp", "real shift; krylov; the hybrid filter"},
        {"-eps_nev 2 -eps_largest_real -eps_zolo_solver ksp",
         "a Chebyshev polynomial; lobpcg; conjugate gradients"}}) {
    const Trial trial = Trial::asking(laplacian(20, 21), std::string("-eps_zolo_partitions 1 ") + options);
    ASSERT_EQ(trial.attempt(), "");
    EXPECT_EQ(methodOf(trial), method);
    EXPECT_EQ(trial.view().find("steps of multi-shift GMRES") != std::string::npos,
              trial.report().certificate == CertificateKind::filter);
    const bool filtered = trial.report().appliesFilter();
    for (const char* outer : {"filter error", "GMRES steps", "orders: ("})
      EXPECT_EQ(trial.view().find(outer) != std::string::npos, filtered) << options << ": " << outer;
  }
}

}  // namespace
}  // namespace zolo::test
