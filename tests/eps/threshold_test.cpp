// EPSSetThreshold(), in each order that SLEPc allows it.
#include "support/trial.h"

namespace zolo::test {
namespace {

/// The pairs come in the order that was asked for.
std::vector<double> nearest(double point, std::vector<double> values) {
  std::sort(values.begin(), values.end(),
            [&](double x, double y) { return std::abs(x - point) < std::abs(y - point); });
  return values;
}

class Threshold : public testing::Test {
 protected:
  void SetUp() override {
    if (SLEPC_VERSION_LT(3, 23, 0)) GTEST_SKIP() << "thresholds came with SLEPc 3.23";
  }

  [[nodiscard]] std::vector<double> beyond(double level) const {
    std::vector<double> values = within(spectrum_, -infinity, -level);
    for (const double value : within(spectrum_, level, infinity)) values.push_back(value);
    values = nearest(0, values);
    return {values.rbegin(), values.rend()};
  }

  void expect(const std::string& options, const std::vector<double>& values) const {
    SCOPED_TRACE(options);
    const Trial trial = Trial::asking(model_, "-eps_hermitian " + options);
    trial.expectSolves(values);
    EXPECT_TRUE(trial.report().certified());
  }

  const Model model_{laplacian(10, 11).a + identity(110, -3.9)};
  const std::vector<double> spectrum_ = denseSpectrum(model_);
};

TEST_F(Threshold, IsAHalfOpenInterval) {
  expect("-eps_smallest_real -eps_threshold_absolute -2.5", within(spectrum_, -infinity, -2.5));
  expect("-eps_largest_real -eps_threshold_absolute 3", nearest(9, within(spectrum_, 3, infinity)));
  expect("-eps_largest_real -eps_threshold_absolute 9", {});
}

TEST_F(Threshold, BoundsMagnitudes) {
  expect("-eps_threshold_absolute 3.2", beyond(3.2));
  expect("-eps_smallest_magnitude -eps_threshold_absolute 0.5", nearest(0, within(spectrum_, -0.5, 0.5)));
  expect("-eps_target 0 -eps_threshold_absolute 0.5", nearest(0, within(spectrum_, -0.5, 0.5)));
}

TEST_F(Threshold, MayBeRelativeToTheFirstEigenvalue) {
  expect("-eps_threshold_relative 0.85", beyond(0.85 * spectrum_.back()));
  expect("-eps_target 5 -eps_threshold_relative 0.85", nearest(5, beyond(0.85 * spectrum_.back())));
}

TEST_F(Threshold, YieldsToASmallerCount) {
  const std::string lowest = "-eps_smallest_real -eps_threshold_absolute -2.5 -eps_nev ";
  expect(lowest + "3", {spectrum_.begin(), spectrum_.begin() + 3});
  expect(lowest + "50", within(spectrum_, -infinity, -2.5));
}

TEST_F(Threshold, OnMagnitudesMustBePositive) {
  EXPECT_CONTAINS(Trial::asking(model_, "-eps_threshold_absolute -1").attempt(), "must be positive");
}

}  // namespace
}  // namespace zolo::test
