// Random pencils with planted difficulties.
#include "dense/random.h"

#include "petsc/tall.h"
#include "support/machines.h"
#include "support/random_pencil.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

std::string listOf(const std::vector<double>& values, double unit) {
  std::string text;
  for (const double value : values) text += format("%.6g ", value / unit);
  return text;
}

void expectPlanted(const Trial& trial, const RandomPencil& sample) {
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();

  // Eigenvalues on an end are inside; those a hair beyond it may go either way.
  const std::vector<double>& planted = sample.spectrum;
  const auto below = [&](double x) {
    return std::lower_bound(planted.begin(), planted.end(), x) - planted.begin();
  };
  const std::vector<double> found = trial.values();
  const std::vector<double>& reference = sample.byLapack.value_or(planted);
  constexpr double hair = 2e-12;
  bool matches = false;
  for (auto first = below(sample.a - hair); first <= below(sample.a); ++first) {
    const auto end = first + sizeOf(found);
    if (end < below(std::nextafter(sample.b, infinity)) || end > below(sample.b + hair)) continue;
    matches =
        matches || std::equal(found.begin(), found.end(), reference.begin() + first, [&](double x, double y) {
          return std::abs(x / sample.unit - y) <= accuracyOf(sample);
        });
  }
  EXPECT_TRUE(matches) << found.size() << " eigenvalues found, " << within(planted, sample.a, sample.b).size()
                       << " planted: " << listOf(found, sample.unit) << " of " << listOf(planted, 1);
  PetscInt counted = -1;
  if (sample.options.find("ksp") != std::string::npos) return;
  call(EPSZoloCount(trial.eps(), sample.a * sample.unit, sample.b * sample.unit, &counted));
  EXPECT_GE(counted, below(std::nextafter(sample.b, infinity)) - below(sample.a));
  EXPECT_LE(counted, below(sample.b + hair) - below(sample.a - hair));
}

void check(const RandomPencil& sample) {
  const Trial trial(sample.model, sample.a * sample.unit, sample.b * sample.unit, sample.options);
  expectPlanted(trial, sample);
  if (!sample.startingError || trial.reason() != EPS_CONVERGED_TOL) return;

  SCOPED_TRACE(format("from vectors with errors of %.1e", *sample.startingError));
  const Dense vectors = trial.vectors(), noise(vectors.rows, vectors.cols);
  RandomColumns().fill(noise, Layout::rowsOf(trial.matrixA()).mine().begin);
  for (int j = 0; j < vectors.cols; ++j) {
    for (int i = 0; i < vectors.rows; ++i) vectors(i, j) *= 1.0 + *sample.startingError * noise(i, j);
  }
  trial.setSpace(EPSSetInitialSpace, vectors);
  expectPlanted(trial, sample);
}

/// Asks for as many eigenvalues as the interval holds, around one of its ends.
void checkNearest(const RandomPencil& sample) {
  const int count = std::max(sizeOf(within(sample.spectrum, sample.a, sample.b)), 1);
  const double target = std::clamp(sample.b, -1.5, 1.5);
  Trial trial(sample.options + format("-eps_nev %d -eps_ncv %d -eps_target %.17g -eps_target_magnitude",
                                      count, 2 * count + 40, target * sample.unit));
  trial.setPencil(sample.model);
  call(EPSSetFromOptions(trial.eps()));
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();

  std::vector<double> distances = sample.spectrum;
  for (double& value : distances) value = std::abs(value - target);
  std::sort(distances.begin(), distances.end());
  const std::vector<double> found = trial.values();
  ASSERT_EQ(sizeOf(found), count);
  ASSERT_LE(found.size(), distances.size());
  for (int k = 0; k < sizeOf(found); ++k) {
    ASSERT_NEAR(std::abs(found[k] / sample.unit - target), distances[k], accuracyOf(sample)) << k;
  }
}

/// Asks for the eigenvalues of the interval by their numbers.
void checkNumbered(const RandomPencil& sample) {
  const std::vector<double>& planted = sample.spectrum;
  const auto below = [&](double x) {
    return static_cast<int>(std::lower_bound(planted.begin(), planted.end(), x) - planted.begin());
  };
  const int first = std::min(below(sample.a), sizeOf(planted) - 1),
            last = std::max(below(sample.b) - 1, first);
  const Trial trial =
      Trial::asking(sample.model, sample.options + format("-eps_zolo_indices %d,%d", first + 1, last + 1));
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  const std::vector<double> found = trial.values();
  ASSERT_EQ(sizeOf(found), last - first + 1);
  for (int k = 0; k < sizeOf(found); ++k)
    ASSERT_NEAR(found[k] / sample.unit, planted[first + k], accuracyOf(sample)) << k;
}

/// Adds stiff modes at both ends of the spectrum, and asks for all of it.
void checkWithPenalties(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);  // they might lie beyond the horizon of a singular B
  const double penalty = std::pow(10.0, 3 + sample.model.a.size % 23);
  Model model = sample.model;
  model.a = blockDiagonal(model.a, sample.unit * penalty * diagonal({-1, 1, 1, 2}));
  if (model.b) model.b = blockDiagonal(*model.b, identity(4));
  std::vector<double> expected = *sample.byLapack;
  expected.insert(expected.begin(), -penalty);
  expected.insert(expected.end(), {penalty, penalty, 2 * penalty});

  const Trial trial(model, -infinity, infinity, sample.options);
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.reason(), EPS_CONVERGED_TOL);
  trial.expectSoundPairs();
  const std::vector<double> found = trial.values();
  ASSERT_EQ(found.size(), expected.size());
  for (int k = 0; k < sizeOf(found); ++k) {
    // Values below the rounding of the largest are promised only as a cluster. They are still far sharper.
    const double scale = std::abs(expected[k]) < epsilon * penalty ? widestScaleRatio : 1;
    ASSERT_NEAR(found[k] / sample.unit, expected[k],
                accuracyOf(sample) * std::max(std::abs(expected[k]), scale))
        << k;
  }
}

/// The distance from the planted eigenvalues inside to those outside, or 1 if that is less.
double separationOf(const RandomPencil& sample) {
  const std::vector<double> inside = within(sample.spectrum, sample.a, sample.b);
  double separation = 1;
  for (const double value : sample.spectrum) {
    const double distance = inside.empty() ? 0 : std::max(inside.front() - value, value - inside.back());
    if (distance > 0) separation = std::min(separation, distance);
  }
  return separation;
}

void checkProjector(const RandomPencil& drawn) {
  const RandomPencil sample = withDefiniteMass(drawn);  // it is promised for a definite B
  const Trial trial(sample.model, sample.a * sample.unit, sample.b * sample.unit, sample.options);
  OwnedMat projector;
  call(EPSZoloCreateProjector(trial.eps(), projector.out()));
  const Trial exact(sample.model, sample.a * sample.unit, sample.b * sample.unit, "-eps_tol 1e-15");
  ASSERT_EQ(exact.attempt(), "");

  const Layout layout = Layout::rowsOf(projector);
  const OwnedMat mass = assemble(sample.model.b ? *sample.model.b : identity(sample.model.a.size));
  const Dense x = layout.allocate(1), weighted = layout.allocate(1), y = layout.allocate(1),
              vectors = exact.vectors();
  const auto lengthOf = [&](Block z) {
    multiply(mass, z, weighted);
    return std::sqrt(std::abs(innerProducts(layout.comm(), z, weighted)(0, 0)));
  };
  RandomColumns().fill(x, layout.mine().begin);
  std::string error;
  forEachColumn(projector, x, y,
                [&](Vec from, Vec to) { error = errorOf([&] { return MatMult(projector, from, to); }); });
  const bool orderTooLow =
      sample.options.find("-eps_zolo_order") != std::string::npos && separationOf(sample) < 1e-6;
  if (orderTooLow && error.find("raise -eps_zolo_order") != std::string::npos) {
    RandomPencil cured = sample;
    cured.options = format("-eps_tol %g", sample.tolerance);
    return checkProjector(cured);
  }
  ASSERT_EQ(error, "");
  const double length = lengthOf(x);
  combine(-1, vectors, innerProducts(layout.comm(), vectors, weighted), 1, y);
  // Both sides have backward errors of about 1e-13, which turn the subspace by that over the separation.
  EXPECT_LE(lengthOf(y) / length, accuracyOf(sample) + 1e-13 / separationOf(sample));
}

constexpr double beyondPlanted = 2;

RandomPencil withFiniteEnds(RandomPencil sample) {
  sample.a = std::max(sample.a, -beyondPlanted);
  sample.b = std::min(sample.b, beyondPlanted);
  return sample;
}

void checkWithoutInertia(const RandomPencil& sample) {
  RandomPencil bounded = withFiniteEnds(withDefiniteMass(sample));
  bounded.options += "-eps_zolo_partitions 1 -eps_zolo_solver ksp -eps_zolo_st_pc_type redundant";
  check(bounded);
}

/// A first pass takes its short cuts only where the pencil is much larger than the basis.
void checkWithRoom(const RandomPencil& sample) {
  const Sparse beyond = laplacian(25, 26).a + identity(25 * 26, 1.1 * beyondPlanted);
  RandomPencil padded = withFiniteEnds(sample);
  padded.model.a = blockDiagonal(sample.model.a, sample.unit * beyond);
  if (sample.model.b) padded.model.b = blockDiagonal(*sample.model.b, identity(beyond.size));
  check(padded);
}

void checkWithRealPole(const RandomPencil& sample) {
  const MachineScope model(favouringRealPoles());
  sample.seed % 4 == 0 ? checkWithRoom(sample) : check(sample);
}

void checkInPartitions(const RandomPencil& sample) {
  RandomPencil shared = sample;
  shared.options += format("-eps_zolo_partitions %d ", Comm(PETSC_COMM_WORLD).size());
  check(shared);
}

/// A real pole leaves a cluster to pole pairs, and then says so.
void checkForced(const RandomPencil& drawn, EPSZoloOperator forced) {
  const RandomPencil sample = forced == EPS_ZOLO_OPERATOR_POLES ? drawn : withDefiniteMass(drawn);
  const MachineScope model(forced == EPS_ZOLO_OPERATOR_POLES ? favouringRealPoles() : machine());
  const Trial trial(sample.model, sample.a * sample.unit, sample.b * sample.unit,
                    format("-eps_tol %g -eps_zolo_operator %s", sample.tolerance, EPSZoloOperators[forced]));
  expectPlanted(trial, sample);
  const Route& route = trial.report().route;
  const bool obeyed =
      std::any_of(route.begin(), route.end(), [&](const Stage& s) { return obeys(s, forced); });
  EXPECT_TRUE(
      obeyed || trial.report().count == 0 ||
      (forced == EPS_ZOLO_OPERATOR_REAL_POLE && trial.view().find("could not serve") != std::string::npos));
}

TEST(Property, IntervalsMatchWithEachForcedOperator) {
  for (const EPSZoloOperator forced :
       {EPS_ZOLO_OPERATOR_POLES, EPS_ZOLO_OPERATOR_REAL_POLE, EPS_ZOLO_OPERATOR_DENSE}) {
    SCOPED_TRACE(EPSZoloOperators[forced]);
    for (const Odds odds : {Odds::usual, Odds::harsh})
      forSeeds(odds, 12, [&](const RandomPencil& sample) { checkForced(sample, forced); });
  }
}

TEST(Property, PolynomialsMatchDenseLapack) {
  for (const Odds odds : {Odds::usual, Odds::harsh})
    forSeeds(odds, 12, [](const RandomPencil& sample) { checkForced(sample, EPS_ZOLO_OPERATOR_POLYNOMIAL); });
}

/// The filter declines where errors reach its gap, as in a very narrow interval. That must be an error, and
/// rare.
TEST(Property, TheFilterAloneMatchesDenseLapack) {
  int samples = 0, declined = 0;
  const auto examine = [&](const RandomPencil& drawn) {
    RandomPencil sample = withDefiniteMass(drawn);
    std::tie(sample.a, sample.b) =
        std::pair(std::clamp(sample.a, -3.0, 2.0), std::clamp(sample.b, -2.0, 3.0));
    for (const char* op : {"poles", "real_pole"}) {
      SCOPED_TRACE(op);
      const Trial trial(
          sample.model, sample.a * sample.unit, sample.b * sample.unit,
          format("-eps_tol %g -eps_zolo_certificate filter -eps_zolo_operator %s", sample.tolerance, op));
      const bool declines = trial.attempt().find("The filter cannot prove") != std::string::npos;
      if (!declines) expectPlanted(trial, sample);
      ++samples;
      declined += declines ? 1 : 0;
    }
  };
  for (const Odds odds : {Odds::usual, Odds::harsh}) forSeeds(odds, 12, examine);
  EXPECT_LE(declined, 2 + samples / 10);
}

TEST(Property, RandomPencilsMatchDenseLapack) { forSeeds(Odds::usual, 160, check); }

TEST(Property, HarshPencilsMatchDenseLapack) { forSeeds(Odds::harsh, 32, check); }

TEST(Property, PaddedPencilsMatchDenseLapack) { forSeeds(Odds::usual, 16, checkWithRoom); }

TEST(Property, PaddedHarshPencilsMatchDenseLapack) { forSeeds(Odds::harsh, 8, checkWithRoom); }

TEST(Property, RealPolesMatchDenseLapack) { forSeeds(Odds::usual, 24, checkWithRealPole); }

TEST(Property, RealPolesOfHarshPencilsMatchDenseLapack) { forSeeds(Odds::harsh, 8, checkWithRealPole); }

TEST(Property, NearestEigenvaluesOfHarshPencils) { forSeeds(Odds::harsh, 12, checkNearest); }

TEST(Property, PairsByNumber) {
  for (const Odds odds : {Odds::usual, Odds::harsh}) forSeeds(odds, 12, checkNumbered);
}

TEST(Property, PenalizedPencilsMatchDenseLapack) { forSeeds(Odds::harsh, 12, checkWithPenalties); }

TEST(Property, PartitionedPencilsMatchDenseLapack) { forSeeds(Odds::harsh, 8, checkInPartitions); }

TEST(Property, UncountedPencilsMatchDenseLapack) { forSeeds(Odds::usual, 12, checkWithoutInertia); }

TEST(Property, ProjectorsOfHarshPencils) { forSeeds(Odds::harsh, 24, checkProjector); }

TEST(RarePencil, AnEigenvalueOnAnEndHidesTheWidthOfTheProjectorsGap) {
  for (const int seed : {35, 60, 100}) checkProjector(randomPencil(seed, Odds::usual));
}

TEST(RarePencil, UncountedEigenvaluesHideBehindTheirNeighbours) {
  for (const int seed : {1090, 1134, 1415, 1424, 1553, 1572, 1672})
    checkWithoutInertia(randomPencil(seed, Odds::usual));
}

TEST(RarePencil, EigenvaluesInAGapFillAnUncountedSubspace) {
  checkWithoutInertia(randomPencil(1889, Odds::usual));
}

TEST(RarePencil, TinyUnitsLookLikeZeroPivotsToPetsc) { checkWithoutInertia(randomPencil(1008, Odds::usual)); }

TEST(RarePencil, AProbeOnADoubleEigenvalueIsMovedOutOfItsSlice) {
  checkInPartitions(randomPencil(500430, Odds::harsh));
}

TEST(RarePencil, ASliceWithinRoundingMakesTheOperatorUnsymmetric) {
  checkInPartitions(randomPencil(520780, Odds::harsh));
}

TEST(RarePencil, AClusterInMixedUnitsWithAHiddenNullSpace) { check(randomPencil(20862, Odds::usual)); }

TEST(RarePencil, AClusterOnOneEndMirrorsEigenvaluesBeyondTheOther) {
  check(randomPencil(40899, Odds::usual));
  check(randomPencil(839, Odds::harsh));
}

TEST(RarePencil, ErrorsOfFoundVectorsHoldUpLaterOnes) {
  for (const int seed : {1938, 300076}) check(randomPencil(seed, Odds::harsh));
}

TEST(RarePencil, AnUnwantedNeighbourHoldsPartOfTheVectorOnAnEnd) { check(randomPencil(1101, Odds::usual)); }

TEST(RarePencil, RoughSolvesMoveCopiesOutOfANarrowSlice) { check(randomPencil(7000644, Odds::harsh)); }

TEST(RarePencil, RevisedPairsOverlapThoseThatStayLocked) {
  checkWithPenalties(randomPencil(7000254, Odds::harsh));
}

TEST(RarePencil, MultipliersMixedWithMasslessUnknownsAndAFarEnd) {
  check(randomPencil(8000099, Odds::harsh));
}

TEST(RarePencil, AVagueValueStandsForAnEigenvalueBeyondTheEnd) { check(randomPencil(21157, Odds::harsh)); }

TEST(RarePencil, ANullSpaceThatNoCheckHasSeen) {
  for (const int seed : {61, 880}) check(randomPencil(seed, Odds::harsh));
}

TEST(RarePencil, PartsInTheNullSpaceGrowUnseen) {
  for (const int seed : {864, 1258}) check(randomPencil(seed, Odds::harsh));
}

TEST(RarePencil, PenaltyModesLingerInThePapersFilter) {
  for (const int seed : {1161, 1318, 203412}) checkWithPenalties(randomPencil(seed, Odds::harsh));
}

TEST(RarePencil, GivenGapsSpanPenaltyModes) { checkWithPenalties(randomPencil(203151, Odds::harsh)); }

TEST(RarePencil, LargeResidualsAreNoReasonForLeniency) { checkNearest(randomPencil(204057, Odds::harsh)); }

TEST(RarePencil, APairJustOutsideACutWasCountedInside) {
  for (const int seed : {220119, 220135}) check(randomPencil(seed, Odds::harsh));
}

TEST(RarePencil, ThePapersFilterOnAGradedSpectrumAndAtALooseTolerance) {
  check(randomPencil(602712, Odds::harsh));
  checkInPartitions(randomPencil(500733, Odds::harsh));
}

TEST(RarePencil, InitialVectorsOverlapThoseOfFarSlices) {
  RandomPencil sample = randomPencil(2000225, Odds::harsh);
  sample.startingError = 1e-7;
  check(sample);
}

TEST(RarePencil, RoundingMakesTheVectorsOfNarrowSlicesOverlap) { check(randomPencil(5100198, Odds::harsh)); }

TEST(RarePencil, TheCountKeepsAnEigenvalueOnAnEndBesideASingularMass) {
  check(randomPencil(2000211, Odds::harsh));
}

TEST(RarePencil, HiddenMultipliersAndAnInfiniteEnd) { check(randomPencil(1380, Odds::harsh)); }

}  // namespace
}  // namespace zolo::test
