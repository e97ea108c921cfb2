#include "zolotarev/peak.h"

#include <gtest/gtest.h>

namespace zolo::zolotarev {
namespace {

TEST(Peak, ReachesItsLevelJustOnTheStretch) {
  for (const auto& [a, b] : {std::pair(-0.1, 0.0), {2.0, 2.01}, {-4.5, -4.0}, {-5.0, -4.8}, {2.5, 3.0}}) {
    const Peak peak = Peak::over(a, b, -5, 3);
    EXPECT_GT(peak.level, 0.25) << a;
    EXPECT_LT(peak.level, 0.45) << a;
    for (int k = 0; k <= 20000; ++k) {
      const double x = -5 + 8.0 * k / 20000, margin = 0.05 * (b - a);
      if (a <= x && x <= b) {
        ASSERT_GE(peak(x), peak.level - 1e-12) << x;
      } else if (x < a - margin || x > b + margin) {
        ASSERT_LT(std::abs(peak(x)), peak.level) << x;
      }
    }
  }
}

TEST(Peak, GoesOnRisingBeyondABoundThatItStandsOn) {
  EXPECT_GT(Peak::over(-5, -4.8, -5, 3)(-5.1), 1);
  EXPECT_GT(Peak::over(2.5, 3, -5, 3)(3.1), 1);
}

}  // namespace
}  // namespace zolo::zolotarev
