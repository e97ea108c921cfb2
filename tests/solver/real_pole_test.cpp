// Slices whose pole lies on the real axis. Only large factors get one by default.
#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::string onePartition = "-eps_zolo_partitions 1 ";

class RealPole : public testing::Test {
  MachineScope model_{favouringRealPoles()};
};

TEST_F(RealPole, ServesBothEndsAndTheInterior) {
  const std::vector<double> spectrum = boxSpectrum(30, 31, true);
  for (const auto& [a, b] : {std::pair(-infinity, 0.5), {2.0, 2.7}, {21.0, infinity}}) {
    const Trial trial(withPhases(elements(30, 31)), a, b, onePartition);
    trial.expectSolves(within(spectrum, a, b));
    EXPECT_EQ(trial.operators(), std::vector{OperatorKind::realPole});
    EXPECT_EQ(trial.report().work.factorizations, 1);
    EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
    // A check of convergence runs on one core. With more ranks it is made less often, and may come a step
    // later.
    const int late = 8 * (Comm(PETSC_COMM_WORLD).size() - 1);
    const int proof = 8 * (trial.report().work.proofSteps + 1);
    EXPECT_LE(trial.solves() - proof, 4 * sizeOf(trial.values()) + 160 + late);
    EXPECT_LE(proof, 96);
  }
}

TEST_F(RealPole, OneFactorizationGivesThePairsTheProofAndTheInertias) {
  const std::vector<double> spectrum = boxSpectrum(30, 31, false);
  const Trial trial(laplacian(30, 31), 2, 2.3, onePartition);
  trial.expectSolves(within(spectrum, 2, 2.3));
  PetscInt count = 0, *inertias = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &count, nullptr, &inertias));
  EXPECT_EQ(std::vector<int>(inertias, inertias + count),
            (std::vector{sizeOf(within(spectrum, 0, 2)), sizeOf(within(spectrum, 0, 2.3))}));
  call(PetscFree(inertias));
  EXPECT_EQ(trial.factorizations(), 1);
}

TEST_F(RealPole, KeepsSlicesOrthogonal) {
  expectInterval(laplacian(24, 25), boxSpectrum(24, 25, false), 0, 8, "-eps_ncv 300");
}

TEST_F(RealPole, MayStandOnOrBesideAnEigenvalue) {
  const Model rest = laplacian(24, 25);
  const Trial plain(rest, 1, 1.5, onePartition);
  ASSERT_EQ(plain.attempt(), "");
  const double pole = plain.report().designs.back().poles.front().position.real();
  for (const double distance : {0.0, 1e-7, 1e-4}) {
    std::vector<double> spectrum = boxSpectrum(24, 25, false);
    spectrum.insert(std::lower_bound(spectrum.begin(), spectrum.end(), pole), 2, pole + distance);
    expectInterval({blockDiagonal(rest.a, identity(2, pole + distance))}, spectrum, 1, 1.5, onePartition);
  }
}

TEST_F(RealPole, ReachesTheTightestTolerance) {
  expectInterval(elements(24, 25), boxSpectrum(24, 25, true), 5, 6, "-eps_tol 1e-15");
}

TEST_F(RealPole, GivesWayToThePapersOptions) {
  for (const char* option : {"-eps_zolo_order 1", "-eps_zolo_block_size 4", "-eps_zolo_extraction filter"}) {
    const Trial trial(elements(12, 13), 2, 3, option);
    trial.expectSolves(within(boxSpectrum(12, 13, true), 2, 3));
    EXPECT_EQ(trial.operators(), std::vector{OperatorKind::poles});
  }
}

TEST_F(RealPole, AnEndInsideATightClusterKeepsOutWhatLiesBeyond) {
  std::vector<double> spectrum(600);
  for (int k = 0; k < 600; ++k) spectrum[k] = k < 20 ? 0.1 + 2e-10 * k : 0.003 * k - 0.5001;
  const double end = 0.1 + 2e-10 * 9.5;
  for (const char* certificate : {"auto", "filter"}) {
    const Trial trial({diagonal(spectrum)}, 0.05, end,
                      format("-eps_tol 1e-7 -eps_zolo_certificate %s", certificate));
    ASSERT_EQ(trial.attempt(), "");
    EXPECT_EQ(trial.values().size(), within(spectrum, 0.05, end).size()) << certificate;
  }
}

}  // namespace
}  // namespace zolo::test
