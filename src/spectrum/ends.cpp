#include "spectrum/ends.h"

#include "petsc/events.h"

namespace zolo {
namespace {

/// The range of |end| / typical eigenvalue in which a count in single precision usually succeeds. Below it,
/// rounding exceeds the gaps between eigenvalues. Above it, the same happens in a large pencil.
constexpr double singleFrom = 1e-4, singleTo = 0.05, singleToIfSmall = 4;
/// A failed single-precision count costs twice what a success saves. Deep in a 60^3 grid, one in nine fails.
constexpr int mostRowsForSingle = 300000;

/// How far an end moves out to allow for a dense solver's error, capped so that a few huge entries cannot
/// widen the interval visibly. The cut's slack adds each eigenvalue's own rounding.
double endMargin(double scale, double end, double width) {
  return std::min({denseRounding * scale, mostOfEnd * std::abs(end), mostOfWidth * width});
}

/// A bound on the finite eigenvalues. Rounding in B and in the massless rows of A can each multiply the
/// largest ratio of A's row weights to B's by 1 / epsilon.
double farthestOf(const Scales& scales) { return scales.largest / squared(epsilon); }

bool blursNullSpace(const InertiaCounter& counter) {
  return counter.massRank() != MassRank::full && counter.massRank() != MassRank::zeroRows;
}

/// Whether the count near x is the same under perturbations at rounding level. False eigenvalues from the
/// null space of B upset the count at every greater x, whereas a true one upsets only one of two probes.
bool countsSharply(InertiaCounter& counter, double x) {
  for (const double at : {x, 1.7 * x}) {
    std::vector<Cut> probes{{at, -counter.slackOfMass()}, {at, counter.slackOfMass()}};
    counter.count(probes);
    if (probes[0].below == probes[1].below) return true;
  }
  return false;
}

/// The magnitude, on the side of `end`, beyond which rounding turns the infinite eigenvalues of a singular B
/// into finite ones. It is sought no farther than the end needs.
double horizonToward(InertiaCounter& counter, double end) {
  const Scales& scales = counter.pencil().scales();
  const double farthest = farthestOf(scales);
  double near = widestScaleRatio * scales.typical, far = std::min(farthest, (2 + offCentre) * std::abs(end));
  if (!blursNullSpace(counter) || far <= near || countsSharply(counter, std::copysign(far, end)))
    return farthest;
  while (far > 8 * near) {
    const double middle = std::sqrt(near) * std::sqrt(far);
    (countsSharply(counter, std::copysign(middle, end)) ? near : far) = middle;
  }
  inform(format("eigenvalues beyond %g count as infinite", std::copysign(near, end)));
  return near;
}

/// Counts the true eigenvalues beyond the horizon. B is lowered by its rounding, so that false eigenvalues
/// change the count in the opposite direction.
int finiteBeyond(InertiaCounter& counter, double horizon) {
  const double side = std::copysign(1, horizon), last = counter.pencil().scales().largest / roundingUnit;
  std::vector<Cut> probes{{horizon, -side * counter.slackOfMass()}};
  while (std::abs(probes.back().at) < last)
    probes.push_back({widestScaleRatio * probes.back().at, probes.back().slack});
  if (probes.size() == 1) return 0;
  counter.count(probes);
  int found = 0;
  for (int k = 1; k < sizeOf(probes); ++k)
    found += std::max(static_cast<int>(side) * (probes[k].below - probes[k - 1].below), 0);
  return found;
}

/// Walks from `origin` towards the end in growing strides, and stops where the count is the end's.
Cut pullIn(InertiaCounter& counter, const Cut& end, double origin, double stride) {
  const double side = end.at > origin ? 1 : -1;
  for (int step = 0; 3 * stride < std::abs(end.at - origin); ++step) {
    const Cut probe = counter.countAt(origin + side * stride);
    if (side * (probe.below - end.below) >= 0) return {probe.at, 0, end.below, probe.neighbours};
    stride *= step < 4 ? 4 : 64;  // most spectra end within a few strides, but penalty modes lie decades away
    if (stride > 64 * farthestOf(counter.pencil().scales()))
      throw Error(PETSC_ERR_ARG_WRONG,
                  "The spectrum has no end: B is singular or indefinite. Give a "
                  "finite interval, or leave -eps_zolo_check on");
  }
  return end;
}

/// The cut for an end, not yet counted. It lies just to `side`, beyond any eigenvalue within rounding of it.
Cut cutBeside(InertiaCounter& counter, double end, double side, double width) {
  const Scales& scales = counter.pencil().scales();
  const MassRank rank = counter.massRank();
  const double horizon = horizonToward(counter, end);
  Cut cut{std::copysign(blursNullSpace(counter) ? horizon : infinity, end)};
  if (std::abs(end) < horizon)
    cut = {end + side * endMargin(isSingular(rank) ? scales.typical : scales.largest, end, width), side};
  const double relative = std::abs(cut.at) / scales.typical;
  const bool small = counter.pencil().size() <= mostRowsForSingle;
  if (relative > singleFrom && relative < (small ? singleToIfSmall : singleTo))
    cut.precision = Precision::single;
  return cut;
}

/// Caps a count at the number of finite eigenvalues. Far out, the slack can perturb a null vector of A on the
/// massless rows, and so make an infinite eigenvalue finite.
void keepFinite(InertiaCounter& counter, Cut& cut) {
  const double far = widestScaleRatio * counter.pencil().scales().typical;
  if (counter.massRank() != MassRank::zeroRows || std::abs(cut.at) <= far || std::isinf(cut.at)) return;
  const int limit = counter.countAt(std::copysign(infinity, cut.at)).below;
  cut.below = cut.at < 0 ? std::max(cut.below, limit) : std::min(cut.below, limit);
}

}  // namespace

double invisibleAt(Interval interval, double end) {
  const double width = interval.b - interval.a;
  return invisibleRounding * std::max(std::abs(end), std::isfinite(width) ? width : 0);
}

bool showsOutside(Interval interval, const Slice& counted, double value, double rounding,
                  double uncertainty) {
  const bool below = value < interval.a;
  if (!below && value <= interval.b) return false;
  const Cut& cut = below ? counted.lower : counted.upper;
  const double end = below ? interval.a : interval.b, invisible = invisibleAt(interval, end);
  // A residual at rounding level is noise, and moves the Rayleigh quotient less than the entries' errors do.
  const double error = uncertainty > rounding ? uncertainty : 0,
               sharp = sharpRounding / roundingUnit * rounding;
  const double margin = cut.slack != 0 ? std::abs(cut.at - end) : denseRounding * std::abs(end),
               moved = end == 0 ? sharp : std::min(sharp, mostRounding * std::abs(end));
  return std::abs(value - end) > margin + error + std::max(std::min(rounding, invisible), moved);
}

bool mayBeZero(double value, double rounding, double uncertainty) {
  return !showsOutside({0, 0}, value, rounding, uncertainty);
}

bool showsOutside(Interval interval, double value, double rounding, double uncertainty) {
  return showsOutside(interval, {{interval.a}, {interval.b}}, value, rounding, uncertainty);
}

bool countIsSharp(InertiaCounter& counter, Interval interval, const Cut& cut, double side) {
  const double largest = counter.pencil().scales().largest, end = side < 0 ? interval.a : interval.b;
  if (cut.slack == 0) return true;
  // With massless rows or a general B, rounding can exceed what the ratios of the row weights suggest.
  const bool bounded = counter.massRank() == MassRank::full && counter.pencil().rows().mass != Mass::general;
  if (bounded && roundingUnit * (largest + std::abs(end)) <= invisibleAt(interval, end)) return true;
  // An eigenvalue that is counted with this smaller slack is inside, whatever its computed value.
  const bool keeps = end == 0 || (bounded && sharpRounding * largest <= mostRounding * std::abs(end));
  return counter.countAt(cut.at, (keeps ? 0.5 : -0.5) * side * sharpRounding / roundingUnit).below ==
         cut.below;
}

Slice countEnds(InertiaCounter& counter, Interval interval) {
  const auto [a, b] = interval;
  std::vector<Cut> ends{cutBeside(counter, a, -1, b - a), cutBeside(counter, b, 1, b - a)};
  counter.count(ends);
  for (Cut& end : ends) keepFinite(counter, end);
  ends[1].below = std::max(ends[1].below, ends[0].below);
  return {ends[0], ends[1]};
}

Slice sharpenedEnds(InertiaCounter& counter, Interval interval, Slice ends) {
  const auto size = [](double end) { return std::isinf(end) ? 0 : std::abs(end); };
  if (roundingUnit * counter.pencil().scales().stiffest <=
      mostRounding * std::max(size(interval.a), size(interval.b)))
    return ends;
  for (Cut* end : {&ends.lower, &ends.upper}) {
    if (end->slack != 0) *end = counter.countAt(end->at, end->slack * sharpRounding / roundingUnit);
  }
  return ends;
}

std::vector<Slice> beyondHorizons(InertiaCounter& counter, const Slice& ends) {
  std::vector<Slice> beyond;
  const auto [lower, upper] = std::pair(ends.lower, ends.upper);
  if (blursNullSpace(counter) && lower.slack == 0 && lower.at < 0)
    beyond.push_back({{-infinity, 0, lower.below - finiteBeyond(counter, lower.at)}, lower});
  if (blursNullSpace(counter) && upper.slack == 0 && upper.at > 0)
    beyond.push_back({upper, {infinity, 0, upper.below + finiteBeyond(counter, upper.at)}});
  return beyond;
}

void refuseBeyondHorizon(int count, double horizon) {
  throw Error(
      PETSC_ERR_CONV_FAILED,
      format("%d finite eigenvalues lie beyond %g, where rounding mixes them with the infinite ones of a "
             "singular B. Give an interval that ends before that, or eliminate the penalties",
             count, horizon));
}

Cut countBeside(InertiaCounter& counter, double point, double side) {
  std::vector<Cut> one{cutBeside(counter, point, side, infinity)};
  counter.count(one);
  keepFinite(counter, one.front());
  return one.front();
}

Cut withoutSlack(InertiaCounter& counter, const Cut& end, double width) {
  constexpr double firstStep = 0.25, growth = 4;  // few counts, and few further eigenvalues
  if (end.slack == 0) return end;
  for (double step = 0;; step = std::max(growth * step, firstStep * width)) {
    const Cut probe = counter.countAt(end.at + end.slack * step);
    if (end.slack * (probe.below - end.below) >= 0) return step == 0 ? end : probe;
  }
}

Slice pullInEnds(InertiaCounter& counter, Slice slice, bool closely) {
  const Scales& scales = counter.pencil().scales();
  if (slice.count() == 0) return slice;

  const bool openBelow = slice.lower.below == 0 || slice.lower.slack == 0;
  if (slice.lower.at < scales.lowest) slice.lower = counter.countAt(scales.lowest, -1);
  if (slice.upper.at > scales.highest) slice.upper = counter.countAt(scales.highest, 1);
  const double fromBelow = std::max(slice.lower.at, 0.0);
  if (slice.upper.at > fromBelow)
    slice.upper = pullIn(counter, slice.upper, fromBelow, (2 + offCentre) * scales.typical);
  if (openBelow) {
    const double reach = std::max(std::abs(slice.upper.at), (closely ? softScale : 1) * scales.typical);
    slice.lower = pullIn(counter, slice.lower, slice.upper.at, (1.05 + offCentre) * reach);
  }
  const auto [a, b] = resolvedEnds(slice, scales);
  if (filterMargin * roundingUnit * scales.typical > widestFilterMargin * (b - a))
    slice = {withoutSlack(counter, slice.lower, b - a), withoutSlack(counter, slice.upper, b - a)};
  return slice;
}

Slice encloseWithoutCounts(const Scales& scales, Interval interval) {
  const auto [a, b] = interval;
  if (a == infinity) return {{1}, {0}};
  return {{std::max(a - endMargin(scales.largest, a, b - a), scales.lowest), -1},
          {std::min(b + endMargin(scales.largest, b, b - a), scales.highest), 1}};
}

}  // namespace zolo
