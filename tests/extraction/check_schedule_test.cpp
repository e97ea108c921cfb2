// The steps at which a pass looks at its Ritz values, on made-up histories of the residual.
#include "extraction/check_schedule.h"

#include <gtest/gtest.h>

#include <vector>

namespace zolo::test {
namespace {

constexpr double target = 1e-10;
constexpr int stride = 2;

/// The steps that are checked, up to the first at which no digits are missing.
template <class Missing>
std::vector<int> checksOf(CheckSchedule& schedule, int first, Missing missing) {
  schedule.startPass();
  std::vector<int> steps{first};
  while (missing(steps.back()) > 0) {
    const double residual = std::min(target * std::pow(10, missing(steps.back())), 1.0);
    steps.push_back(steps.back() + schedule.stepsToNextCheck(steps.back(), residual, target, stride));
  }
  return steps;
}

TEST(CheckSchedule, MeetsTheEndOfAnEvenPassInFewChecks) {
  for (const double rate : {0.6, 0.8, 1.1, 2.0}) {
    for (int end = 25; end <= 40; ++end) {
      CheckSchedule schedule;
      const int first = std::max(24, end - static_cast<int>(8 / rate));
      const std::vector<int> steps =
          checksOf(schedule, first, [&](int step) { return rate * (end - 0.5 - step); });
      EXPECT_LE(steps.size(), 5) << rate << " " << end;
      EXPECT_LE(steps.back(), end + 1) << rate << " " << end;
    }
  }
}

TEST(CheckSchedule, WastesAtMostAThirdWhenAStalledPassEndsAtOnce) {
  for (int end = 7; end < 40; ++end) {
    CheckSchedule schedule;
    const std::vector<int> steps =
        checksOf(schedule, 6, [&](int step) { return step < end ? 9 - 0.01 * step : 0; });
    EXPECT_LE(steps.back(), end + std::max(4, end / 3));
  }
}

TEST(CheckSchedule, CarriesItsRateIntoTheNextPass) {
  const auto missing = [](int step) { return 30.5 - step; };
  CheckSchedule schedule;
  EXPECT_EQ(checksOf(schedule, 30, missing).back(), 30 + stride);
  checksOf(schedule, 24, missing);
  EXPECT_EQ(checksOf(schedule, 30, missing).back(), 31);
}

TEST(CheckSchedule, KeepsTheStrideWithoutProgressOrWithoutACount) {
  CheckSchedule schedule;
  int step = 10;
  for (const double residual : {1e-9, 1e-9, 2e-9, 0.0, 0.0, 1e-9})
    EXPECT_EQ(schedule.stepsToNextCheck(step += stride, residual, target, stride), stride) << residual;
}

}  // namespace
}  // namespace zolo::test
