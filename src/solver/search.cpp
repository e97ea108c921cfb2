#include "solver/search.h"

#include "petsc/events.h"

namespace zolo {

bool Search::setUp() {
  while (!isComplete()) {
    if (setUpOperator()) return true;
  }
  return false;
}

bool Search::run(const std::function<bool(bool)>& proceed) {
  while (setUp()) {
    hopeless_ = !step();
    const bool complete = isComplete();
    if (!proceed(complete) || complete || hopeless_) return complete;
  }
  return true;
}

Changes Search::changes() const {
  Changes changes;
  changes.leastScale = workspace_.test.leastScale();
  changes.weightOfZero = workspace_.test.weightOfZero();
  return changes;
}

bool Search::step() {
  const int before = workspace_.locked.size();
  std::optional<CompensatedSums> compensated;
  if (attempts_.effort().tightening < 1) compensated.emplace();
  const Shortfall cause = pass(attempts_.effort()).shortfall;
  const std::optional<Remedy> remedy = attempts_.next(cause, workspace_.locked.size() > before);
  if (remedy == Remedy::sharpen) sharpenOperator();
  if (remedy == Remedy::moveOperator) giveUpOperator();
  if (remedy == Remedy::acceptRounding) acceptRounding();
  return remedy.has_value();
}

/// Until now each pair was held to the scale of its own rows, which a graded spectrum does not allow. Nothing
/// can be resolved below the rounding of the wanted values, or of a value that is zero but for its rounding.
void Search::acceptRounding() {
  const double scale = std::min(wantedScale(), workspace_.pencil.scales().typical);
  double weightOfZero = 0;
  for (const std::vector<Pair>* pairs :
       {&workspace_.locked.pairs(), &std::as_const(workspace_.guesses.pairs)}) {
    for (const Pair& pair : *pairs) {
      if (std::max(std::abs(pair.value), pair.uncertainty) <= pair.rounding)
        weightOfZero = std::max(weightOfZero, pair.rounding / roundingUnit);
    }
  }
  workspace_.test.coarsenTo(scale, mayMergeWithZero(workspace_.pencil) ? weightOfZero : 0);
  inform(format("accepting the residuals that rounding leaves, on a scale of at least %g",
                workspace_.test.leastScale()));
}

}  // namespace zolo
