// Spectra and entries that span hundreds of decades, and values with thousands of copies.
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

struct Graph {
  Sparse weights;

  [[nodiscard]] Sparse degrees() const {
    Sparse sums{weights.size};
    for (const auto& [at, weight] : weights.entries) sums.add(at.first, at.first, weight);
    return sums;
  }
  [[nodiscard]] Sparse laplacian() const { return degrees() + -1 * weights; }
};

/// A connected core, with outliers that hang on by weights down to 1e-300, alone or in small groups.
Graph withOutliers(Dice& dice) {
  const int core = 10 + dice.below(80), size = core + 1 + dice.below(dice.below(3) == 0 ? 120 : 30);
  const double depth = std::array{300, 300, 30, 14}[dice.below(4)];
  Graph graph{{size}};
  for (int i = 1; i < size; ++i) {
    const double weight = i < core || dice.below(6) == 0 ? 1 : dice.decades(-depth, 0);
    graph.weights.couple(i, weight == 1 ? i - 1 : dice.below(i), weight * dice.uniform(0.1, 1));
    if (i < core) graph.weights.couple(i, dice.below(i), dice.uniform(0.1, 1));
  }
  return graph;
}

void expectValues(const Trial& trial, const std::vector<double>& expected, double accuracy) {
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  const std::vector<double> found = trial.values();
  ASSERT_EQ(found.size(), expected.size());
  for (int k = 0; k < sizeOf(found); ++k) ASSERT_NEAR(found[k], expected[k], accuracy) << k;
}

void checkLowest(const Model& model, std::vector<double> spectrum, Dice& dice) {
  constexpr double rounding = 1e-12, gap = 1e-8;  // of eigenvalues up to 10
  int count = 1 + dice.below(dice.below(2) == 0 ? sizeOf(spectrum) - 1 : 10);
  const auto lowest = [&] { return std::vector(spectrum.begin(), spectrum.begin() + count); };
  SCOPED_TRACE(format("the lowest %d of %d", count, sizeOf(spectrum)));
  expectValues(Trial::asking(model, format("-eps_nev %d -eps_smallest_real", count)), lowest(),
               rounding + 1e-10 * spectrum[count - 1]);
  spectrum.push_back(spectrum.back() + 1);
  while (spectrum[count] - spectrum[count - 1] < gap) ++count;
  expectValues(Trial(model, dice.below(2) == 0 ? 0 : -1e-3, (spectrum[count - 1] + spectrum[count]) / 2),
               lowest(), rounding + 1e-10 * spectrum[count - 1]);
}

void checkGradedLaplacian(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const Model model{withOutliers(dice).laplacian()};
  checkLowest(model, denseSpectrum(model), dice);
}

/// L x = lambda D x has the spectrum of D^-1/2 L D^-1/2.
void checkEigenmap(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const Graph graph = withOutliers(dice);
  std::vector<double> units;
  for (const auto& [at, degree] : graph.degrees().entries) units.push_back(1 / std::sqrt(degree.real()));
  checkLowest({graph.laplacian(), graph.degrees()}, denseSpectrum({inUnits(graph.laplacian(), units)}), dice);
}

/// D T D, for a tridiagonal T that is at times diagonal. Its small eigenvalues are well defined.
void checkGradedMatrix(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const int size = 20 + dice.below(100);
  const double depth = std::array{150, 15, 7}[dice.below(3)], share = dice.below(2) == 0 ? 1 : 0.3;
  std::vector<double> units(size);
  for (double& unit : units) unit = dice.uniform(0, 1) < share ? dice.decades(-depth, 0) : 1;
  units.front() = 1;
  const Model model{inUnits(identity(size) + 0.5 * dice.below(2) * laplacian(size, 1).a, units)};
  checkLowest(model, denseSpectrum(model), dice);
}

TEST(Property, GradedMatricesMatchDenseLapack) { forSeeds(Odds::usual, 12, checkGradedMatrix); }

TEST(Property, GradedLaplaciansMatchDenseLapack) { forSeeds(Odds::usual, 24, checkGradedLaplacian); }

TEST(Property, EigenmapsWithOutliersMatchDenseLapack) { forSeeds(Odds::usual, 16, checkEigenmap); }

TEST(RareGraph, AnIntervalOnTheWayToASelectionAcceptsRounding) {
  checkGradedLaplacian(randomPencil(16000495, Odds::usual));
}

TEST(RareGraph, CountsMoveThroughAClusterThatIsNarrowerThanItsRounding) {
  checkGradedLaplacian(randomPencil(1238, Odds::usual));
}

TEST(RareGraph, AZeroEigenvalueBesideTinyOnes) {
  for (const int seed : {5058, 5197, 7021, 9007, 9285}) checkGradedLaplacian(randomPencil(seed, Odds::usual));
}

TEST(Graded, AStiffnessMayStandForTheMass) {
  const Model cantilever = beam(512, true), inverted{*cantilever.b, cantilever.a};
  const std::vector<double> modes = beamSpectrum(true, 3);
  for (const auto& [request, count] : {std::pair("-eps_interval 0.01,1", 1),
                                       {"-eps_interval 1e-4,inf", 3},
                                       {"-eps_nev 2 -eps_largest_real", 2}}) {
    const Trial trial = Trial::asking(inverted, request);
    ASSERT_EQ(trial.attempt(), "") << request;
    std::vector<double> found = trial.values();
    std::sort(found.rbegin(), found.rend());
    ASSERT_EQ(sizeOf(found), count) << request;
    for (int k = 0; k < count; ++k) EXPECT_NEAR(found[k] * modes[k], 1, 1e-5) << request;
  }
}

TEST(Graded, ATinyMassIsStillAMass) {
  const Model plate = elements(6, 7);
  std::vector<double> spectrum = boxSpectrum(6, 7, true);
  for (const double mass : {1e-50, 1e-150}) {
    const Model model{blockDiagonal(plate.a, identity(3)), blockDiagonal(*plate.b, identity(3, mass))};
    Trial::asking(model, "-eps_nev 4 -eps_smallest_real")
        .expectSolves({spectrum.begin(), spectrum.begin() + 4});
    Trial(model, 0, 1).expectSolves(within(spectrum, 0, 1));
    expectValues(Trial(model, 0.5 / mass, 2 / mass), {1 / mass, 1 / mass, 1 / mass}, 1e-12 / mass);
  }
}

/// The Laplacian of a star has the eigenvalues 0, 1 for all but one of its leaves, and their number plus one.
Graph star(int leaves) {
  Graph graph{{leaves + 1}};
  for (int i = 1; i <= leaves; ++i) graph.weights.couple(0, i, 1);
  return graph;
}

// With delayed pivots, each of these would take hours.
TEST(ManyCopies, AreCutAtAnEndAndAroundATarget) {
  constexpr int leaves = 30000;
  const Model model{star(leaves).laplacian()};
  expectValues(Trial::asking(model, "-eps_nev 4 -eps_smallest_real"), {0, 1, 1, 1}, 1e-10);
  const Trial lowest = Trial::asking(model, "-eps_nev 4 -eps_smallest_real -eps_zolo_certificate inertia");
  expectValues(lowest, {0, 1, 1, 1}, 1e-10);
  EXPECT_EQ(lowest.report().copiesLeft, leaves - 4);
  for (const char* target : {"1", "0.999", "3"})
    expectValues(Trial::asking(model, format("-eps_nev 2 -eps_target %s", target)), {1, 1}, 1e-10);
  expectValues(Trial::asking({star(leaves).weights}, "-eps_nev 1 -eps_target 0.01"), {0}, 1e-10);
}

TEST(ManyCopies, HideNoValueJustBeforeThem) {
  for (const double distance : {1e-9, 1e-8, 1e-7, 1e-6, 1e-5}) {
    const Model model{blockDiagonal(star(300).laplacian(), identity(1, 1 - distance))};
    expectValues(Trial::asking(model, "-eps_nev 3 -eps_smallest_real"), {0, 1 - distance, 1}, 1e-10);
  }
}

}  // namespace
}  // namespace zolo::test
