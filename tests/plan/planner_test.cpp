// The planner's decisions, for problems that are only described. No matrix is built.
#include "plan/planner.h"

#include "support/summaries.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

using Op = OperatorKind;
using Order = Selection::Order;

std::vector<Op> operatorsOf(const Route& route) {
  std::vector<Op> kinds;
  for (const Stage& stage : route) kinds.push_back(stage.op);
  return kinds;
}

Options forcing(EPSZoloOperator op) {
  Options options;
  options.op = op;
  return options;
}

std::string refusalOf(const std::function<void()>& plan) {
  return errorOf([&] { return guarded(plan); });
}

TEST(Planner, ANearlyDenseFactorLeavesTheLowestPairsToAPolynomial) {
  const Route route = planRoute(spinChain(), {Order::smallest, 4}, {});
  EXPECT_EQ(operatorsOf(route), (std::vector{Op::polynomial, Op::product}));
  EXPECT_EQ(route.front().certificate, CertificateKind::conjugateGradients);
  EXPECT_FALSE(needsOrdering(route.front()));
  EXPECT_LT(route.front().mostSeconds, infinity);
}

TEST(Planner, APolynomialIsNotTriedAgainForHardlyMoreTime) {
  ProblemSummary problem = cube(60);
  const Route first = planRoute(problem, {Order::smallest, 4}, {});
  ASSERT_EQ(first.front().op, Op::polynomial);
  problem.history.givenUp = {first.front()};
  EXPECT_NE(planRoute(problem, {Order::smallest, 4}, {}).front().op, Op::polynomial);
}

TEST(Planner, OneKrylovSpaceServesBothEnds) {
  ProblemSummary problem = spinChain();
  const Route route = planRoute(problem, {Order::largestMagnitude, 10}, {});
  EXPECT_EQ(operatorsOf(route), (std::vector{Op::product, Op::polynomial, Op::product}));
  EXPECT_FALSE(needsOrdering(route.front()));
  problem.leastDiagonal = 1;
  EXPECT_EQ(planRoute(problem, {Order::largestMagnitude, 10}, {}).front().op, Op::polynomial);
}

TEST(Planner, LapackTakesALargeShareOfAFullFactorButNoSmallProblem) {
  const auto full = [](int rows) {
    ProblemSummary problem = cube(1);
    problem.size = {rows, rows * rows / 4.0, true, false, true, guessFactor(rows, rows)};
    return problem;
  };
  EXPECT_EQ(operatorsOf(planRoute(full(2000), {Order::smallest, 1000}, {})),
            (std::vector{Op::dense, Op::realShift}));
  EXPECT_NE(planRoute(full(2000), {Order::smallest, 10}, {}).front().op, Op::dense);
  EXPECT_NE(planRoute(full(200), {Order::smallest, 100}, {}).front().op, Op::dense);
  EXPECT_FALSE(wantsCount(full(200), {}));
  EXPECT_FALSE(wantsCount(plate(300), {}));

  ProblemSummary counted = full(2000);
  ASSERT_TRUE(wantsCount(counted, {}));
  counted.count = 1000;
  EXPECT_EQ(operatorsOf(planRoute(counted, Region{{1, 2}}, {})), (std::vector{Op::dense, Op::poles}));
  counted.count = 10;
  EXPECT_NE(planRoute(counted, Region{{1, 2}}, {}).front().op, Op::dense);
}

TEST(Planner, ASequenceStartsFromItsLastShiftAndCount) {
  ProblemSummary problem = plate(10);
  problem.leastDiagonal = -1;
  ASSERT_EQ(planRoute(problem, {Order::smallest, 4}, {}).front().op, Op::product);
  problem.history.shifts = {-3, -2};
  EXPECT_EQ(planRoute(problem, {Order::smallest, 4}, {}).front().stretch.a, -3);

  ProblemSummary wide = cube(40);
  ASSERT_EQ(planRoute(wide, Region{{1, 2}}, {}).front().op, Op::realPole);
  wide.count = 3000;
  EXPECT_EQ(planRoute(wide, Region{{1, 2}}, {}).front().op, Op::poles);
}

TEST(Planner, ASmallProblemKeepsItsCountsAndNeverGoesToLapack) {
  EXPECT_EQ(operatorsOf(planRoute(plate(10), {Order::smallest, 4}, {})), std::vector{Op::realShift});
  EXPECT_EQ(operatorsOf(planRoute(plate(10), Region{{1, 2}, {3, 4}}, {})),
            (std::vector{Op::poles, Op::poles}));
}

TEST(Planner, ManyPairsAreLocatedAndThenFoundByPolePairs) {
  EXPECT_EQ(operatorsOf(planRoute(plate(300), {Order::nearest, 1000, 3}, {})),
            (std::vector{Op::realShift, Op::poles, Op::realShift}));
}

TEST(Planner, AKeptFactorComesFirstUntilItHasCostANewOne) {
  ProblemSummary problem = cube(40);
  problem.keptSide = 1;
  EXPECT_EQ(planRoute(problem, {Order::smallest, 10}, {}).front().op, Op::keptFactor);
  EXPECT_NE(planRoute(problem, {Order::largest, 10}, {}).front().op, Op::keptFactor);
  problem.keptSolvesLost = 1000;
  EXPECT_NE(planRoute(problem, {Order::smallest, 10}, {}).front().op, Op::keptFactor);
}

TEST(Planner, WhereNoFactorFitsMultigridAndAPolynomialAreTheLastResort) {
  ProblemSummary problem = cube(100);
  problem.resources.freeBytes = isComplex<Scalar> ? 3e9 : 2e9;  // complex vectors take more
  const Route route = planRoute(problem, {Order::smallest, 4}, {});
  ASSERT_GE(route.size(), 3);
  EXPECT_EQ(operatorsOf({route.end() - 3, route.end()}),
            (std::vector{Op::petscPc, Op::polynomial, Op::realShift}));
  EXPECT_TRUE(route[route.size() - 2].lastResort);
  for (const Stage& stage : route) EXPECT_LE(stage.bytes, problem.resources.freeBytes);
  EXPECT_CONTAINS(planShifts(problem, {}, 4).shortage, "The factors would need");
}

TEST(Planner, AShellStartsWithLanczosAtAnEndAndWithAPolynomialInside) {
  ProblemSummary shell = spinChain();
  shell.size.assembled = false;
  EXPECT_EQ(operatorsOf(planRoute(shell, {Order::largest, 4}, {})),
            (std::vector{Op::product, Op::polynomial, Op::product}));
  const Selection inside(Order::nearest, 4, 1);
  ASSERT_TRUE(wantsDensity(shell, inside, {}));
  shell.density = Density{{-10, -9, 4, 5}, {0, 10, 184746, 184756}};
  EXPECT_EQ(operatorsOf(planRoute(shell, inside, {})), (std::vector{Op::peak, Op::realShift}));
  shell.inverseAt = 1;
  EXPECT_FALSE(wantsDensity(shell, inside, {}));
}

TEST(Planner, AnIntervalTakesOneRealPoleOrAPolynomialIfNoFactorFits) {
  ProblemSummary problem = cube(60);
  const Region interval{{1, 1.01}};
  EXPECT_EQ(operatorsOf(planRoute(problem, interval, {})), (std::vector{Op::realPole, Op::poles}));
  Options counting;
  counting.certificate = EPS_ZOLO_CERTIFICATE_INERTIA;
  EXPECT_EQ(operatorsOf(planRoute(problem, interval, counting)), std::vector{Op::poles});

  problem = cube(150);
  problem.resources.freeBytes = 2e10;
  ASSERT_TRUE(wantsDensity(problem, interval, {}));
  problem.density = Density{{0, 2, 12}, {0, 2000, 3375000}};
  EXPECT_EQ(planRoute(problem, interval, {}).front().op, Op::peak);
}

TEST(Planner, OnlyACostlyFactorOfADefinitePencilGetsARealPole) {
  const auto first = [](const ProblemSummary& problem, bool polesOnly = false) {
    return planSlice(planSlices(problem, {}, 50), {}, CertificateKind::inertia, {{1}, {2, 0, 50}}, 1,
                     problem.massRank, polesOnly)
        .op;
  };
  ProblemSummary singular = cube(50);
  singular.massRank = MassRank::zeroRows;
  EXPECT_EQ(first(cube(50)), Op::realPole);
  EXPECT_EQ(first(cube(50), true), Op::poles);
  EXPECT_EQ(first(singular), Op::poles);
  EXPECT_EQ(first(plate(200)), Op::poles);
}

TEST(Planner, OnlyALargeClusterGetsAPowerIteration) {
  for (const auto& [copies, extraction] :
       {std::pair(200, ExtractionKind::power), {10, ExtractionKind::krylov}}) {
    const Slice cluster{{1}, {1 + 1e-9, 0, copies}, true};
    EXPECT_EQ(planSlice(planSlices(plate(100), {}, copies), {}, CertificateKind::inertia, cluster, 1,
                        MassRank::full, false)
                  .extraction,
              extraction);
  }
}

TEST(Planner, AForcedOperatorComesFirst) {
  for (const auto& [forced, op] : {std::pair(EPS_ZOLO_OPERATOR_POLYNOMIAL, Op::polynomial),
                                   {EPS_ZOLO_OPERATOR_PRECONDITIONER, Op::singleFactor},
                                   {EPS_ZOLO_OPERATOR_REAL_POLE, Op::realShift},
                                   {EPS_ZOLO_OPERATOR_DENSE, Op::dense}})
    EXPECT_EQ(planRoute(plate(10), {Order::smallest, 4}, forcing(forced)).front().op, op);
  EXPECT_EQ(
      planRoute(spinChain(), {Order::largest, 4}, forcing(EPS_ZOLO_OPERATOR_REAL_POLE)).front().stretch.a, 5);
  EXPECT_EQ(planRoute(plate(10), {Order::smallest, 4}, forcing(EPS_ZOLO_OPERATOR_POLES)).at(1).op, Op::poles);
  EXPECT_TRUE(planSlices(plate(10), forcing(EPS_ZOLO_OPERATOR_REAL_POLE), 5).realPole);
  EXPECT_FALSE(planSlices(cube(50), forcing(EPS_ZOLO_OPERATOR_POLES), 50).realPole);
}

TEST(Planner, AForcedOperatorThatCannotServeSaysWhy) {
  ProblemSummary singular = plate(10), shell = plate(10), large = plate(1000);
  singular.massRank = MassRank::deficient;
  shell.size.assembled = false;
  large.resources.freeBytes = 1e10;
  const auto inside = [](const ProblemSummary& problem, EPSZoloOperator op) {
    return refusalOf([&] { (void)planRoute(problem, Region{{1, 2}}, forcing(op)); });
  };
  const auto atEnd = [](const ProblemSummary& problem, EPSZoloOperator op, double target = 0) {
    return refusalOf([&] { (void)planRoute(problem, {Order::nearest, 4, target}, forcing(op)); });
  };
  EXPECT_CONTAINS(inside(plate(10), EPS_ZOLO_OPERATOR_PRECONDITIONER), "an end of the spectrum");
  EXPECT_CONTAINS(inside(singular, EPS_ZOLO_OPERATOR_POLYNOMIAL), "shown to be definite");
  EXPECT_CONTAINS(atEnd(plate(10), EPS_ZOLO_OPERATOR_PRECONDITIONER, 3), "an end of the spectrum");
  EXPECT_CONTAINS(inside(singular, EPS_ZOLO_OPERATOR_REAL_POLE), "shown to be definite");
  EXPECT_CONTAINS(atEnd(singular, EPS_ZOLO_OPERATOR_DENSE), "shown to be definite");
  EXPECT_CONTAINS(atEnd(shell, EPS_ZOLO_OPERATOR_PRECONDITIONER), "assembled matrices");
  EXPECT_CONTAINS(atEnd(shell, EPS_ZOLO_OPERATOR_POLES), "counts by inertia");
  EXPECT_CONTAINS(inside(large, EPS_ZOLO_OPERATOR_DENSE), "The dense matrices would need");
}

TEST(CostModel, FlopsBytesAndMessagesEachLimitTheTime) {
  const CostModel one(cube(10).size, {1, 1, 1}), many(cube(10).size, {4, 4, 4});
  const double flops = machine().flopRate, bytes = machine().nodeBandwidth;
  EXPECT_DOUBLE_EQ(one.seconds({flops, 0, 1e6}), 1);
  EXPECT_DOUBLE_EQ(many.seconds({16 * flops}), 1);
  EXPECT_DOUBLE_EQ(many.seconds({flops, 0, 0, flops}), 1);
  EXPECT_DOUBLE_EQ(many.seconds({flops, 3 * bytes}), 3);
  EXPECT_DOUBLE_EQ(many.seconds({0, 0, 1}), 2 * machine().latency);
}

TEST(CostModel, MoreCoresHelpButNeverMoreThanTheirNumber) {
  const PencilSize size = cube(50).size;
  for (const BackendKind backend : {BackendKind::supernodal, BackendKind::mumps, BackendKind::superlu}) {
    const CostModel one(size, {1, 1, 1}, backend), eight(size, {8, 8, 1}, backend);
    for (const double gain :
         {one.realFactorization() / eight.realFactorization(), one.product(8) / eight.product(8),
          one.slice(100, realPoleBlock) / eight.slice(100, realPoleBlock)}) {
      EXPECT_GT(gain, 1);
      EXPECT_LE(gain, 8);
    }
    EXPECT_LT(eight.factorBytes(1), one.factorBytes(1) / 3);
    EXPECT_GE(eight.factorBytes(1), one.factorBytes(1) / 8);
    EXPECT_GT(one.factorBytes(1), sizeof(Complex) * size.factor.entries);
  }
}

}  // namespace
}  // namespace zolo::test
