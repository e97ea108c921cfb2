// Requests for a number of eigenvalues.
#include <random>

#include "support/trial.h"

namespace zolo::test {
namespace {

/// Solves without an interval, and expects just `count` eigenvalues: the first by `key`, none skipped.
template <class Key>
void expectSelected(const Model& model, std::vector<double> spectrum, int count, const std::string& options,
                    Key key) {
  SCOPED_TRACE(options);
  const Trial trial = Trial::asking(model, format("-eps_nev %d ", count) + options);
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  const std::vector<double> found = trial.values();
  std::sort(spectrum.begin(), spectrum.end(), [&](double x, double y) { return key(x) < key(y); });
  ASSERT_EQ(sizeOf(found), std::min(count, sizeOf(spectrum)));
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

TEST(Selection, TheFilterPassesWhatWasReturned) {
  const std::vector<double> spectrum = boxSpectrum(13, 16, false);
  for (const char* request : {"-eps_nev 5 -eps_target 2", "-eps_nev 1 -eps_smallest_real", "-eps_nev 3"}) {
    SCOPED_TRACE(request);
    const Trial trial = Trial::asking(laplacian(13, 16), request);
    ASSERT_EQ(trial.attempt(), "");
    const std::vector<double> found = trial.values();
    std::vector<double> filter(spectrum.size());
    call(EPSZoloEvaluateFilter(trial.eps(), sizeOf(spectrum), spectrum.data(), filter.data()));
    for (int i = 0; i < sizeOf(spectrum); ++i) {
      const auto same = [&](double value) { return std::abs(value - spectrum[i]) < 1e-9; };
      EXPECT_EQ(filter[i], std::any_of(found.begin(), found.end(), same) ? 1 : 0) << spectrum[i];
    }
  }
}

TEST(Selection, AnIntervalHasItsFilterAfterSetUpAndAfterTheSolve) {
  const Trial trial = Trial::asking(laplacian(13, 16), "-eps_interval 1,2");
  const std::array points{0.2, 1.5, 3.0};
  for (const auto step : {EPSSetUp, EPSSolve}) {
    call(step(trial.eps()));
    std::array<double, 3> filter{};
    call(EPSZoloEvaluateFilter(trial.eps(), 3, points.data(), filter.data()));
    for (int i = 0; i < 3; ++i) EXPECT_NEAR(filter[i], i == 1 ? 1 : 0, 1e-6) << points[i];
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

std::vector<double> firstOf(const std::vector<double>& spectrum, int count) {
  return {spectrum.begin(), spectrum.begin() + count};
}

TEST(Selection, RefusesWhatInertiaCannotFind) {
  Trial trial(laplacian(5, 5), 1, 2);
  call(EPSSetWhichEigenpairs(trial.eps(), EPS_WHICH_USER));
  EXPECT_CONTAINS(trial.attempt(), "cannot select by a user's comparison");
}

TEST(Selection, TheUsualOneTakesOneFactorizationOrThreeWithCounts) {
  for (const auto& [options, most] :
       {std::pair("-eps_smallest_real", 2), {"-eps_target 0", 2}, {"-eps_target 3.1", 3}}) {
    for (const bool counts : {false, true}) {
      const Trial trial = Trial::asking(laplacian(40, 43), format("-eps_nev 12 -eps_zolo_certificate %s %s",
                                                                  counts ? "inertia" : "auto", options));
      ASSERT_EQ(trial.attempt(), "");
      EXPECT_LE(trial.factorizations(), counts ? most : 1) << options;
      EXPECT_EQ(trial.operators(), std::vector{OperatorKind::realShift});
      EXPECT_EQ(trial.report().certificate, counts ? CertificateKind::inertia : CertificateKind::filter);
    }
  }
}

TEST(Selection, ManyPairsGoThroughPolePairs) {
  const Trial trial = Trial::asking(laplacian(45, 46), "-eps_nev 700 -eps_smallest_real");
  trial.expectSolves(firstOf(boxSpectrum(45, 46, false), 700));
  EXPECT_EQ(trial.operators(), (std::vector{OperatorKind::realShift, OperatorKind::poles}));
}

TEST(Selection, TheSizeOfAClusterThatItCutsCostsNothing) {
  const Model plate = elements(12, 13);
  std::vector<double> expected = within(boxSpectrum(12, 13, true), 0, 0.5);
  const int copies = 3;
  expected.insert(expected.end(), copies, 0.5);
  for (const int rows : {30, 3000}) {
    for (const char* options : {"", "-eps_zolo_order 1"}) {
      const Trial trial = Trial::asking(
          {blockDiagonal(plate.a, identity(rows, 0.5)), blockDiagonal(*plate.b, identity(rows))},
          format("-eps_nev %d -eps_smallest_real %s", sizeOf(expected), options));
      trial.expectSolves(expected);
      EXPECT_LT(trial.solves(), 800);
      EXPECT_EQ(trial.report().copiesLeft, rows - copies);
    }
  }
}

TEST(Selection, PenaltiesMayStayCoupled) {
  for (const double penalty : {1e20, 1e36}) {
    Model model = elements(19, 19);
    for (int k = 342; k < 361; ++k) model.a.add(k, k, penalty);
    for (const char* options : {"-eps_smallest_real", "-eps_target 0"}) {
      const Trial trial = Trial::asking(withPhases(model), std::string("-eps_nev 10 ") + options);
      trial.expectSolves(firstOf(boxSpectrum(18, 19, true), 10));
      EXPECT_LT(trial.solves(), 300);
    }
  }
}

TEST(Selection, ATargetMayLieFarAwayOrInAWideGap) {
  const Model plate = laplacian(20, 21), twins{blockDiagonal(plate.a, plate.a + identity(420, 1000))};
  std::vector<double> spectrum = boxSpectrum(20, 21, false);
  for (int k = 0; k < 420; ++k) spectrum.push_back(spectrum[k] + 1000);
  for (const double target : {504.001, -1e5, 400.0})
    expectSelected(twins, spectrum, 7, format("-eps_target %.17g", target),
                   [&](double x) { return std::abs(x - target); });
}

TEST(Selection, ATargetMayBeTooFarToTellDistancesApart) {
  const std::vector<double> spectrum = boxSpectrum(14, 15, true);
  for (const double target : {1e15, -1e15, 1e30, -1e30}) {
    const Trial trial = Trial::asking(elements(14, 15), format("-eps_nev 3 -eps_target %g", target));
    ASSERT_EQ(trial.attempt(), "");
    std::vector<double> found = trial.values();
    std::sort(found.begin(), found.end());
    ASSERT_EQ(sizeOf(found), 3);
    for (int k = 0; k < 3; ++k)
      EXPECT_NEAR(found[k], spectrum[target < 0 ? k : sizeOf(spectrum) - 3 + k], 1e-10) << target;
  }
}

TEST(Selection, KeepsToARegion) {
  const std::vector<double> inside = within(boxSpectrum(14, 15, false), 2, 3);
  const std::string region = "-rg_type interval -rg_interval_endpoints 2,3 -eps_smallest_real ";
  Trial::asking(laplacian(14, 15), region + "-eps_nev 4").expectSolves(firstOf(inside, 4));
  Trial::asking(laplacian(14, 15), region + "-eps_nev 90").expectSolves(inside);
}

TEST(Selection, NeedsOnlyProductsForItsProofToo) {
  const Model model = withPhases(elements(9, 9)), standard = withPhases(laplacian(12, 12));
  for (const bool general : {false, true}) {
    const std::vector<double> spectrum = general ? boxSpectrum(9, 9, true) : boxSpectrum(12, 12, false);
    std::vector<double> largest(spectrum.rbegin(), spectrum.rbegin() + 5), nearest = spectrum;
    std::stable_sort(nearest.begin(), nearest.end(),
                     [](double x, double y) { return std::abs(x - 4.01) < std::abs(y - 4.01); });
    for (const auto& [options, expected] : {std::pair("-eps_smallest_real", firstOf(spectrum, 5)),
                                            {"", largest},
                                            {"-eps_target 4.01", firstOf(nearest, 14)}}) {
      SCOPED_TRACE(options);
      Trial trial =
          Trial::asking(general ? model : standard, format("-eps_nev %d %s", sizeOf(expected), options));
      trial.setPencil(opaque((general ? model : standard).a), general ? opaque(*model.b) : OwnedMat());
      trial.expectSolves(expected);
      EXPECT_EQ(trial.report().certificate, general && sizeOf(expected) == 5
                                                ? CertificateKind::conjugateGradients
                                                : CertificateKind::filter);
    }
  }
}

TEST(Selection, AScatteredNumberingGivesTheSamePairs) {
  const Model grid = elements(182, 183);
  std::vector<int> number(grid.a.size);
  std::iota(number.begin(), number.end(), 0);
  std::shuffle(number.begin(), number.end(), std::mt19937(1));
  Model shuffled{{grid.a.size}, Sparse{grid.a.size}};
  for (const auto& [at, value] : grid.a.entries) shuffled.a.add(number[at.first], number[at.second], value);
  for (const auto& [at, value] : grid.b->entries) shuffled.b->add(number[at.first], number[at.second], value);
  const std::vector<double> spectrum = boxSpectrum(182, 183, true);
  const Trial trial =
      Trial::asking(withPhases(shuffled),
                    "-eps_nev 2 -eps_smallest_real -eps_zolo_threads 2 -eps_zolo_certificate inertia");
  trial.expectSolves(firstOf(spectrum, 2));
  trial.setSpace(EPSSetDeflationSpace, trial.vectors().columns(0, 1));
  trial.expectSolves({spectrum[1], spectrum[2]});
}

}  // namespace
}  // namespace zolo::test
