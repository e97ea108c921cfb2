// The steps at which a pass looks at its Ritz values, on made-up histories of the residual.
#include "extraction/pace.h"

#include <gtest/gtest.h>

#include <vector>

namespace zolo::test {
namespace {

constexpr double target = 1e-10;
constexpr int stride = 2;

/// The steps that are checked, up to the first at which no digits are missing.
template <class Missing>
std::vector<int> checksOf(Pace& pace, int first, Missing missing) {
  pace.startPass();
  std::vector<int> steps{first};
  while (missing(steps.back()) > 0) {
    const double residual = std::min(target * std::pow(10, missing(steps.back())), 1.0);
    steps.push_back(steps.back() + pace.stepsToNextCheck(steps.back(), residual, target, stride));
  }
  return steps;
}

TEST(Pace, MeetsTheEndOfAnEvenPassInFewChecks) {
  for (const double rate : {0.6, 0.8, 1.1, 2.0}) {
    for (int end = 25; end <= 40; ++end) {
      Pace pace;
      const int first = std::max(24, end - static_cast<int>(8 / rate));
      const std::vector<int> steps =
          checksOf(pace, first, [&](int step) { return rate * (end - 0.5 - step); });
      EXPECT_LE(steps.size(), 5) << rate << " " << end;
      EXPECT_LE(steps.back(), end + 1) << rate << " " << end;
    }
  }
}

TEST(Pace, WastesAtMostAThirdWhenAStalledPassEndsAtOnce) {
  for (int end = 7; end < 40; ++end) {
    Pace pace;
    const std::vector<int> steps =
        checksOf(pace, 6, [&](int step) { return step < end ? 9 - 0.01 * step : 0; });
    EXPECT_LE(steps.back(), end + std::max(4, end / 3));
  }
}

TEST(Pace, CarriesItsRateIntoTheNextPass) {
  const auto missing = [](int step) { return 30.5 - step; };
  Pace pace;
  EXPECT_EQ(checksOf(pace, 30, missing).back(), 30 + stride);
  checksOf(pace, 24, missing);
  EXPECT_EQ(checksOf(pace, 30, missing).back(), 31);
}

TEST(Pace, KeepsTheStrideWithoutProgressOrWithoutACount) {
  Pace pace;
  int step = 10;
  for (const double residual : {1e-9, 1e-9, 2e-9, 0.0, 0.0, 1e-9})
    EXPECT_EQ(pace.stepsToNextCheck(step += stride, residual, target, stride), stride) << residual;
}

}  // namespace
}  // namespace zolo::test
