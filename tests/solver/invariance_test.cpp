// Changes of a pencil that must not change its answer. Each changed pencil is asked for an interval, and for
// the selection that equals it.
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// Eigenvalues in the sample's unit, and an interval whose ends are clear of them.
struct Case {
  Model model;
  double unit, a, b;
  std::vector<double> spectrum;
  std::string options;
};

Sparse massOf(const Model& model) { return model.b.value_or(identity(model.a.size)); }

/// Moves an end that is on an eigenvalue, or nearly, since the changes round the entries.
double clearOf(const std::vector<double>& spectrum, double end, double side) {
  constexpr double clearance = 1e-8;
  while (
      std::any_of(spectrum.begin(), spectrum.end(), [&](double x) { return std::abs(x - end) < clearance; }))
    end += side * clearance;
  return end;
}

Case caseOf(const RandomPencil& sample) {
  return {sample.model,    sample.unit,   std::clamp(sample.a, -1.5, 1.4), std::clamp(sample.b, -1.4, 1.5),
          sample.spectrum, sample.options};
}

/// `valueOf` turns an eigenvalue of the original into one of the model, with a slope of about `unit`.
void expectSame(const Case& original, const Model& model, const std::function<double(double)>& valueOf,
                double unit) {
  const double a = clearOf(original.spectrum, original.a, -1), b = clearOf(original.spectrum, original.b, 1);
  std::vector<double> expected;
  for (const double value : original.spectrum) {
    if (a < value && value < b) expected.push_back(valueOf(value));
  }
  std::sort(expected.begin(), expected.end());
  const double low = std::min(valueOf(a), valueOf(b)), high = std::max(valueOf(a), valueOf(b));
  for (const std::string& request :
       {format("-eps_interval %.17g,%.17g", low, high),
        format("-eps_nev %d -eps_target %.17g", sizeOf(expected), (low + high) / 2)}) {
    SCOPED_TRACE(request);
    ASSERT_FALSE(expected.empty()) << "an empty list would show nothing";
    const Trial trial = Trial::asking(model, original.options + request);
    ASSERT_EQ(trial.attempt(), "");
    ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
    trial.expectSoundPairs();
    std::vector<double> found = trial.values();
    std::sort(found.begin(), found.end());
    ASSERT_EQ(found.size(), expected.size());
    const double accuracy = 1e-10 * std::max({unit, -expected.front(), expected.back()});
    for (int k = 0; k < sizeOf(found); ++k) ASSERT_NEAR(found[k], expected[k], accuracy) << k;
  }
}

void expectSame(const Case& original, const Model& model, double factor = 1) {
  const double unit = factor * original.unit;
  expectSame(
      original, model, [&](double value) { return unit * value; }, unit);
}

/// The entries span 300 decades, somewhere between 1e-250 and 1e250.
void checkCongruence(const RandomPencil& sample) {
  Dice dice(sample.seed);
  std::vector<double> units(sample.model.a.size);
  const double overall = dice.decades(-50, 50);
  for (double& unit : units) unit = overall * dice.decades(-75, 75);
  expectSame(caseOf(sample), {inUnits(sample.model.a, units), inUnits(massOf(sample.model), units)});
}

void checkPermutation(const RandomPencil& sample) {
  Dice dice(sample.seed);
  std::vector<int> place(sample.model.a.size);
  std::iota(place.begin(), place.end(), 0);
  for (int i = 1; i < sizeOf(place); ++i) std::swap(place[i], place[dice.below(i + 1)]);
  const auto permuted = [&](const Sparse& matrix) {
    Sparse result{matrix.size};
    for (const auto& [at, value] : matrix.entries) result.add(place[at.first], place[at.second], value);
    return result;
  };
  const Model& model = sample.model;
  expectSame(caseOf(sample), {permuted(model.a), model.b ? std::optional(permuted(*model.b)) : std::nullopt});
}

void checkShift(const RandomPencil& sample) {
  const double shift = Dice(sample.seed).uniform(-10, 10), unit = sample.unit;
  expectSame(
      caseOf(sample), {sample.model.a + shift * unit * massOf(sample.model), sample.model.b},
      [&](double value) { return unit * (value + shift); }, unit);
}

void checkScaling(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const double c = dice.decades(-60, 60), d = dice.below(4) == 0 ? 1 : dice.decades(-60, 60);
  expectSame(caseOf(sample), {c * sample.model.a, d * massOf(sample.model)}, c / d);
}

/// A is first shifted to be definite, and at times ill-conditioned.
void checkInversion(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);
  const double gap = Dice(sample.seed).decades(-3, 0), pole = sample.spectrum.front() - gap,
               unit = sample.unit;
  Case original = caseOf(sample);
  original.a = std::max(original.a, pole + gap / 2);
  original.b = std::max(original.b, original.a + gap / 4);
  const Sparse mass = massOf(sample.model);
  expectSame(
      original, {mass, sample.model.a + -pole * unit * mass},
      [&](double value) { return 1 / (unit * (value - pole)); }, 1 / (unit * gap));
}

void checkDirectSum(const RandomPencil& sample) {
  const RandomPencil other = randomPencil(sample.seed + 20000003, sample.odds);
  Case both = caseOf(sample);
  both.spectrum.insert(both.spectrum.end(), other.spectrum.begin(), other.spectrum.end());
  expectSame(both, {blockDiagonal(sample.model.a, sample.unit / other.unit * other.model.a),
                    blockDiagonal(massOf(sample.model), massOf(other.model))});
}

TEST(PropertyOfInvariance, UnderADiagonalCongruence) { forSeeds(Odds::usual, 24, checkCongruence); }

TEST(PropertyOfInvariance, UnderAPermutation) { forSeeds(Odds::usual, 8, checkPermutation); }

TEST(PropertyOfInvariance, UnderAShift) { forSeeds(Odds::usual, 8, checkShift); }

TEST(PropertyOfInvariance, UnderFactorsOfBothMatrices) { forSeeds(Odds::usual, 16, checkScaling); }

TEST(PropertyOfInvariance, UnderAnExchangeOfTheMatrices) { forSeeds(Odds::usual, 16, checkInversion); }

TEST(PropertyOfInvariance, UnderADirectSum) { forSeeds(Odds::usual, 8, checkDirectSum); }

TEST(RareInvariance, DivideAndConquerFailsOnAProjectedCluster) {
  checkInversion(randomPencil(16000885, Odds::usual));
}

}  // namespace
}  // namespace zolo::test
