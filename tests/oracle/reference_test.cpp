// The oracle's own parts, against closed forms.
#include <gtest/gtest.h>

#include "oracle/verdict.h"

namespace zolo::test {
namespace {

void expectSpectrum(const Problem& problem, std::vector<double> expected) {
  std::sort(expected.begin(), expected.end());
  ExactSpectrum spectrum(problem);
  ASSERT_TRUE(spectrum.isDefinite());
  ASSERT_EQ(spectrum.size(), sizeOf(expected));
  for (int k = 0; k < spectrum.size(); ++k)
    EXPECT_NEAR(spectrum[k].value, expected[k], 2e-13 * std::abs(expected[k])) << k;
}

/// Two unit masses on unit springs, joined by a link.
Model linkedPair(double link) {
  Model model{identity(2, 1 + link), identity(2)};
  model.a.couple(0, 1, -link);
  return model;
}

TEST(ExactSpectrum, HasEveryCopyOfAGridsEigenvalues) {
  expectSpectrum({elements(4, 4)}, boxSpectrum(4, 4, true));
}

TEST(ExactSpectrum, HasAnExactZeroForAFreeChain) {
  expectSpectrum({laplacian(6, 1, Ends::free)}, boxSpectrum(6, 1, false, Ends::free));
}

TEST(ExactSpectrum, FollowsTheFluxThroughAComplexRing) {
  constexpr int size = 7;
  constexpr double angle = 0.3;
  Model ring{identity(size, 3), identity(size, 4)};
  std::vector<double> expected(size);
  for (int k = 0; k < size; ++k) {
    ring.a.couple(k, (k + 1) % size, -std::polar(1.0, angle));
    ring.b->couple(k, (k + 1) % size, std::polar(1.0, angle));
    const double c = 2 * std::cos(angle + 2 * PETSC_PI * k / size);
    expected[k] = (3 - c) / (4 + c);
  }
  expectSpectrum({ring}, expected);
}

TEST(ExactSpectrum, ResolvesWhatDoublePrecisionCannot) {
  const double link = 0x1p52;
  expectSpectrum({linkedPair(link)}, {1, 1 + 2 * link});
  ExactSpectrum spectrum(Problem{linkedPair(link)});
  EXPECT_NEAR(spectrum[0].rounding, 1, 1e-12);
  EXPECT_FALSE(spectrum.isFirmAt(10));
  EXPECT_TRUE(spectrum.isFirmAt(1e6));
}

TEST(ExactSpectrum, GivesTheRoundingOfBothMatrices) {
  ExactSpectrum spectrum(Problem{{diagonal({-6, 1e20}), diagonal({2, 1e-5})}});
  EXPECT_NEAR(spectrum[0].rounding / 0x1p-53, 6, 1e-11);
  EXPECT_NEAR(spectrum[1].rounding / 0x1p-53, 2e25, 1e14);
}

TEST(ExactSpectrum, CondensesAMasslessNode) {
  expectSpectrum({{linkedPair(3).a, diagonal({1, 0})}}, {4 - 9.0 / 4});
}

TEST(ExactSpectrum, ObeysAMultiplierThatComesFirst) {
  Model model{diagonal({0, 1, 5}), diagonal({0, 1, 2})};
  model.a.couple(0, 1, 1);
  model.a.couple(0, 2, -1);
  expectSpectrum({model}, {2});
}

TEST(ExactSpectrum, HasBucklingLoadsOfBothSigns) {
  Problem problem{{diagonal({2, 8, 3, 1}), Sparse{4}}};
  problem.model.b->couple(0, 1, 1);
  problem.model.b->add(2, 2, -1e-20);
  problem.definiteA = true;
  expectSpectrum(problem, {-3e20, -4, 4});
}

TEST(ExactSpectrum, IsBOrthogonalToADeflationSpace) {
  Problem problem{{diagonal({1, 5, 7}), diagonal({1, 2, 1})}};
  problem.deflation = {{1, Complex(0, 1), 0}};  // leaves (2, -i, 0)
  expectSpectrum(problem, {9.0 / 6, 7});
}

TEST(ExactSpectrum, DisownsPencilsThatAreNotDefinite) {
  EXPECT_FALSE(ExactSpectrum(Problem{{diagonal({1, 0}), diagonal({1, 0})}}).isDefinite());
  Problem buckled{{diagonal({1, -1}), diagonal({-1, 1})}};
  buckled.definiteA = true;
  EXPECT_FALSE(ExactSpectrum(buckled).isDefinite());
}

Question wanting(std::vector<ExactPair> pairs) { return {Call::solve, "", {}, {}, std::move(pairs)}; }

TEST(Verdict, TakesOnlyTheWholeListWithinItsSlack) {
  const Question question = wanting({{1, 0, {}}, {1, 0, {}}, {100, 0, {}}});
  EXPECT_EQ(faultOf(question, {"", {100, 1 + 9e-7, 1}}), "");
  EXPECT_NE(faultOf(question, {"", {1, 1 + 2e-6, 100}}), "");
  EXPECT_NE(faultOf(question, {"", {1, 100, 100}}), "");
  EXPECT_NE(faultOf(question, {"", {1, 100}}), "");
  EXPECT_NE(faultOf(question, {"", {1, 1, 100, 101}}), "");
}

TEST(Verdict, LetsARoughValuePassASharpOne) {
  const Question question = wanting({{1, 0.01, {}}, {1.1, 0, {}}});
  EXPECT_EQ(faultOf(question, {"", {1.1, 1.5}}), "");
  EXPECT_NE(faultOf(question, {"", {1.1, 1.7}}), "");
}

TEST(Verdict, AllowsForMixingOnlyWithinARounding) {
  EXPECT_EQ(faultOf(wanting({{1, 1e-8, {}}, {1.005, 1e-2, {}}}), {"", {1.0005, 1.1}}), "");
  EXPECT_NE(faultOf(wanting({{1, 1e-8, {}}, {1.005, 1e-2, {}}}), {"", {1.001, 1.1}}), "");
  EXPECT_NE(faultOf(wanting({{1, 1e-8, {}}, {1.02, 1e-2, {}}}), {"", {1.0005, 1.1}}), "");
}

TEST(Verdict, ExcusesARefusalOnlyWhereRoundingTakesTheDigits) {
  EXPECT_NE(faultOf(wanting({{1, 1e-5, {}}}), {"refused"}), "");
  EXPECT_EQ(faultOf(wanting({{1, 2e-5, {}}}), {"refused"}), "");
}

}  // namespace
}  // namespace zolo::test
