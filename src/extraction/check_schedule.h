// Decides when to compute the Ritz values next. Such a check runs on one core and costs about one step.
#pragma once

#include <algorithm>
#include <cmath>

namespace zolo {

/// Follows the residual of the slowest wanted pair, whose digits grow almost evenly with the steps.
class CheckSchedule {
 public:
  /// The rate of the last pass serves until this one has its own.
  void startPass() { lastStep_ = 0; }

  /// A residual of 1 or more means that the pair has not appeared yet. `stride` is the default wait.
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
  static constexpr double acceleration = 1.5;  // how much faster than now the rest of a pass may converge
  static constexpr double caution = 1.1;  // a check that comes just too early costs a step and another check
  /// A long wait is at most this fraction of the steps so far, which bounds what a wrong rate wastes.
  static constexpr double longestLeap = 1.0 / 3;

  int lastStep_ = 0;
  double lastDigits_ = 0;  ///< digits still missing at the last check
  double rate_ = 0;        ///< digits gained per step; 0 if unknown
};

}  // namespace zolo
