// Random selections, definite pencils and fourth-order pencils against their known spectra.
#include "support/machines.h"
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

struct Asked {
  std::string options;
  int count;
  std::function<double(double)> key;
};

/// Targets lie on an eigenvalue, between two, or far outside. The counts are mostly small, and at times too
/// large.
Asked randomRequest(Dice& dice, const std::vector<double>& spectrum, double unit) {
  const int n = sizeOf(spectrum), count = 1 + dice.below(dice.below(4) == 0 ? n + 3 : std::min(n, 24));
  const std::string nev = format("-eps_nev %d ", count);
  switch (dice.below(8)) {
    case 0: return {nev + "-eps_smallest_real ", count, [](double x) { return x; }};
    case 1: return {nev + "-eps_largest_real ", count, [](double x) { return -x; }};
    case 2: return {nev + "-eps_largest_magnitude ", count, [](double x) { return -std::abs(x); }};
    case 3: return {nev + "-eps_smallest_magnitude ", count, [](double x) { return std::abs(x); }};
    default: break;
  }
  const int kind = dice.below(5);
  const double target = kind < 2   ? spectrum[dice.below(n)]
                        : kind < 4 ? dice.uniform(-1, 1)
                                   : dice.uniform(-1, 1) * std::pow(10.0, dice.below(5));
  return {nev + format("-eps_target %.17g -eps_target_magnitude ", target * unit), count,
          [=](double x) { return std::abs(x - target); }};
}

/// Half of the trials keep just the options that leave the choice of the operator to the solver.
std::string optionsOf(const RandomPencil& sample, Dice& dice) {
  std::string options = sample.options;
  if (const auto at = options.find("-eps_ncv"); at != std::string::npos)
    options.erase(at, options.find('-', at + 1) - at);
  return dice.below(2) == 0
             ? options
             : options + "-eps_zolo_extraction krylov -eps_zolo_order 0 -eps_zolo_partitions 0 ";
}

/// `accuracy` gives the error that is allowed at a value.
void expectSelects(const Trial& trial, const Asked& asked, std::vector<double> spectrum, double unit,
                   const std::function<double(double)>& accuracy) {
  SCOPED_TRACE(asked.options);
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  std::stable_sort(spectrum.begin(), spectrum.end(),
                   [&](double x, double y) { return asked.key(x) < asked.key(y); });
  const std::vector<double> found = trial.values();
  ASSERT_EQ(sizeOf(found), std::min(asked.count, sizeOf(spectrum)));
  for (int k = 0; k < sizeOf(found); ++k)
    ASSERT_NEAR(asked.key(found[k] / unit), asked.key(spectrum[k]), accuracy(spectrum[k])) << k;
}

void checkSelection(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const std::vector<double>& spectrum = sample.byLapack.value_or(sample.spectrum);
  const Asked asked = randomRequest(dice, spectrum, sample.unit);
  expectSelects(Trial::asking(sample.model, optionsOf(sample, dice) + asked.options), asked, spectrum,
                sample.unit, [&](double) { return accuracyOf(sample); });
}

/// The preconditioners in turn. Every other pencil is moved to the right of zero, where a factor can serve
/// it.
void checkEnd(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);
  Dice dice(sample.seed);
  const int route = dice.below(4);
  const MachineScope rates(route == 0 ? favouringSingleFactors() : favouringPolynomials());
  std::vector<double> spectrum = *sample.byLapack;
  const double shift = route == 0 || dice.below(2) == 0 ? dice.decades(-3, 0) - spectrum.front() : 0;
  for (double& value : spectrum) value += shift;
  const Model model{
      sample.model.a + shift * sample.unit * sample.model.b.value_or(identity(sample.model.a.size)),
      sample.model.b};
  const int count = 1 + dice.below(12), order = dice.below(route == 0 ? 2 : 4);
  const Asked asked{
      format("-eps_nev %d -eps_%s ", count,
             std::array{"smallest_real", shift != 0 ? "target 0 -eps_target_magnitude" : "smallest_real",
                        "largest_real", "largest_magnitude"}[order]),
      count, [=](double x) { return order < 2    ? x
                                    : order == 2 ? -x
                                                 : -std::abs(x); }};
  const Trial trial = Trial::asking(
      model, format("-eps_tol %g ", std::max(sample.tolerance, 1e-12)) + asked.options +
                 (route == 1 && shift != 0 ? "-eps_zolo_solver ksp -eps_zolo_st_pc_type redundant" : ""));
  expectSelects(trial, asked, spectrum, sample.unit,
                [&](double) { return accuracyOf(sample) * (1 + std::abs(shift)); });
  const Stage first = trial.report().route.at(0);
  EXPECT_TRUE(first.extraction == ExtractionKind::lobpcg ||
              (order == 3 && first.op == OperatorKind::product));
}

/// Fixed unknowns that are left in the matrices, as ones, without mass or as penalties.
void checkBoundaryRows(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);
  Dice dice(sample.seed);
  const int rows = 1 + dice.below(40), kind = dice.below(4);
  const double stiffness = kind == 3 ? std::pow(10.0, 4 + dice.below(33)) : 0.25, mass = kind == 1   ? 0
                                                                                         : kind == 2 ? 1e-308
                                                                                                     : 1;
  const Model model{
      blockDiagonal(sample.model.a, identity(rows, stiffness * sample.unit)),
      blockDiagonal(sample.model.b.value_or(identity(sample.model.a.size)), identity(rows, mass))};
  std::vector<double> spectrum = *sample.byLapack;
  if (mass == 1) spectrum.insert(spectrum.end(), rows, stiffness);
  const Asked asked = randomRequest(dice, *sample.byLapack, sample.unit);
  expectSelects(Trial::asking(model, optionsOf(sample, dice) + asked.options), asked, spectrum, sample.unit,
                [&](double x) { return accuracyOf(sample) * std::max(1.0, std::abs(x)); });
}

/// A has both signs, and no value of the inverse is nearly infinite.
bool suitsBuckling(const std::vector<double>& planted) {
  return planted.front() < 0 && planted.back() > 0 &&
         std::none_of(planted.begin(), planted.end(), [](double x) { return x != 0 && std::abs(x) < 1e-4; });
}

/// With B definite and A not, (B + pole A, A) is a buckling problem for pole + 1 / lambda.
void checkBuckling(const RandomPencil& drawn) {
  RandomPencil sample = withDefiniteMass(drawn);
  while (!suitsBuckling(sample.spectrum)) sample = withDefiniteMass(successorOf(sample));
  const std::vector<double>& planted = sample.spectrum;
  Dice dice(sample.seed);
  const double pole = dice.below(2) == 0 ? 0 : dice.uniform(-20, 20), sign = dice.below(4) == 0 ? -1 : 1;
  const Sparse a = 1 / sample.unit * sample.model.a;
  const Model model{sign * (sample.model.b.value_or(identity(a.size)) + pole * a), sign * a};
  std::vector<double> spectrum;
  for (const double value : planted) {
    if (value != 0) spectrum.push_back(pole + 1 / value);
  }
  std::sort(spectrum.begin(), spectrum.end());
  const auto accuracy = [&](double x) { return 1e-9 * (1 + std::abs(pole)) * (1 + squared(x - pole)); };
  const Asked asked = randomRequest(dice, spectrum, 1);
  expectSelects(Trial::asking(model, "-eps_gen_indefinite " + asked.options), asked, spectrum, 1, accuracy);

  const double low = pole + dice.uniform(-10, 5), high = low + dice.uniform(0, 15);
  // Just before a first load, A - target B is hardly definite.
  const double first = dice.below(2) == 0 ? planted.front() : planted.back(),
               target = pole + (1 - std::pow(10.0, -dice.uniform(5, 17))) / first;
  const Asked edge{format("-eps_nev %d -eps_target %.17g ", asked.count, target), asked.count,
                   [=](double x) { return std::abs(x - target); }};
  expectSelects(Trial::asking(model, "-eps_gen_indefinite " + edge.options), edge, spectrum, 1, accuracy);

  spectrum.erase(
      std::remove_if(spectrum.begin(), spectrum.end(), [&](double x) { return x < low || x > high; }),
      spectrum.end());
  const Asked interval{format("-eps_interval %.17g,%.17g ", low, high), sizeOf(spectrum),
                       [](double x) { return x; }};
  expectSelects(Trial::asking(model, "-eps_gen_indefinite " + interval.options), interval, spectrum, 1,
                accuracy);
}

/// The wanted eigenvalues are down to 1e-15 of the largest, and nothing from outside the interval may come
/// back.
void checkBeam(const RandomPencil& sample) {
  Dice dice(sample.seed);
  const bool clamped = dice.below(2) == 0;
  const int elements = 256 << dice.below(5), first = dice.below(5), end = first + dice.below(4);
  const std::vector<double> spectrum = beamSpectrum(clamped, 10);
  const double error =
      4 * epsilon * std::pow(elements, 4) + 1e-3;  // a tenth of the rounding of the stiffness
  const auto before = [&](int k) {
    return k == 0 || spectrum[k] == 0
               ? 0
               : spectrum[k - 1] + dice.uniform(0.1, 0.9) * (spectrum[k] - spectrum[k - 1]);
  };
  const double a = before(first), b = std::max(before(end), a + 5);
  const std::vector<double> inside = within(spectrum, a, b);
  const Model model = beam(elements, clamped);
  const std::string options = dice.below(4) == 0 ? "-eps_zolo_extraction filter " : "";
  SCOPED_TRACE(format("%d elements, %s", elements, clamped ? "clamped" : "free"));

  const Asked interval{format("-eps_interval %.17g,%.17g ", a, b) + options, sizeOf(inside),
                       [](double x) { return x; }};
  const Trial trial = Trial::asking(model, interval.options);
  expectSelects(trial, interval, inside, 1, [&](double x) { return error + 1e-6 * x; });
  PetscInt count = -1;
  call(EPSZoloCount(trial.eps(), a, b, &count));
  EXPECT_EQ(count, sizeOf(inside));

  const Asked nearest{format("-eps_nev %d -eps_target %.17g ", end - first + 1, a), end - first + 1,
                      [=](double x) { return std::abs(x - a); }};
  expectSelects(Trial::asking(model, nearest.options), nearest, spectrum, 1,
                [&](double x) { return error + 1e-6 * x; });
}

/// A preconditioner gets the lowest modes of a definite pencil, and a polynomial any end.
void checkForcedSelection(const RandomPencil& drawn, EPSZoloOperator forced) {
  const bool needsMass = forced != EPS_ZOLO_OPERATOR_POLES && forced != EPS_ZOLO_OPERATOR_REAL_POLE;
  const RandomPencil sample = needsMass ? withDefiniteMass(drawn) : drawn;
  Dice dice(sample.seed);
  std::vector<double> spectrum = sample.byLapack.value_or(sample.spectrum);
  Model model = sample.model;
  Asked asked = randomRequest(dice, spectrum, sample.unit);
  const bool factor = forced == EPS_ZOLO_OPERATOR_PRECONDITIONER;
  const auto suits = [&] {
    const auto has = [&](const char* word) { return asked.options.find(word) != std::string::npos; };
    return has("smallest_real") || (!factor && has("largest"));
  };
  while ((factor || forced == EPS_ZOLO_OPERATOR_POLYNOMIAL) && !suits())
    asked = randomRequest(dice, spectrum, sample.unit);
  const double shift = factor ? dice.decades(-3, 0) - spectrum.front() : 0;
  for (double& value : spectrum) value += shift;
  if (factor) model.a = model.a + shift * sample.unit * model.b.value_or(identity(model.a.size));

  const Trial trial = Trial::asking(
      model, format("-eps_tol %g -eps_zolo_operator %s ", sample.tolerance, EPSZoloOperators[forced]) +
                 asked.options);
  expectSelects(trial, asked, spectrum, sample.unit,
                [&](double) { return accuracyOf(sample) * (1 + std::abs(shift)); });
  // Pole pairs need an interval, which a selection that lies within one cluster does not have.
  const Stage& first = trial.report().route.at(0);
  EXPECT_TRUE(forced == EPS_ZOLO_OPERATOR_POLES ? first.extraction == ExtractionKind::krylov
                                                : obeys(first, forced))
      << first.op;
}

TEST(Property, SelectionsMatchWithEachForcedOperator) {
  for (const EPSZoloOperator forced :
       {EPS_ZOLO_OPERATOR_POLES, EPS_ZOLO_OPERATOR_REAL_POLE, EPS_ZOLO_OPERATOR_POLYNOMIAL,
        EPS_ZOLO_OPERATOR_PRECONDITIONER, EPS_ZOLO_OPERATOR_DENSE}) {
    SCOPED_TRACE(EPSZoloOperators[forced]);
    for (const Odds odds : {Odds::usual, Odds::harsh})
      forSeeds(odds, 12, [&](const RandomPencil& sample) { checkForcedSelection(sample, forced); });
  }
}

TEST(Property, SelectionsMatchDenseLapack) { forSeeds(Odds::usual, 120, checkSelection); }

TEST(Property, HarshSelectionsMatchDenseLapack) { forSeeds(Odds::harsh, 40, checkSelection); }

TEST(Property, EndsMatchDenseLapack) { forSeeds(Odds::usual, 60, checkEnd); }

TEST(Property, HarshEndsMatchDenseLapack) { forSeeds(Odds::harsh, 20, checkEnd); }

TEST(Property, SelectionsBesideBoundaryRows) { forSeeds(Odds::usual, 40, checkBoundaryRows); }

TEST(Property, BucklingPencilsMatchTheirPlantedSpectra) { forSeeds(Odds::usual, 40, checkBuckling); }

TEST(Property, FineBeamsKeepOutWhatLiesOutside) { forSeeds(Odds::usual, 8, checkBeam); }

/// Its eigenvalue, 12.4, is little more than twice the rounding of the stiffness.
TEST(RareBeam, TheLowestModeOfAFineCantileverIsNoRigidBodyMode) {
  const Model cantilever = beam(4096, true);
  for (const auto& [a, b] : {std::pair(0.0, 5.0), {-1.0, 1.0}, {-100.0, 0.0}}) {
    const Trial trial(cantilever, a, b);
    trial.expectSolves({});
    PetscInt count = -1;
    call(EPSZoloCount(trial.eps(), a, b, &count));
    EXPECT_EQ(count, 0);
  }
}

TEST(RareBeam, RigidBodyModesSurviveErrorsInTheLastDigits) {
  for (const double error : {-4 * epsilon, 4 * epsilon}) {
    Model model = beam(256, false);
    for (int i = 0; i < model.a.size; ++i) model.a.entries[{i, i}] *= 1 + error;
    for (const auto& [a, b] : {std::pair(0.0, 1e-9), {-1e-9, 1e-9}, {-1.0, 0.0}, {0.0, 10.0}}) {
      SCOPED_TRACE(format("an error of %g, on [%g, %g]", error, a, b));
      const Trial trial(model, a, b);
      ASSERT_EQ(trial.attempt(), "");
      EXPECT_EQ(trial.values().size(), 2);
      PetscInt count = -1;
      call(EPSZoloCount(trial.eps(), a, b, &count));
      EXPECT_EQ(count, 2);
    }
  }
}

TEST(RareSelection, AClusterAtAnEndFillsTheBlock) {
  for (const int seed : {9000173, 9000666}) checkEnd(randomPencil(seed, Odds::harsh));
}

TEST(RareSelection, NullVectorsOfTheMassPassForHugeEigenvalues) {
  for (const int seed : {30578, 31195, 31478, 31562, 6100360})
    checkSelection(randomPencil(seed, Odds::harsh));
}

TEST(RareSelection, ValuesBesideASingularMassKeepTheirDigits) {
  for (const int seed : {7202609, 9401243}) checkSelection(randomPencil(seed, Odds::usual));
  checkSelection(randomPencil(14000027, Odds::harsh));
}

TEST(RareSelection, PartsInTheNullSpaceOfTheMassNeitherStallNorOverflow) {
  checkSelection(randomPencil(9402314, Odds::usual));
  for (const int seed : {7200614, 9201295}) checkSelection(randomPencil(seed, Odds::harsh));
}

TEST(RareSelection, GuessesForAnIntervalLieInTheNullSpace) {
  checkSelection(randomPencil(5200012, Odds::harsh));
}

TEST(RareSelection, ABucklingLoadIsSmallerThanItsDistanceFromThePole) {
  checkBuckling(randomPencil(6100569, Odds::usual));
}

TEST(RareSelection, TheTargetIsTheFirstBucklingLoad) {
  for (const int seed : {8102380, 8102667, 9600098}) checkBuckling(randomPencil(seed, Odds::usual));
}

TEST(RareSelection, AFarShiftIsLeftBeforeRoundingIsBlamed) {
  for (const int seed : {6100308, 9200964}) checkSelection(randomPencil(seed, Odds::usual));
}

TEST(RareSelection, TheTargetIsALockedEigenvalue) {
  for (const int seed : {1050, 10460, 10479}) checkSelection(randomPencil(seed, Odds::usual));
}

TEST(RareSelection, ResidualsNearRounding) {
  for (const int seed : {30051, 30137, 31675, 32712}) checkSelection(randomPencil(seed, Odds::harsh));
}

TEST(RareSelection, MostRowsArePenaltiesOrAClusterIsCut) {
  for (const int seed : {20341, 20499, 20530, 21252}) checkBoundaryRows(randomPencil(seed, Odds::usual));
}

}  // namespace
}  // namespace zolo::test
