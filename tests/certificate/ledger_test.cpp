// Which stretch lacks pairs, and where to count next, for made-up pairs.
#include "certificate/cutoff.h"
#include "certificate/enclosure.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// The eigenvalues are 1 to 9.
class Ledgers : public testing::Test {
 protected:
  void lock(std::initializer_list<double> values, double uncertainty = 1e-12) {
    for (const double value : values) locked_.adopt({{value, 0, 0, 1e-14, uncertainty}}, infinity);
  }
  void count(std::initializer_list<double> points) {
    for (const double at : points) ledger_.add(cutAt(at));
  }
  static Cut cutAt(double at) { return {at, 0, static_cast<int>(at)}; }

  OwnedMat a_ = assemble(identity(9));
  Pencil pencil_{a_, nullptr};
  LockedPairs locked_{pencil_, nullptr};
  Ledger ledger_{locked_, {{-infinity}, {infinity, 0, 9}}, true};
};

TEST_F(Ledgers, NameTheFirstStretchOfAnIntervalThatLacksPairs) {
  count({2.5, 4.5, 7.5});
  Enclosure enclosure(ledger_, {cutAt(2.5), cutAt(7.5)});
  EXPECT_EQ(enclosure.firstIncomplete()->missing, 2);
  lock({3, 4, 6});
  const Stretch open = *enclosure.firstIncomplete();
  EXPECT_EQ(std::tuple(open.slice.lower.at, open.slice.upper.at, open.missing), std::tuple(4.5, 7.5, 2));
  EXPECT_FALSE(enclosure.nextCount(open.slice));
  lock({5, 7});
  EXPECT_FALSE(enclosure.firstIncomplete());
}

TEST_F(Ledgers, CountAgainBeyondAnEndThatAPairComesTooNear) {
  count({2.5, 4.001});
  Enclosure enclosure(ledger_, {cutAt(2.5), cutAt(4.001)});
  lock({3, 4}, 0.002);
  const Cut next = *enclosure.nextCount(enclosure.firstIncomplete()->slice);
  EXPECT_GT(next.at, 4.001);
  EXPECT_TRUE(ledger_.isClear(next));
  count({next.at});
  EXPECT_FALSE(enclosure.firstIncomplete());
  EXPECT_EQ(enclosure.ends().upper.at, next.at);
}

TEST_F(Ledgers, DropCountsThatContradictThePairs) {
  count({2.5, 3.5});
  lock({3, 3.25});
  EXPECT_EQ(ledger_.stretches().size(), 1);
  EXPECT_GT(ledger_.margin(), 1);
}

TEST_F(Ledgers, CountBeyondTheLastPairOfASelection) {
  const Selection lowest(Selection::Order::smallest, 2);
  Cutoff cutoff(ledger_, lowest);
  lock({1, 3});
  const Cut beyond = *cutoff.nextCount(cutoff.deficits(), Estimate{4, 0.01}, 8);
  EXPECT_NEAR(beyond.at, 3.5, 0.1);
  count({beyond.at});
  EXPECT_EQ(cutoff.deficits().front().missing, 1);
  lock({2});
  EXPECT_TRUE(cutoff.deficits().empty());
}

TEST_F(Ledgers, CompleteAnEstimateOnlyByOtherEvidence) {
  Ledger estimated(locked_, {{0}, {2.5, 0, 2}}, false);
  lock({1, 2});
  EXPECT_EQ(estimated.stretches().front().missing, 1);
  estimated.settle({0, 2.5});
  EXPECT_EQ(estimated.stretches().front().missing, 0);
}

}  // namespace
}  // namespace zolo::test
