// Seeded pencils with planted difficulties, each with an interval and options.
#pragma once

#include <string>

#include "support/models.h"

namespace zolo::test {

/// A harsh pencil has most of the difficulties at once, and unusual settings.
enum class Odds { usual, harsh };

struct RandomPencil {
  int seed = 0;
  Model model;
  double unit = 1;               ///< of the eigenvalues; the spectrum and the interval are given in it
  std::vector<double> spectrum;  ///< planted, ascending
  std::optional<std::vector<double>> byLapack;
  double a = 0, b = 0, tolerance = 1e-10;
  std::string options;
  std::optional<double> startingError;  ///< of the initial space for a second solve
};

RandomPencil randomPencil(int seed, Odds odds);

inline double accuracyOf(const RandomPencil& sample) { return std::max(sample.tolerance, 1e-10); }

/// Examines consecutive seeds; -trials N and -first_seed S run more of them, or one again.
void forSeeds(Odds odds, int usualTrials, void (*examine)(const RandomPencil&));

}  // namespace zolo::test
