#include "solver/numbering.h"

#include "extraction/locked.h"
#include "solver/count.h"
#include "spectrum/count_curve.h"

namespace zolo {
namespace {

using Order = Selection::Order;

void requireEnough(Indices indices, int finite) {
  if (indices.last <= finite) return;
  throw Error(PETSC_ERR_ARG_OUTOFRANGE,
              format("Eigenvalue number %d is asked for, but there are only %d finite ones; lower "
                     "-eps_zolo_indices",
                     indices.last, finite));
}

}  // namespace

NumberedRequest requestFor(Indices indices, StandardForm& form, const Settings& user) {
  const int rows = form.given().size();
  requireEnough(indices, rows);
  if (form.deflationSpace().cols > 0)
    throw Error(
        PETSC_ERR_SUP,
        "Pairs by number cannot have a deflation space; drop that, and raise the first number instead");
  if (indices.first == 1) return {Selection(Order::smallest, indices.last), 0};
  if (indices.last == rows && form.hasOnlyFiniteValues())
    return {Selection(Order::largest, indices.count()), 0};

  const std::function<int(Interval)> count = generousCounter(form, user);
  const auto upTo = [&](double point) { return count({-infinity, point}); };
  const int finite = upTo(infinity), before = indices.first - 1;
  requireEnough(indices, finite);
  const Scales& scales = form.problem().pencil().scales();
  const double scale = form.map().pole ? 1 / scales.typical : scales.typical;
  // Most stiffness matrices are semidefinite.
  double origin = 0;
  int atOrigin = upTo(origin);
  for (double step = (1 + offCentre) * scale; atOrigin > before; step *= std::max(2.0, step / scale))
    atOrigin = upTo(origin = -step);

  CountCurve curve([&](double distance) { return upTo(origin + distance) - atOrigin; }, {scale, finite},
                   scale);
  const int spare = productPanel + indices.count() / 8;  // cost about as much as a further count
  if (before - atOrigin > spare) curve.approach(before - atOrigin - spare, before - atOrigin);
  curve.approach(indices.last - atOrigin, indices.last - atOrigin + spare);

  // The numbers start from a point with no eigenvalue within rounding of it, or else from the first.
  const Tally enough = curve.firstFrom(indices.last - atOrigin);
  const double upper = origin + enough.distance;
  double lower = -infinity, floor = -infinity;
  int below = 0;
  for (auto tally = curve.tallies().rbegin(); tally != curve.tallies().rend(); ++tally) {
    const double point = origin + tally->distance,
                 clear = point - 2 * mostOfEnd * std::max(std::abs(point), std::abs(upper));
    if (tally->count > before - atOrigin || count({clear, point}) > 0) continue;
    std::tie(lower, floor, below) = std::tuple(point, clear, tally->count + atOrigin);
    break;
  }
  // A cluster at the last number may have any number of copies, of which a selection finds few.
  const Selection some(Order::smallest, indices.last - below, 0, {{lower, infinity}});
  if (enough.count - spare > indices.last - atOrigin) return {some, before - below, floor, form.map().pole};
  // In a stiff pencil, the count may have taken in eigenvalues that a solve would place beyond the end.
  const bool blurred = roundingUnit * scales.largest > invisibleRounding * std::abs(upper) || form.map().pole;
  if (blurred && enough.count - count({upper, upper}) < indices.last - atOrigin)
    return {some, before - below, floor, form.map().pole};
  return {Region{{lower, upper}}, before - below, floor, form.map().pole};
}

void keepNumbered(Indices indices, const NumberedRequest& numbered, const Pencil& given, BV vectors,
                  Solution& solution) {
  const int skipped = numbered.skipped;
  for (const Pair& pair : solution.pairs) {
    if (pair.value <
        numbered.floor + pair.uncertainty * (numbered.pole ? squared(pair.value - *numbered.pole) : 1))
      throw Error(PETSC_ERR_NOT_CONVERGED,
                  format("The eigenvalue near %g is too vague to be numbered; lower -eps_tol", pair.value));
  }
  requireEnough(indices, indices.first - 1 - skipped + sizeOf(solution.pairs));
  LockedPairs pairs(given, vectors);
  pairs.adopt(solution.pairs, infinity);
  pairs.sortByValue();
  pairs.keepIf([&](int j) { return skipped <= j && j < skipped + indices.count(); });
  solution.pairs = pairs.pairs();
  solution.report.count = pairs.size();
}

int firstIndexOf(Listing answer, const std::function<int(double)>& below) {
  std::vector<double>& values = answer.values;
  std::sort(values.begin(), values.end());
  const Selection* selection = std::get_if<Selection>(&answer.request);
  if (values.empty()) {
    const Region& region = selection != nullptr ? selection->region : std::get<Region>(answer.request);
    return region.empty() || region.front().a == -infinity ? 1 : below(region.front().a) + 1;
  }
  const double clearance = 2 * answer.error;
  if (answer.deflated) return below(values.front() - clearance) + 1;

  double level = -infinity;
  for (const double value : values) level = selection != nullptr ? std::max(level, selection->key(value)) : 0;
  const Region pieces =
      selection != nullptr ? selection->within(level + clearance) : std::get<Region>(answer.request);
  const auto holdsLowest = [&](Interval piece) { return values.front() <= piece.b + clearance; };
  const auto piece = std::find_if(pieces.begin(), pieces.end(), holdsLowest);
  if (piece == pieces.end()) return below(values.front() - clearance) + 1;
  if (piece->a == -infinity) return 1;
  values.erase(std::upper_bound(values.begin(), values.end(), piece->b + clearance), values.end());
  if (piece->b == infinity) return below(infinity) - sizeOf(values) + 1;

  // No eigenvalue is missing between two of the values, so the widest gap is the safest place to count.
  int after = 0;
  double widest = 2 * clearance;
  for (int k = 1; k < sizeOf(values); ++k) {
    if (values[k] - values[k - 1] > widest) std::tie(after, widest) = std::pair(k, values[k] - values[k - 1]);
  }
  if (after > 0) return below(values[after] - (0.5 + offCentre) * widest) - after + 1;
  return below(selection != nullptr ? values.front() - clearance : piece->a) + 1;
}

}  // namespace zolo
