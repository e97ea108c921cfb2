// Seeded pencils with planted difficulties, each with an interval and options.
#pragma once

#include <functional>
#include <random>
#include <string>

#include "support/models.h"

namespace zolo::test {

/// For the choices of a check, apart from those that made its pencil.
class Dice {
 public:
  explicit Dice(int seed) : random_(seed + 77) {}

  int below(int count) { return static_cast<int>(random_() % count); }
  double uniform(double low, double high) {
    return low + (high - low) * (static_cast<double>(random_()) * 0x1p-32);
  }
  /// 10 to a uniform power.
  double decades(double low, double high) { return std::pow(10.0, uniform(low, high)); }

 private:
  std::mt19937 random_;
};

/// A harsh pencil has most of the difficulties at once, and unusual settings.
enum class Odds { usual, harsh };

struct RandomPencil {
  int seed = 0;
  Odds odds = Odds::usual;
  Model model;
  double unit = 1;               ///< of the eigenvalues; the spectrum and the interval are given in it
  std::vector<double> spectrum;  ///< planted, ascending
  std::optional<std::vector<double>> byLapack;
  double a = 0, b = 0, tolerance = 1e-10;
  std::string options;
  std::optional<double> startingError;  ///< of the initial space for a second solve
};

RandomPencil randomPencil(int seed, Odds odds);

/// Another sample, for a check to which this one is not suited.
RandomPencil successorOf(const RandomPencil& sample);

/// The sample itself if its B is definite, or else the next such one that its seed leads to.
RandomPencil withDefiniteMass(RandomPencil sample);

inline double accuracyOf(const RandomPencil& sample) { return std::max(sample.tolerance, 1e-10); }

/// Fewer than usual where tests are slow; -trials N and -first_seed S run more of them, or one again.
Range seedsToRun(int usualTrials);

/// Examines the pencil of each of those seeds.
void forSeeds(Odds odds, int usualTrials, const std::function<void(const RandomPencil&)>& examine);

}  // namespace zolo::test
