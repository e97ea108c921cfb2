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
    const bool hopeful = step(), complete = isComplete();
    if (!proceed(complete) || complete || !hopeful) return complete;
  }
  return true;
}

bool Search::step() {
  const int before = workspace_.locked.size();
  const Shortfall cause = pass(attempts_.effort()).shortfall;
  const std::optional<Remedy> remedy = attempts_.next(cause, workspace_.locked.size() > before);
  if (remedy == Remedy::sharpen) workspace_.inner().refine();
  if (remedy == Remedy::moveOperator) giveUpOperator();
  if (remedy == Remedy::acceptRounding) inform("accepting the residuals that rounding leaves");
  return remedy.has_value();
}

}  // namespace zolo
