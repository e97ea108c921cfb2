// Block Lanczos with thick restarts on (A - shift B)^-1 B, or on B^-1 A for an infinite shift.
#pragma once

#include <functional>

#include "extraction/extraction.h"

namespace zolo {

/// A Ritz value, and roughly how far it may be from an eigenvalue.
struct Estimate {
  double value, error;
};

/// Which of some Ritz values matter.
struct Ranking {
  std::vector<int> order;  ///< the wanted ones, then those that come next
  int wanted = 0;
  bool complete = true;  ///< otherwise more are wanted than there are Ritz values
};

class Lanczos {
 public:
  struct Settings {
    double shift;
    int count, width;
    double tightening;  ///< on the residuals that the convergence test is forecast to need
    bool counted;  ///< so that a slow pass may give way to another shift, and need not prove that nothing is
                   ///< left
  };

  enum class Ending {
    converged,    ///< or the space is exhausted
    interrupted,  ///< rounding would spoil further pairs; another pass goes on once these are locked
    slow,         ///< a nearer shift would pay
  };

  struct Result {
    Ending ending = Ending::converged;
    Dense vectors = {};  ///< of the converged Ritz pairs, with the wanted first
    int wanted = 0;
    double magnitude = 0;    ///< of the largest of their values
    bool saturated = false;  ///< a wanted value has as many copies as the panel has columns, and maybe more
    std::vector<Estimate> open = {};  ///< the best Ritz values that have not converged
    Dense restart = {};               ///< mixtures of the wanted among those
  };

  /// Gets Ritz values by ascending distance from a finite shift.
  using Rank = std::function<Ranking(const std::vector<double>&)>;

  Lanczos(const CostModel& costs, const ConvergenceTest& test, MassRank massRank)
      : costs_(costs), test_(test), massRank_(massRank) {}

  /// The filter must be set to the shift. The basis stays orthogonal to `locked`, and starts from mixtures of
  /// `guesses`.
  Result pass(Filter& filter, const Settings& settings, Block locked, Block guesses, const Rank& rank);

 private:
  class Pass;

  CostModel costs_;
  const ConvergenceTest& test_;
  MassRank massRank_;
  RandomColumns random_{4};
};

}  // namespace zolo
