// The route that ran, as the view and the C calls give it.
#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> plate = boxSpectrum(12, 13, true);

TEST(Route, EachStageIsNamedInTurn) {
  const Trial trial =
      Trial::asking(elements(12, 13), "-eps_nev 30 -eps_smallest_real -eps_zolo_operator poles");
  trial.expectSolves({plate.begin(), plate.begin() + 30});
  std::vector<std::string> names;
  for (const char *op = "", *extraction = ""; op != nullptr;) {
    call(EPSZoloGetStage(trial.eps(), sizeOf(names), &op, &extraction));
    if (op != nullptr) names.push_back(format("%s; %s", op, extraction));
  }
  EXPECT_EQ(names, (std::vector<std::string>{"real shift; krylov", "Zolotarev pole pairs; krylov"}));
  for (const char* line : {"operator: Zolotarev pole pairs, for ", "stage 1, by krylov: real shift at ",
                           "stage 2, by krylov: Zolotarev pole pairs", "certified by inertia"})
    EXPECT_CONTAINS(trial.view(), line);
}

TEST(Route, APowerIterationIsNamed) {
  const Trial trial({blockDiagonal(laplacian(12, 13).a, identity(200, 9))}, 8.5, 10,
                    "-eps_zolo_partitions 1");
  trial.expectSolves(std::vector(200, 9.0));
  EXPECT_EQ(trial.report().lastStage().extraction, ExtractionKind::power);
  EXPECT_CONTAINS(trial.view(), "extraction: power");
}

TEST(Route, LapackNeedsNoPassButIsCounted) {
  const std::string dense = "-eps_zolo_operator dense -eps_zolo_partitions 1 ";
  const Trial interval(withPhases(elements(12, 13)), 1, 3, dense);
  const Trial highest = Trial::asking(elements(12, 13), dense + "-eps_nev 2 -eps_largest_real");
  interval.expectSolves(within(plate, 1, 3));
  highest.expectSolves({plate.rbegin(), plate.rbegin() + 2});
  for (const Trial* trial : {&interval, &highest}) {
    EXPECT_EQ(trial->operators(), std::vector{OperatorKind::dense});
    EXPECT_EQ(trial->solves(), 0);
    EXPECT_GT(trial->report().work.counts, 0);
  }
}

/// A penalty costs LAPACK all digits of the low eigenvalues.
TEST(Route, WhatLapackLeavesInaccurateIsFoundByALaterStage) {
  Model chain = laplacian(31, 1);
  chain.a.add(15, 15, 1e18);
  const Trial trial = Trial::asking(chain, "-eps_nev 2 -eps_smallest_real -eps_zolo_operator dense");
  trial.expectSolves(std::vector(2, boxSpectrum(15, 1, false).front()));
  EXPECT_EQ(trial.operators(), (std::vector{OperatorKind::dense, OperatorKind::realShift}));
}

TEST(Route, AForcedOperatorIsRefusedOrServedOnEveryRank) {
  EXPECT_CONTAINS(Trial(elements(12, 13), 1, 3, "-eps_zolo_operator preconditioner").attempt(),
                  "-eps_zolo_operator preconditioner cannot serve");
  const Trial narrow({diagonal({1, 2, 3})}, 2 - 1e-9, 2 + 1e-9, "-eps_zolo_operator real_pole");
  narrow.expectSolves({2});
  EXPECT_CONTAINS(narrow.view(), "the forced operator could not serve");
}

TEST(Route, ThePlannerMayChooseLapack) {
  const MachineScope model(favouringLapack());
  const std::vector<double> spectrum = boxSpectrum(10, 11, true);
  for (const std::string& request : {std::string("-eps_nev 50 -eps_smallest_real"),
                                     format("-eps_interval -inf,%.17g", (spectrum[49] + spectrum[50]) / 2)}) {
    const Trial trial = Trial::asking(withPhases(elements(10, 11)), request);
    trial.expectSolves({spectrum.begin(), spectrum.begin() + 50});
    EXPECT_EQ(trial.operators(), std::vector{OperatorKind::dense});
  }
}

}  // namespace
}  // namespace zolo::test
