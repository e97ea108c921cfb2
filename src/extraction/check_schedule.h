// When to look at the Ritz values next. A check runs on one core and costs about as much as a step.
#pragma once

#include <algorithm>
#include <cmath>

namespace zolo {

/// Follows the residual of the slowest wanted pair, whose digits grow almost evenly with the steps.
class CheckSchedule {
 public:
  /// The rate of the last pass serves until this one has its own.
  void startPass() { lastStep_ = 0; }

  /// A residual of 1 or more says that the pair has not shown yet. `stride` is for when little is known.
  int stepsToNextCheck(int step, double residual, double target, int stride) {
    const double digits = std::log10(residual / target);
    if (lastStep_ > 0 && residual > 0) rate_ = std::max((lastDigits_ - digits) / (step - lastStep_), 0.0);
    lastStep_ = residual < 1 ? step : 0;
    lastDigits_ = digits;
    if (!(digits > 0)) return stride;

    const int fewest = static_cast<int>(digits / mostDigitsInAStep);
    if (rate_ == 0 || residual >= 1) return std::max(stride, fewest);
    const double likely = std::ceil(caution * digits / rate_),
                 soonest = digits / std::max(acceleration * rate_, leastDigitsInAStep);
    return std::max({fewest, static_cast<int>(std::min<double>(likely, stride)),
                     static_cast<int>(std::min(soonest, longestLeap * step))});
  }

 private:
  /// Near its end, a pass for a hundred pairs gains 0.6 to 1.1 digits a step. Fewer pairs gain more.
  static constexpr double leastDigitsInAStep = 0.7, mostDigitsInAStep = 2;
  static constexpr double acceleration = 1.5;  // of the rest of a pass over its last stretch
  static constexpr double caution = 1.1;  // a check that comes just too early costs a step and another check
  /// Of the steps so far, which bounds what a wrong rate wastes.
  static constexpr double longestLeap = 1.0 / 3;

  int lastStep_ = 0;
  double lastDigits_ = 0;  ///< that were missing then
  double rate_ = 0;        ///< digits a step; 0 if unknown
};

}  // namespace zolo
