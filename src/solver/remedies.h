// What follows a pass that left pairs missing. Each cause has one ordered list, and each list ends.
#pragma once

#include <map>
#include <optional>

#include "extraction/pass.h"

namespace zolo {

enum class Remedy {
  repeatPass,      ///< from what has not converged, with a wider block where copies may be missing
  sharpen,         ///< the same, with refined solves and lower targets for the residuals
  moveOperator,    ///< to a part of the slice, or to another shift
  acceptRounding,  ///< see lenientFactor
};

/// The remedies that have been tried since the solve last made progress.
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
