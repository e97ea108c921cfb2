// Counts, gaps and slices against known spectra.
#include "spectrum/ends.h"
#include "support/layers.h"

namespace zolo::test {
namespace {

class Counts : public Layers {};

INSTANTIATE_TEST_SUITE_P(Backends, Counts, testing::ValuesIn(builtBackends()));

TEST_P(Counts, InertiaCountsAndFindsNeighbours) {
  const std::vector<double> spectrum = boxSpectrum(9, 11, true);
  for (const Model& model : {elements(9, 11), withPhases(elements(9, 11))}) {
    InertiaCounter counter(Fixture(model, GetParam()).teams, triesSupernodal(), MassRank::full);
    counter.measureGaps();
    std::vector<Cut> cuts;
    for (const int below : {1, 30, 61, 98})
      cuts.push_back({0.6 * spectrum[below - 1] + 0.4 * spectrum[below], 0, below});
    const std::vector<Cut> expected = cuts;
    counter.count(cuts);
    for (int k = 0; k < sizeOf(cuts); ++k) {
      const int below = expected[k].below;
      const double gap = spectrum[below] - spectrum[below - 1];
      EXPECT_EQ(cuts[k].below, below);
      EXPECT_NEAR(cuts[k].neighbours->below, spectrum[below - 1], 0.05 * gap);
      EXPECT_NEAR(cuts[k].neighbours->above, spectrum[below], 0.05 * gap);
    }
  }
}

TEST_P(Counts, InertiaSurvivesZeroPivotsAndSingularShifts) {
  InertiaCounter counter(Fixture(laplacian(12, 12), GetParam()).teams, triesSupernodal(), MassRank::full);
  EXPECT_EQ(counter.countAt(4, -1).below, 66);
  EXPECT_EQ(counter.countAt(4, 1).below, 78);
  InertiaCounter exact(Fixture({diagonal({1, 2, 2, 3})}, GetParam()).teams, triesSupernodal(),
                       MassRank::full);
  const Cut moved = exact.countAt(2);
  EXPECT_GT(moved.at, 2);
  EXPECT_EQ(moved.below, 3);
}

/// The diagonal 1 to n, reflected along (1, ..., 1): dense enough for single precision to be tried.
Model denseWithWholeEigenvalues(int n) {
  Model model{Sparse{n}};
  for (int i = 0; i < n; ++i) {
    const auto reflected = [&](int j) { return 2.0 * (n - 1 - i - j) / n; };
    model.a.add(i, i, i + 1 + reflected(i));
    for (int j = 0; j < i; ++j) model.a.couple(i, j, reflected(j));
  }
  return model;
}

TEST(Ends, AreCountedAgainWhereSinglePrecisionCannotTell) {
  InertiaCounter counter(Fixture(denseWithWholeEigenvalues(700), BackendKind::supernodal).teams, true,
                         MassRank::full);
  EXPECT_EQ(countEnds(counter, {300.5, 400.5}).count(), 100);
  EXPECT_EQ(counter.factorizations(), 2);
  const Slice close = countEnds(counter, {300 + 1e-6, 400 - 1e-6});
  EXPECT_EQ(close.lower.below, 300);
  EXPECT_EQ(close.upper.below, 399);
  EXPECT_GT(counter.factorizations(), 4);
}

TEST_P(Counts, SlicesPartitionAGradedSpectrum) {
  std::vector<double> spectrum(300);
  for (int i = 0; i < 300; ++i) spectrum[i] = std::pow(10.0, i / 40.0);
  InertiaCounter counter(Fixture({diagonal(spectrum)}, GetParam()).teams, triesSupernodal(), MassRank::full);
  int below = 0;
  for (const Slice& slice :
       divide(counter, pullInEnds(counter, countEnds(counter, {-infinity, infinity})), 40)) {
    EXPECT_EQ(slice.lower.below, below);
    EXPECT_EQ(sizeOf(within(spectrum, slice.lower.at, slice.upper.at)), slice.count());
    EXPECT_LE(slice.count(), 56);
    below = slice.upper.below;
  }
  EXPECT_EQ(below, 300);
}

}  // namespace
}  // namespace zolo::test
