#include "solver/search.h"

#include "petsc/events.h"

namespace zolo {

std::optional<Outcome> Search::setUp() {
  while (!isComplete()) {
    const Readiness readiness = setUpOperator();
    if (readiness == Readiness::ready) return std::nullopt;
    if (readiness == Readiness::spent) return Outcome::spent;
  }
  return Outcome::complete;
}

Outcome Search::run(const std::function<bool(bool)>& proceed) {
  while (!std::exchange(hopeless_, false)) {
    if (const std::optional<Outcome> outcome = setUp()) return *outcome;
    hopeless_ = !step();
    const bool complete = isComplete();
    if (!proceed(complete) || complete) return complete ? Outcome::complete : Outcome::stopped;
  }
  return Outcome::spent;
}

Changes Search::changes() const {
  Changes changes;
  changes.leastScale = store_.test.leastScale();
  changes.weightOfZero = store_.test.weightOfZero();
  return changes;
}

bool Search::step() {
  const int before = store_.locked.size();
  std::optional<CompensatedSums> compensated;
  if (attempts_.effort().tightening < 1) compensated.emplace();
  const PassResult result = pass(attempts_.effort());
  if (result.crowded) apply(remedyFor(Shortfall::crowdedBlock, widenings_++).value());
  const std::optional<Remedy> remedy = attempts_.next(result.shortfall, store_.locked.size() > before);
  if (remedy) apply(*remedy);
  if (remedy == Remedy::acceptRounding) acceptRounding();
  return remedy.has_value();
}

/// Until now each pair was held to the scale of its own rows, which a graded spectrum does not allow. Nothing
/// can be resolved below the rounding of the wanted values, or of a value that is zero but for its rounding.
void Search::acceptRounding() {
  const double scale = std::min(wantedScale(), pencil_.scales().typical);
  double weightOfZero = 0;
  for (const std::vector<Pair>* pairs : {&store_.locked.pairs(), &std::as_const(store_.guesses.pairs)}) {
    for (const Pair& pair : *pairs) {
      if (std::max(std::abs(pair.value), pair.uncertainty) <= pair.rounding)
        weightOfZero = std::max(weightOfZero, pair.rounding / roundingUnit);
    }
  }
  store_.test.coarsenTo(scale, mayMergeWithZero(pencil_) ? weightOfZero : 0);
  inform(format("accepting the residuals that rounding leaves, on a scale of at least %g",
                store_.test.leastScale()));
}

SelectionSearch::SelectionSearch(const Pencil& pencil, Selection selection, const Tolerance& tolerance,
                                 BV vectors, bool counted, Route& ran, int spare)
    : Search(pencil, tolerance, OwnedBV::share(vectors),
             std::min(selection.count + spare + productPanel + 1, pencil.size()),
             {{pencil.scales().lowest}, {pencil.scales().highest, 0, pencil.size()}}, counted, ran),
      selection_(std::move(selection)) {}

std::vector<Pair> SelectionSearch::progress() const {
  std::vector<Pair> pairs;
  for (const int j : cutoff_.order()) pairs.push_back(ledger_.pairs()[j]);
  pairs.resize(std::min(sizeOf(pairs), selection_.count));
  return pairs;
}

Solution SelectionSearch::solution() {
  Evidence evidence{ledger_.completeSlices()};
  for (const Cut& end : {ledger_.cuts().front(), ledger_.cuts().back()})
    evidence.complete.push_back({end, end});
  return {ledger_.pairs(), {}, complete_, evidence, false, changes()};
}

}  // namespace zolo
