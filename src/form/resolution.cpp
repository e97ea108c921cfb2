#include "form/resolution.h"

#include "petsc/events.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

constexpr double closeEnough = 32;  // a finer search would take more counts, for a digit and a half

/// The largest scale in the range that passes, or 0. The top is the likeliest, and is tried first.
double largestScale(double least, double high, const std::function<bool(double)>& passes) {
  double low = least, scale = high / closeEnough;
  while (high > closeEnough * low) {
    (passes(scale) ? low : high) = scale;
    scale = std::sqrt(low) * std::sqrt(high);
  }
  return low > least ? low : 0;
}

/// Otherwise the soft rows are a part of the model with a scale of its own, or lie beside a majority of
/// penalties.
bool hasManyScales(const Pencil& pencil) {
  const Scales& scales = pencil.scales();
  const double step = std::sqrt(epsilon);
  bool between = false;
  for (int i = 0; i < sizeOf(scales.a); ++i) {
    const double ratio = scales.a[i] / scales.b[i];
    between = between || (scales.smallest < step * ratio && ratio < step * scales.typical);
  }
  return pencil.comm().any(between);
}

/// Whether a wanted eigenvalue has at least this magnitude.
bool reaches(InertiaCounter& counter, const Request& request, double scale) {
  const auto countIn = [&](double a, double b) {
    const auto below = [&](double x, double slack) {
      return std::isfinite(x) ? counter.countAt(x, slack).below : countBeside(counter, x, slack).below;
    };
    return a < b ? below(b, -1) - below(a, 1) : 0;
  };
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection != nullptr && countIn(-scale, scale) < selection->count) return true;
  const Region region =
      selection != nullptr ? selection->within(selection->key(0)) : std::get<Region>(request);
  return std::any_of(region.begin(), region.end(), [&](Interval range) {
    return countIn(std::max(range.a, scale), range.b) > 0 || countIn(range.a, std::min(range.b, -scale)) > 0;
  });
}

/// A bound on x^H D x of an eigenvalue that is zero but for its rounding; 0 if there is none.
double weightOfZero(InertiaCounter& counter) {
  const Scales& scales = counter.pencil().scales();
  return closeEnough * largestScale(scales.smallest, scales.largest, [&](double scale) {
           std::vector<Cut> probes{{roundingUnit * scale, -1}, {roundingUnit * scale, 1}};
           counter.count(probes);
           return probes[0].below != probes[1].below;
         });
}

/// The least magnitude of an end other than 0. The values near it must be told from it.
double finestEnd(const Request& request) {
  const Selection* selection = std::get_if<Selection>(&request);
  double finest = infinity;
  for (const auto& [a, b] : selection != nullptr ? selection->region : std::get<Region>(request)) {
    for (const double end : {a, b}) finest = end != 0 ? std::min(finest, std::abs(end)) : finest;
  }
  return finest;
}

}  // namespace

std::optional<Resolution> resolveGraded(Problem& problem, const Request& request, const Options& options) {
  const Scales& scales = problem.pencil().scales();
  // Shifts and targets keep this far from rounding on the typical scale, which must be small on the softest.
  if (mostRounding * scales.smallest > filterMargin * roundingUnit * scales.typical ||
      problem.solvesIteratively(options))
    return std::nullopt;
  InertiaCounter counter = problem.counter(options);
  const double ofZero = scales.smallest > epsilon * scales.typical ? 0 : weightOfZero(counter);
  Changes changes;
  if (mayMergeWithZero(problem.pencil()) && hasManyScales(problem.pencil())) changes.weightOfZero = ofZero;
  const double least =
      std::max({changes.weightOfZero, scales.smallest, std::min(1 / largestEigenvalue, scales.typical)});
  changes.leastScale =
      std::max(least, largestScale(least, std::min(scales.typical, finestEnd(request)),
                                   [&](double size) { return reaches(counter, request, size); }));
  inform(format("the pencil is graded; values below the rounding of %g are one cluster", changes.leastScale));
  return Resolution{changes, std::max(changes.leastScale, std::min(ofZero, scales.typical))};
}

std::shared_ptr<const Pencil> onScale(const Pencil& pencil, const Resolution& resolution) {
  const double scale = resolution.changes.leastScale;
  Rows rows;
  pencil.comm().together([&] { rows = pencil.rows(); });
  Scales scales = pencil.scales();
  for (int i = 0; i < sizeOf(scales.a); ++i) scales.a[i] = std::max(scales.a[i], scale * scales.b[i]);
  scales.smallest = scale;
  scales.typical = resolution.typical;
  scales.lowest -= boundMargin * scale;
  scales.highest += boundMargin * scale;
  return std::make_shared<Pencil>(pencil.layout(), std::move(rows), std::move(scales));
}

}  // namespace zolo
