#include "certificate/copies.h"

#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// A start has less than `leastPart` along a given direction with a chance of at most twice that, and all of
/// them with a chance of 9e-13.
constexpr int randomVectors = 16;
constexpr double leastPart = 0.088;
/// Other eigenvalues lie this many times as far from the copies as the shift, and a step gains as much. One
/// that gains less than the second has reached rounding, or met an eigenvalue that was not known.
constexpr double isolation = 30, leastGain = 4;

/// Eigenvalues between `value` and the real shift in hand lie this near to `value`, or `enough` does.
///
/// T = (value - shift) (A - shift B)^-1 B keeps the copies, and magnifies an eigenvector between them and the
/// shift. If that one is at a distance d from the copies, y - T y has at least d / |value - shift| of its
/// part.
double spreadOfCopies(const InnerOperator& inner, double value, double enough) {
  const Pencil& pencil = inner.pencil();
  const double distance = value - inner.function().shift(), residue = inner.function().residue();
  const Dense y = pencil.layout().allocate(randomVectors), image = pencil.layout().allocate(randomVectors),
              change = pencil.layout().allocate(randomVectors);
  RandomColumns(std::hash<double>()(distance)).fill(image, pencil.layout().mine().begin);
  pencil.scales().weighByMass(image, 0.5);
  multiply(inner.shell(), {image, image}, y);
  scale<Scalar>(y, distance / residue);
  for (double before = infinity;;) {
    pencil.apply<Scalar>({1 / residue, -value / residue}, y, image);
    multiply(inner.shell(), {y, image}, change);
    pencil.applyB<Scalar>(change, image);
    double longest = 0;
    for (const double square : columnDots(pencil.comm(), change, image))
      longest = std::isnan(square) ? infinity : std::max(longest, std::sqrt(std::abs(square)));
    const double spread = std::abs(distance) * longest / leastPart;
    if (spread <= enough || !(leastGain * spread < before)) return std::min(spread, before);
    before = spread;
    addScaled<Scalar>(-1.0, change, y);
  }
}

}  // namespace

bool countFromAfar(Factors& factors, Ledger& ledger, Cutoff& cutoff, double tolerance,
                   const std::vector<Estimate>& estimates, double point) {
  if (!cutoff.hasEnough()) return false;
  const std::vector<Pair>& pairs = ledger.pairs();
  const Pair copy = *std::min_element(pairs.begin(), pairs.end(), [&](const Pair& x, const Pair& y) {
    return std::abs(x.value - point) < std::abs(y.value - point);
  });
  const double near = std::abs(point - copy.value), far = unpivotedDistance * copy.rounding / roundingUnit,
               side = point > copy.value ? 1 : -1, shift = copy.value + side * far;
  const auto disturbs = [&](const Estimate& other) {
    const double distance = std::abs(other.value - copy.value);
    return distance > near + other.error && distance < isolation * far;
  };
  if (!(isolation * near < far) || std::any_of(estimates.begin(), estimates.end(), disturbs) ||
      std::any_of(pairs.begin(), pairs.end(), [&](const Pair& pair) {
        return disturbs({pair.value, 0});
      }))
    return false;
  factors.releaseFilter();
  if (const std::optional<int> below = factors.counter().countWithoutDelays(point)) {
    ledger.add({point, 0, *below});
    return true;
  }
  factors.counter().release();
  if (!factors.filter().setShift(shift, unpivotedDistance / isolation)) return false;
  const int below = factors.inner().eigenvaluesBelow().value_or(0);
  const double spread = spreadOfCopies(factors.inner(), copy.value, near);
  inform(format("%d eigenvalues lie below %.17g, and none from there to within %.1e of %.17g", below, shift,
                spread, copy.value));
  // The rounding of the probes grows with the root of the number of copies.
  const bool holds = spread <= near || cutoff.blurBy(spread, tolerance);
  std::vector<double> points = cutoff.boundary();
  points.push_back(holds ? point : shift);
  for (const double at : points) {
    if (at == shift || (spread <= side * (at - copy.value) && side * (at - copy.value) < far))
      ledger.add({at, 0, below});
  }
  return holds;
}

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
