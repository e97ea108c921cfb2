// Valid input on which interval eigensolvers tend to lose eigenvalues.
#include "dense/lapack.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

std::vector<double> joined(std::vector<double> values, int copies, double value) {
  values.insert(values.end(), copies, value);
  return values;
}

std::vector<double> times(std::vector<double> values, double factor) {
  for (double& value : values) value *= factor;
  return values;
}

class Hard : public testing::TestWithParam<std::string> {
 protected:
  static void expect(const Model& model, const std::vector<double>& spectrum, double a, double b) {
    expectInterval(model, spectrum, a, b, GetParam());
  }

  const Model plate_ = elements(18, 19);
  const std::vector<double> modes_ = boxSpectrum(18, 19, true);
};

INSTANTIATE_TEST_SUITE_P(Paths, Hard, testing::ValuesIn(directSolvers()));

TEST_P(Hard, RigidBodyModesOnTheEnd) {
  const Model one = elements(7, 8, Ends::free);
  const Model twelve{kronecker(identity(12), one.a), kronecker(identity(12), *one.b)};
  std::vector<double> spectrum;
  for (const double value : boxSpectrum(7, 8, true, Ends::free)) spectrum = joined(spectrum, 12, value);
  expect(twelve, spectrum, 0, 0.5);
  expect(twelve, spectrum, -1, 0);
  expect(twelve, spectrum, 1e-9, 0.3);
}

TEST_P(Hard, MultipleEigenvalueOnAnEndAtTheCentreAndOnAnInnerCut) {
  const Model model = withPhases(laplacian(18, 18));
  const std::vector<double> spectrum = boxSpectrum(18, 18, false);
  expect(model, spectrum, 4, 4.5);
  expect(model, spectrum, 3.5, 4);
  expect(model, spectrum, 3.9, 4.1);
  expect(model, spectrum, 4 - 1e-14, 4 + 1e-14);
  // Whatever the number of slices, one of these puts a cut on it.
  for (const double pieces : {2, 3, 4}) {
    const double a = 4 - (1 + 0.0061803398875) / pieces * 1.8;
    expect(model, spectrum, a, a + 1.8);
  }
}

TEST_P(Hard, AnEndCutsATightCluster) {
  std::vector<double> cluster(40), spectrum = modes_;
  for (int i = 0; i < 40; ++i) spectrum.push_back(cluster[i] = 1 + 1e-11 * i);
  const Model model{blockDiagonal(plate_.a, diagonal(cluster)), blockDiagonal(*plate_.b, identity(40))};
  expect(model, spectrum, 0.5, 1 + 2.5e-11);
  expect(model, spectrum, 1 + 20.5e-11, 1.5);
}

TEST(PapersExtraction, AnEndInsideAClusterCostsFewSolves) {
  std::vector<double> cluster(80), spectrum = boxSpectrum(18, 19, true);
  for (int i = 0; i < 80; ++i) spectrum.push_back(cluster[i] = 1 + 1e-11 * i);
  const Model plate = elements(18, 19);
  const Model model{blockDiagonal(plate.a, diagonal(cluster)), blockDiagonal(*plate.b, identity(80))};
  const Trial trial(model, 0.5, 1 + 40.5e-11, "-eps_zolo_extraction filter -eps_zolo_order 2");
  std::sort(spectrum.begin(), spectrum.end());
  trial.expectSolves(within(spectrum, 0.5, 1 + 40.5e-11));
  EXPECT_LT(trial.solves(), 20000);  // a filter as sharp as the cluster takes 900,000
}

TEST_P(Hard, ANullSpaceJustOutside) {
  const Model model{
      blockDiagonal(plate_.a, identity(300, 0)) + blockDiagonal(identity(400, 0), identity(1, 3e-8)),
      blockDiagonal(*plate_.b, identity(300))};
  const Trial trial(model, 1e-8, 1, GetParam());
  trial.expectSolves(within(joined(modes_, 1, 3e-8), 1e-8, 1));
  EXPECT_LT(trial.solves(), 1000);
}

TEST_P(Hard, HundredsOfCopies) {
  expect({blockDiagonal(plate_.a, identity(210)), blockDiagonal(*plate_.b, identity(210))},
         joined(modes_, 210, 1), 0.5, 1.5);
  expect({identity(70)}, joined({}, 70, 1), 0, 2);
  expect({identity(9, 0)}, joined({}, 9, 0), 0, 1);
}

TEST_P(Hard, RowsWithoutMass) {
  const Model model{blockDiagonal(plate_.a, identity(50)), blockDiagonal(*plate_.b, identity(50, 0))};
  expect(model, modes_, 0.5, 1.5);
  expect(model, modes_, 20, infinity);
  // Masses on every tenth node of a chain are a coarser chain.
  std::vector<double> masses(199, 0.0), coarse;
  for (int k = 1; k < 20; ++k) {
    masses[10 * k - 1] = 1;
    coarse.push_back((2 - 2 * std::cos(PETSC_PI * k / 20)) / 10);
  }
  expect({laplacian(199, 1).a + identity(199, -2), diagonal(masses)}, coarse, -infinity, infinity);
  Trial({identity(5), identity(5, 0)}, -infinity, infinity, GetParam()).expectSolves({});
}

TEST_P(Hard, LagrangeMultipliers) {
  // Fixing the last line of nodes gives the plate with one line fewer.
  const Model larger = elements(19, 19);
  Model model{blockDiagonal(larger.a, identity(19, 0)), blockDiagonal(*larger.b, identity(19, 0))};
  for (int k = 0; k < 19; ++k) model.a.couple(361 + k, 342 + k, 1);
  expect(withPhases(model), modes_, 0, 1);
  expect(model, modes_, 21, infinity);
}

TEST_P(Hard, FarEndsDoNotReachTheNullSpaceOfTheMass) {
  // One eigenvalue of 1/2, and a massless direction that is turned slightly away from its row.
  const double c = std::cos(1e-4), s = std::sin(1e-4);
  Model turned{diagonal({c * c / 2 + s * s, s * s / 2 + c * c}), diagonal({c * c, s * s})};
  turned.a.couple(0, 1, -c * s / 2);
  turned.b->couple(0, 1, c * s);
  for (const double far : {1e14, 5e15, infinity}) {
    Trial(turned, -far, far, GetParam()).expectSolves({0.5});
    Trial({-1 * turned.a, turned.b}, -far, far, GetParam()).expectSolves({-0.5});
  }
}

TEST_P(Hard, PenaltiesBesideLagrangeMultipliers) {
  const Model larger = elements(7, 6);
  Model model{blockDiagonal(blockDiagonal(larger.a, identity(6, 0)), diagonal({1e20, 3e20})),
              blockDiagonal(blockDiagonal(*larger.b, identity(6, 0)), identity(2))};
  for (int k = 0; k < 6; ++k) model.a.couple(42 + k, 36 + k, 1);
  Trial(model, -1e18, 1e18, GetParam()).expectSolves(boxSpectrum(6, 6, true));
  Trial(model, 100, infinity, GetParam()).expectSolves({1e20, 3e20});
}

TEST_P(Hard, EmptyWideAndInfiniteIntervals) {
  const Trial empty(plate_, 0.06, 0.07, GetParam());
  empty.expectSolves({});
  EXPECT_EQ(empty.solves(), 0);
  expect(plate_, modes_, 50, 60);
  expect(plate_, modes_, -infinity, 0.5);
  expect(plate_, modes_, -1e30, 0.5);
  expect(plate_, modes_, -1e6, 0.5);
  expect(plate_, modes_, 20, 1e300);
  expect(elements(9, 10), boxSpectrum(9, 10, true), -infinity, infinity);
  expect({-1 * plate_.a, plate_.b}, times(modes_, -1), -0.5, infinity);
}

TEST_P(Hard, TinyMatrices) {
  for (int n = 1; n <= 5; ++n) {
    expect(withPhases(elements(n, 1)), boxSpectrum(n, 1, true), 0, 100);
    expect(laplacian(n, 1), boxSpectrum(n, 1, false), 4, infinity);
  }
}

TEST_P(Hard, AnyUnits) {
  for (const auto& [stiffness, mass] : {std::pair(1e-19, 1e-19), {1e12, 1e12}, {1e12, 1e-3}, {1e-19, 1e6}}) {
    const double unit = stiffness / mass;
    expect({stiffness * plate_.a, mass * *plate_.b}, times(modes_, unit), unit, 2 * unit);
  }
  std::vector<double> units(plate_.a.size);
  for (int i = 0; i < sizeOf(units); ++i) units[i] = std::pow(1e6, i % 3 - 1);
  expect({inUnits(plate_.a, units), inUnits(*plate_.b, units)}, modes_, 1, 2);
}

TEST_P(Hard, PenaltiesDoNotBlurTheEnds) {
  Model model = elements(19, 19);
  for (int k = 342; k < 361; ++k) model.a.add(k, k, 1e30);
  expect(model, modes_, modes_[10] + 1e-6, modes_[40] - 1e-6);
}

TEST_P(Hard, PenaltyModesInTheIntervalDoNotBlurTheOthers) {
  const std::vector<double> physical = within(modes_, 20, infinity);
  for (const double penalty : {1e6, 1e10, 1e14, 1e30}) {
    for (const double tolerance : {1e-8, 1e-10}) {
      SCOPED_TRACE(format("penalty %g, tolerance %g", penalty, tolerance));
      Model model = elements(19, 19);
      for (int k = 342; k < 361; ++k) model.a.add(k, k, penalty);
      const Trial trial(model, 20, infinity, GetParam() + format("-eps_tol %g", tolerance));
      ASSERT_EQ(trial.attempt(), "");
      trial.expectSoundPairs();
      const std::vector<double> found = trial.values();
      ASSERT_EQ(found.size(), physical.size() + 19);
      // The penalty itself moves the modes by less than 100 / penalty.
      for (int k = 0; k < sizeOf(physical); ++k)
        EXPECT_NEAR(found[k], physical[k], tolerance * physical[k] + 100 / penalty);
      EXPECT_LT(trial.solves(), 1500);
    }
  }
}

TEST_P(Hard, GradedSpectrum) {
  std::vector<double> spectrum(200);
  for (int i = 0; i < 200; ++i) spectrum[i] = std::pow(10.0, -i / 20.0);
  Trial(Model{diagonal(spectrum)}, 2.1e-9, 0.3, GetParam()).expectSolves(within(spectrum, 2.1e-9, 0.3));
  Trial(Model{diagonal(spectrum)}, 2.1e-9, 1.1e-8, GetParam()).expectSolves(within(spectrum, 2.1e-9, 1.1e-8));
}

TEST_P(Hard, SmallEigenvaluesOfAGradedMatrixKeepTheirDigits) {
  std::vector<double> spectrum(60);
  for (int i = 0; i < 60; ++i) spectrum[i] = std::pow(10.0, (i - 59) / 3.0);
  const Trial trial(Model{diagonal(spectrum)}, 0, 2, GetParam());
  trial.expectSolves(spectrum);
  const std::vector<double> found = trial.values();
  for (int i = 0; i < std::min(sizeOf(found), 60); ++i) EXPECT_NEAR(found[i] / spectrum[i], 1, 1e-9) << i;
}

TEST_P(Hard, NarrowIntervalFarFromZero) {
  std::vector<double> shifted = boxSpectrum(18, 19, false);
  for (double& value : shifted) value += 1e7;
  expect({laplacian(18, 19).a + identity(342, 1e7)}, shifted, 1e7 + 1, 1e7 + 2);
  expect(plate_, modes_, modes_[100] - 1e-9, modes_[100] + 1e-9);
}

TEST_P(Hard, OddPatterns) {
  Model model{laplacian(12, 13).a + identity(156, -4), identity(156)};
  for (int i = 0; i < 156; ++i) model.a.entries.erase({i, i});
  for (int i = 1; i < 156; ++i) model.a.couple(0, i, 0.1);
  for (int i = 5; i < 156; ++i) model.b->couple(i, i - 5, 0.3);
  expect(withPhases(model), denseSpectrum(model), -0.5, 0.5);
}

TEST_P(Hard, RoundingLevelAsymmetry) {
  Model model = plate_;
  model.a.add(3, 4, 1e-15);
  model.b->add(100, 7, 1e-18);
  expect(model, modes_, 1, 2);
}

TEST_P(Hard, EveryStorage) {
  const Model model = withPhases(plate_);
  for (const auto& [type, blockSize] : {std::pair(MATSBAIJ, 1), {MATBAIJ, 2}, {MATDENSE, 1}, {MATSBAIJ, 3}}) {
    SCOPED_TRACE(type);
    // PETSc has no Hermitian SBAIJ with blocks.
    const Model& stored = blockSize == 3 ? plate_ : model;
    Trial trial(stored, 1, 2, GetParam());
    trial.setPencil(assemble(stored.a, type, blockSize), assemble(*stored.b, type, blockSize));
    trial.expectSolves(within(modes_, 1, 2));
  }
  const auto nest = [](const Sparse& first, const Sparse& second) {
    const OwnedMat upper = assemble(first), lower = assemble(second);
    const std::vector<Mat> blocks{upper, nullptr, nullptr, lower};
    OwnedMat result;
    call(MatCreateNest(PETSC_COMM_WORLD, 2, nullptr, 2, nullptr, blocks.data(), result.out()));
    return result;
  };
  Trial trial("-eps_interval 1,2 " + GetParam());
  trial.setPencil(nest(model.a, identity(7, 3)), nest(*model.b, identity(7, 2)));
  call(EPSSetFromOptions(trial.eps()));
  trial.expectSolves(within(joined(modes_, 7, 1.5), 1, 2));
}

TEST_P(Hard, OneMatrixOnBothSides) {
  const Model exact = laplacian(4, 5);
  Model rounded = exact;
  rounded.a.add(3, 4, 1e-15);
  for (const Model& model : {exact, rounded}) {
    Trial trial(model, 0.5, 2, GetParam());
    const OwnedMat matrix = assemble(model.a);
    trial.setPencil(OwnedMat::share(matrix), OwnedMat::share(matrix));
    trial.expectSolves(std::vector<double>(20, 1));
  }
}

TEST(WrongGaps, CostTimeButNotCorrectness) {
  for (const std::string extraction : {"krylov", "filter"}) {
    for (const char* gaps : {"0.5,1.4,1.6,2.5", "1.4,1.41,1.5,1.51", "7,8,9,10", "-inf,0,30,inf"}) {
      expectInterval(elements(14, 15), boxSpectrum(14, 15, true), 1, 2,
                     "-eps_zolo_extraction " + extraction + " -eps_zolo_gaps " + gaps);
    }
  }
}

TEST(PassLimit, DivergesAndKeepsTheConvergedPairs) {
  // One pass cannot find more copies than its basis has columns.
  constexpr int copies = 200;
  const Trial trial({blockDiagonal(laplacian(30, 31).a, identity(copies))}, 0.8, 1.1,
                    "-eps_max_it 1 -eps_ncv 128 -eps_zolo_block_size 4");
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_EQ(trial.reason(), EPS_DIVERGED_ITS);
  EXPECT_GT(trial.values().size(), 8U);
  EXPECT_LT(trial.values().size(), copies);
  trial.expectSoundPairs();
}

}  // namespace
}  // namespace zolo::test
