#include "certificate/order.h"

namespace zolo {

bool isBesideStiffPair(double value, const std::vector<Pair>& pairs, const ConvergenceTest& test) {
  const double sharpest = roundingUnit * (test.smallestScale() + std::abs(value)),
               ordinary = std::max(widestScaleRatio * sharpest, test.tolerance() * std::abs(value));
  return std::any_of(pairs.begin(), pairs.end(), [&](const Pair& pair) {
    return pair.rounding > ordinary && std::abs(pair.value - value) <= copiesMargin * pair.errorRadius();
  });
}

int countHiddenPairs(double value, const Selection& selection, const Ledger& ledger,
                     const LockedPairs& locked, InertiaCounter& counter) {
  const Cut &front = ledger.cuts().front(), &back = ledger.cuts().back();
  const std::vector<double> boundary = selection.boundary(selection.key(value));
  // The slack points inward at the value, and outward at the ends of the region.
  const auto countAt = [&](double end, double inward) {
    return counter.countAt(end, std::count(boundary.begin(), boundary.end(), end) > 0 ? inward : -inward);
  };
  int missing = 0;
  for (const auto& [a, b] : selection.within(selection.key(value))) {
    const Window window{a <= front.at ? front : countAt(a, 1), b >= back.at ? back : countAt(b, -1)};
    missing += window.ceiling.below - window.floor.below - locked.count(window);
  }
  return missing;
}

bool hasVagueCopies(const Cutoff& cutoff, double tolerance) {
  const Pair& last = cutoff.last();
  return cutoff.copiesLeft() > 0 &&
         cutoff.errorOfLast() > std::max(tolerance * std::abs(last.value), copiesMargin * last.rounding);
}

void refuseOrder(double near) {
  throw Error(
      PETSC_ERR_CONV_FAILED,
      format("The eigenvalues near %g cannot be put in order in double precision: the pencil is nearly "
             "singular, or the target nearly a buckling load. Check the supports, or move the target",
             near));
}

}  // namespace zolo
