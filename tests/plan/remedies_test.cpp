#include "plan/remedies.h"

#include <gtest/gtest.h>

namespace zolo::test {
namespace {

TEST(Remedies, EveryListEnds) {
  for (const Shortfall cause : {Shortfall::unfinished, Shortfall::inaccurate, Shortfall::outOfReach}) {
    Attempts attempts;
    int passes = 0;
    while (passes < 1000 && attempts.next(cause, false)) ++passes;
    EXPECT_LT(passes, 1000);
  }
}

TEST(Remedies, RoundingIsBlamedOnlyAfterThreeOperators) {
  Attempts attempts;
  for (const Remedy expected :
       {Remedy::sharpen, Remedy::moveOperator, Remedy::moveOperator, Remedy::acceptRounding}) {
    EXPECT_FALSE(attempts.effort().lenient);
    EXPECT_EQ(attempts.next(Shortfall::inaccurate, true), expected);
  }
  EXPECT_TRUE(attempts.effort().lenient);
  EXPECT_LT(attempts.effort().tightening, 1);
}

TEST(Remedies, ProgressStartsTheListsAnew) {
  Attempts attempts;
  (void)attempts.next(Shortfall::inaccurate, false);
  EXPECT_EQ(attempts.next(Shortfall::unfinished, false), Remedy::repeatPass);
  EXPECT_EQ(attempts.next(Shortfall::unfinished, true), Remedy::repeatPass);
  EXPECT_EQ(attempts.effort().tightening, 1);
  EXPECT_EQ(attempts.next(Shortfall::unfinished, false), Remedy::repeatPass);
  EXPECT_EQ(attempts.next(Shortfall::unfinished, false), Remedy::moveOperator);
}

}  // namespace
}  // namespace zolo::test
