// What zolo does when something falls short. One table, in remedies.cpp, gives each cause an ordered list of
// remedies. Each list ends, so every solve does.
#pragma once

#include <map>
#include <optional>

namespace zolo {

enum class Shortfall {
  advancing,      ///< a pass has left pairs missing, but their residuals are falling fast
  unfinished,     ///< its operator may have more to give, such as further copies of a value
  inaccurate,     ///< it has converged, but rounding keeps the residuals up
  outOfReach,     ///< what is missing needs another operator
  crowdedBlock,   ///< a cluster fills the block of a pass
  vagueCopies,    ///< the request ends among values whose errors leave their side in doubt
  hiddenPairs,    ///< the rounding of a selection's last pair spans sharper eigenvalues that are missing
  inexactFactor,  ///< the solves with a factor have too large a backward error
  singularShift,  ///< a shift is an eigenvalue
  unclearCount,   ///< a count lies within the error of a pair
  contradiction,  ///< more pairs lie between two counts than they differ by
  overlap,        ///< the vectors of two partitions cannot be made orthogonal
};

enum class Remedy {
  repeatPass,      ///< from the vectors that have not converged
  sharpen,         ///< repeat it with refined solves, compensated products and lower targets
  moveOperator,    ///< drop the user's gaps, split the slice, take another shift, or go to the next stage
  acceptRounding,  ///< take residuals up to lenientFactor times the usual rounding for converged
  widenBlock,
  reopenCopies,   ///< find them again, to a tighter tolerance
  seekMorePairs,  ///< lengthen the selection by those that are missing
  refineSolves,
  pivot,  ///< factorize again with MUMPS
  nudgeShift,
  countFarther,
  widenMargins,  ///< keep later counts farther from the pairs
  onePartition,  ///< solve the interval again on all ranks together
};

/// See Remedy::reopenCopies. Errors add up over at most a thousand copies.
inline constexpr double reopenedTightening = 1e-3;

/// The remedy that follows so many earlier ones for this cause. Empty if none is left.
std::optional<Remedy> remedyFor(Shortfall cause, int tried);

/// How hard a pass tries, after earlier ones have fallen short.
struct Effort {
  double tightening = 1;  ///< multiplies the residuals that the convergence test is forecast to need
  bool lenient = false;   ///< see Remedy::acceptRounding
};

/// The remedies for passes that have been tried since the solve last made progress.
class Attempts {
 public:
  /// Empty when nothing is left to try. `gained` says that the pass has locked pairs.
  std::optional<Remedy> next(Shortfall cause, bool gained);
  /// For the next pass.
  [[nodiscard]] const Effort& effort() const { return effort_; }

 private:
  std::map<Shortfall, int> tried_;
  int moves_ = 0;
  Effort effort_;
};

}  // namespace zolo
