// Bounds on the work, in solves and factorizations, for the requests that have a route of their own.
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::string onePartition = "-eps_zolo_partitions 1 ";

TEST(Work, ARealPencilUsesBothPartsOfEachSolve) {
  const std::vector<double> wanted = within(boxSpectrum(40, 41, true), 2, 2.7);
  for (const std::string& solver : directSolvers()) {
    const Trial both(elements(40, 41), 2, 2.7, onePartition + solver);
    both.expectSolves(wanted);
    // A block of the same width, but given.
    const int width = both.report().plan.firstBlock.width;
    const Trial one(elements(40, 41), 2, 2.7,
                    onePartition + solver + format(" -eps_zolo_block_size %d", width));
    one.expectSolves(wanted);
    EXPECT_LE(both.solves(), 0.6 * one.solves()) << solver;
  }
}

TEST(Work, MoreCopiesThanSolvesInAStepAreAllFound) {
  for (const int copies : {4, 5, 9}) {
    std::vector<double> spectrum;
    for (const double value : boxSpectrum(12, 13, false)) spectrum.insert(spectrum.end(), copies, value);
    expectInterval({kronecker(identity(copies), laplacian(12, 13).a)}, spectrum, 1, 1.6, onePartition);
  }
}

TEST(Work, TheFilterExtractionTakesOnePolePairAndFewSolves) {
  const std::vector<double> spectrum = boxSpectrum(40, 41, true);
  for (const auto& [a, b] : {std::pair(0.0, 0.7), {2.0, 2.7}}) {
    const Trial trial(elements(40, 41), a, b, onePartition + "-eps_zolo_extraction filter");
    trial.expectSolves(within(spectrum, a, b));
    EXPECT_EQ(trial.report().designs.back().orders().inner, 1);
    EXPECT_LE(trial.solves(), 25 * sizeOf(trial.values()));
  }
}

TEST(Work, TheFilterExtractionUsesBothPartsOfEachSolve) {
  const Trial trial(laplacian(60, 61), 0, 0.25, onePartition + "-eps_zolo_extraction filter");
  trial.expectSolves(within(boxSpectrum(60, 61, false), 0, 0.25));
  EXPECT_LE(trial.solves(), 12 * sizeOf(trial.values()));
}

TEST(Work, TheFilterExtractionNarrowsItsGapsBesideALargeCluster) {
  const Model model{blockDiagonal(laplacian(12, 13).a, identity(150, 2.02))};
  const Trial trial(model, 1, 2, onePartition + "-eps_zolo_extraction filter");
  trial.expectSolves(within(boxSpectrum(12, 13, false), 1, 2));
  EXPECT_GT(trial.report().designs.back().orders().inner, 1);
}

TEST(Work, AMultipleEigenvalueTakesFewSolvesForEachCopy) {
  const Model model{blockDiagonal(laplacian(30, 31).a, identity(200))};
  const Trial trial(withPhases(model), 0.9999, 1.0001, onePartition);
  trial.expectSolves(std::vector(200, 1.0));
  EXPECT_LE(trial.solves(), 4 * 200 * realsIn<Scalar>);
}

TEST(Work, ATightClusterIsResolvedWhateverLiesBesideIt) {
  for (const double spacing : {1e-14, 1e-11, 1e-8}) {
    for (const double distance : {1e-7, 1e-2}) {
      std::vector<double> spectrum{0, 1 - distance, 3};
      for (int k = 0; k < 130; ++k) spectrum.push_back(1 + k * spacing);
      for (int k = 0; k < 60; ++k) spectrum.push_back(1.001 + k * spacing);
      expectInterval({diagonal(spectrum)}, spectrum, 1 - distance / 2, 2);
    }
  }
}

TEST(Work, ProgressShowsPhasesAndPairsWithinAPass) {
  struct Seen {
    std::string events;
    PetscInt converged = 0;
  };
  const auto note = [](const char* event, PetscInt converged, PetscReal /*forecast*/, void* context) {
    Seen& seen = *static_cast<Seen*>(context);
    if (seen.events.find(event) == std::string::npos) seen.events += event;
    seen.converged = std::max(seen.converged, converged);
  };
  for (const char* request : {"-eps_interval 0,0.5", "-eps_nev 12 -eps_target 0"}) {
    const Trial trial = Trial::asking(laplacian(20, 21), onePartition + request);
    Seen seen;
    call(EPSZoloSetProgress(trial.eps(), note, &seen));
    EXPECT_EQ(trial.attempt(), "");
    for (const char* event : {"ZoloCheck", "ZoloOrder", "ZoloCount", "ZoloSolve"})
      EXPECT_CONTAINS(seen.events, event);
    EXPECT_GE(seen.converged, sizeOf(trial.values()));
  }
}

TEST(Work, ALargeBasisBecomesTheEigenvectors) {
  expectInterval(laplacian(110, 111), boxSpectrum(110, 111, false), 1, 1.14, onePartition);
}

}  // namespace
}  // namespace zolo::test
