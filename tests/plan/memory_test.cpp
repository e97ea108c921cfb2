// What the planner does about the memory limit and about nodes.
#include "plan/planner.h"

#include <regex>

#include "support/summaries.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

ProblemSummary on(Resources resources, ProblemSummary problem) {
  problem.resources = resources;
  return problem;
}

Options within(double bytes) {
  Options options;
  options.megabytes = bytes / megabyte;
  return options;
}

/// The number in the place of N, or 0 if the text has no such part.
int numberIn(const std::string& text, const std::string& part) {
  std::smatch found;
  return std::regex_search(text, found, std::regex(std::regex_replace(part, std::regex("N"), "([0-9]+)")))
             ? std::stoi(found[1])
             : 0;
}

TEST(Memory, AnIntervalIsNotChargedForAComplexFactorThatItDoesNotMake) {
  const ProblemSummary problem = cube(80);
  const Options options = within(CostModel(problem.size, problem.resources).factorBytes(1));
  const Plan plan = planSlices(problem, options, 30);
  EXPECT_EQ(plan.shortage, "");
  EXPECT_TRUE(plan.realPole);
  EXPECT_FALSE(plan.countsBesideOperator);
  EXPECT_EQ(planRoute(problem, Region{{1, 2}}, options).front().op, OperatorKind::realPole);

  const auto retry = [&](double width) {
    return planSlice(plan, options, CertificateKind::inertia, {{1}, {1 + width, 0, 30}}, 1, MassRank::full,
                     true);
  };
  EXPECT_EQ(retry(0.1).op, OperatorKind::realPole);
  EXPECT_CONTAINS(errorOf([&] { return guarded([&] { (void)retry(1e-12); }); }), "need a complex pole");
}

TEST(Memory, APlanThatIsNotRefusedStaysWithinTheLimit) {
  for (const ProblemSummary& problem : {cube(60), plate(500), on({8, 4, 2}, cube(60))}) {
    for (int step = 0; step <= 20; ++step) {
      const double bytes = 1e8 * std::pow(1.3, step);
      for (const Plan& plan :
           {planSlices(problem, within(bytes), 300), planShifts(problem, within(bytes), 300)})
        EXPECT_EQ(plan.shortage.empty(), plan.bytes <= plan.budget);
    }
  }
}

TEST(Memory, EachCureInTheMessageWorks) {
  ProblemSummary problem = plate(1000);
  const Options options = within(8e9);
  const std::string message = planSlices(problem, options, 2000).shortage;
  const int pairs = numberIn(message, "narrow -eps_interval to N"), nodes = numberIn(message, "use N nodes");
  ASSERT_GT(pairs, 0) << message;
  ASSERT_GT(nodes, 1) << message;
  EXPECT_EQ(planSlices(problem, options, pairs).shortage, "");
  EXPECT_NE(planSlices(problem, options, pairs + 1).shortage, "");
  EXPECT_EQ(planSlices(on({nodes, 1, 1}, problem), options, 2000).shortage, "");
  EXPECT_EQ(planSlices(problem, within(numberIn(message, "allow N MB") * megabyte), 2000).shortage, "");
  EXPECT_EQ(message.find("threads"), std::string::npos);

  const double least = planSlices(problem, within(1), 2000).bytes;
  problem.resources.threads = 64;
  EXPECT_CONTAINS(planSlices(problem, within(1.001 * least), 2000).shortage, "fewer threads");
  EXPECT_EQ(numberIn(planSlices(problem, within(1e8), 2000).shortage, "to N eigenvalues"), 0);
}

TEST(Memory, MoreNodesNeverCostANodeMore) {
  for (const ProblemSummary& problem : {cube(60), plate(600)}) {
    for (const int count : {10, 100, 1000}) {
      const Plan alone = planSlices(on({4, 4, 1}, problem), {}, count);
      for (const int nodes : {2, 3, 8, 64}) {
        const Plan plan = planSlices(on({4 * nodes, 4, 1}, problem), {}, count);
        EXPECT_LE(plan.bytes, alone.bytes) << count << " pairs on " << nodes << " nodes";
      }
    }
  }
}

TEST(Memory, NodesOfUnequalSizeHoldOneFactorEach) {
  Resources sevenRanks{7, 3, 1};
  sevenRanks.nodes = 2;
  Options options;
  options.partitions = 1;
  const Plan plan = planSlices(on(sevenRanks, cube(60)), options, 30);
  EXPECT_EQ(plan.teams(), 2);
  EXPECT_DOUBLE_EQ(plan.factorBytes, planSlices(on({3, 3, 1}, cube(60)), options, 30).factorBytes);
}

TEST(Memory, ACrowdedClusterGetsOneDistributedRealFactor) {
  if (ZOLO_HAVE_MUMPS == 0) GTEST_SKIP();
  ProblemSummary problem = on({32, 8, 8}, cube(100));
  EXPECT_EQ(planSlices(problem, {}, 30).backend, BackendKind::supernodal);
  EXPECT_FALSE(wantsAnalysis(BackendKind::mumps, problem, {}));
  problem.resources.freeBytes = 1e9;
  EXPECT_TRUE(wantsAnalysis(BackendKind::mumps, problem, {}));
  const Plan plan = planSlices(problem, {}, 30);
  EXPECT_EQ(plan.backend, BackendKind::mumps);
  EXPECT_TRUE(plan.realPole);
  EXPECT_EQ(plan.shortage, "");
  problem.size.factor.needs.mumps = 32 * 1e9;
  EXPECT_NE(planSlices(problem, {}, 30).shortage, "");
}

TEST(CostModel, AProductThatSendsMostOfItsVectorsIsSlower) {
  PencilSize size = cube(50).size;
  const double local = CostModel(size, {2, 2, 1}).product(8);
  size.ghosts = size.rows;
  EXPECT_GT(CostModel(size, {2, 2, 1}).product(8), 1.5 * local);
  const auto secondsToSend = [&](Resources ranks) {
    return CostModel(size, ranks).seconds({0, 0, 0, 0, 1, 1e9});
  };
  EXPECT_GT(secondsToSend({64, 32, 1}), secondsToSend({64, 64, 1}));
}

}  // namespace
}  // namespace zolo::test
