// Pairs by their numbers, and the number of an answer's first pair.
#include "spectrum/count_curve.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

std::vector<double> numbered(const std::vector<double>& spectrum, int first, int last) {
  return {spectrum.begin() + first - 1, spectrum.begin() + last};
}

int firstIndexOf(const Trial& trial) {
  PetscInt index = 0;
  call(EPSZoloGetFirstIndex(trial.eps(), &index));
  return static_cast<int>(index);
}

TEST(Numbering, ARangeTakesThePlaceOfTheRequestAndLeavesTheLowerPairsAlone) {
  const std::vector<double> spectrum = boxSpectrum(30, 31, true);
  const Trial trial =
      Trial::asking(withPhases(elements(30, 31)), "-eps_nev 3 -eps_largest_real -eps_zolo_indices 700,720");
  trial.expectSolves(numbered(spectrum, 700, 720));
  EXPECT_EQ(firstIndexOf(trial), 700);
  EXPECT_LT(trial.solves(), 700);  // the pairs below would take one each

  call(EPSZoloSetIndices(trial.eps(), 0, 0));
  trial.expectSolves({spectrum.rbegin(), spectrum.rbegin() + 3});
}

TEST(Numbering, ANumberMayCutAMultipleEigenvalue) {
  const std::vector<double> spectrum = boxSpectrum(40, 40, false);  // 4 has the numbers 781 to 820
  for (const auto& [first, last] : {std::pair(775, 785), {790, 792}, {815, 825}})
    Trial::asking(laplacian(40, 40), format("-eps_zolo_indices %d,%d", first, last))
        .expectSolves(numbered(spectrum, first, last));
}

TEST(Numbering, NegativeLoadFactorsComeFirst) {
  Trial::asking({diagonal({1, 2, 3, 4, 5, 6}), diagonal({1, -1, 1, -1, 0, 1})},
                "-eps_gen_indefinite -eps_zolo_indices 2,4")
      .expectSolves({-2, 1, 3});
}

TEST(Numbering, TheEndsOfAShellNeedNoCount) {
  const std::vector<double> spectrum = boxSpectrum(12, 13, false);
  for (const int first : {1, 154}) {
    Trial trial(format("-eps_zolo_indices %d,%d", first, first + 2));
    trial.setPencil(opaque(laplacian(12, 13).a), {});
    call(EPSSetFromOptions(trial.eps()));
    trial.expectSolves(numbered(spectrum, first, first + 2));
  }
}

TEST(Numbering, NumbersThatDoNotExistAreRefused) {
  const Model model{diagonal({1, 2, 3, 4}), diagonal({1, 1, 0, 1})};
  for (const char* numbers : {"1,4", "2,4", "3,9"})
    EXPECT_CONTAINS(Trial::asking(model, format("-eps_zolo_indices %s", numbers)).attempt(), "finite ones");
  const Trial trial;
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloSetIndices(trial.eps(), 0, 3); }), "they count from 1");
  EXPECT_CONTAINS(errorOf([&] { return EPSZoloGetFirstIndex(trial.eps(), nullptr); }), "EPSSolve()");
}

TEST(Numbering, AnyAnswerKnowsItsFirstNumber) {
  const std::vector<double> spectrum = boxSpectrum(20, 20, false);
  for (const char* request :
       {"-eps_interval 1,1.5", "-eps_interval 3.999,4.001", "-eps_nev 4 -eps_smallest_real", "-eps_nev 2",
        "-eps_nev 7 -eps_target 2.2", "-eps_nev 3 -eps_target 4", "-eps_nev 23 -eps_target 4",
        "-eps_nev 21 -eps_target 3.95"}) {
    const Trial trial = Trial::asking(laplacian(20, 20), request);
    ASSERT_EQ(trial.attempt(), "");
    std::vector<double> values = trial.values();
    std::sort(values.begin(), values.end());
    const int first = firstIndexOf(trial);
    for (int k = 0; k < sizeOf(values); ++k)
      EXPECT_NEAR(values[k], spectrum.at(first - 1 + k), 1e-9) << request;
  }
}

TEST(CountCurve, FindsTheMiddleOfBandsAndStopsAtACluster) {
  int counts = 0;
  const auto bands = [&](double x) {
    ++counts;
    return static_cast<int>(1000 * std::min(x, 1.0) + 500 * (x > 1.5) + 1000 * std::clamp(x - 2, 0.0, 1.0));
  };
  CountCurve curve(bands, {1e-6, 1}, 2);
  curve.approach(600, 620);
  EXPECT_LE(curve.firstFrom(600).count, 620);
  EXPECT_LE(std::exchange(counts, 0), 8);
  curve.approach(1200, 1220);
  EXPECT_EQ(curve.firstFrom(1200).count, 1500);
  EXPECT_EQ(curve.lastUpTo(1220).count, 1000);
  EXPECT_LE(counts, 20);
}

}  // namespace
}  // namespace zolo::test
