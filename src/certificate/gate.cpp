#include "certificate/gate.h"

#include "certificate/cutoff.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Over the bounds that the solve applies: undoing a transformation rounds once more.
constexpr double leeway = 2;
constexpr int sketchColumns = 4;  // a fault hides by a factor of 100 in all of them once in 1e8 times

[[noreturn]] void refuse(const std::string& fault) {
  throw Error(PETSC_ERR_CONV_FAILED,
              "The answer failed zolo's final check: " + fault +
                  ". The pencil may be too near a singular one for double precision; check its assembly and "
                  "its supports, and otherwise report this fault");
}

/// What the pencil says of one pair.
struct Measured {
  ResidualNorms norms;
  double overlap;  ///< the largest entry in its row of (X^H B X - diagonal) times a random matrix
  /// An eigenvalue lies this near.
  [[nodiscard]] double radius() const {
    return 2 * (norms.rounding() + norms.uncertainty()) / std::abs(norms.mass);
  }
};

/// With constraints, A x - lambda B x need vanish only up to their forces B C.
void removeForces(Comm comm, Block constraints, Block forces, Block residual) {
  const Dense masses = innerProducts(comm, constraints, forces),
              parts = innerProducts(comm, constraints, residual);
  for (int k = 0; k < parts.rows; ++k)
    scale(parts.rowRange(k, 1), masses(k, k) == 0.0 ? 0.0 : 1.0 / masses(k, k));
  combine(-1, forces, parts, 1, residual);
}

/// A standard problem keeps the user's units, and needs no storage.
Block inPencilUnits(const Pencil& pencil, Block x, Dense& storage) {
  if (pencil.rows().mass == Mass::identity) return x;
  const Block ours = pencil.layout().reshape(storage, x.cols);
  forEntries(x, [=, unit = pencil.scales().units.data()](int i, int j) { ours(i, j) = x(i, j) / unit[i]; });
  return ours;
}

/// B x, with both in the user's units.
Dense massTimes(const Pencil& pencil, Block x) {
  Dense ours, image = pencil.layout().allocate(x.cols);
  pencil.applyB<Scalar>(inPencilUnits(pencil, x, ours), image);
  pencil.scales().fromUserUnits(image);
  return image;
}

std::vector<Measured> measure(const Question& question, const std::vector<double>& values, Block x,
                              double leastScale) {
  const Pencil& pencil = question.pencil;
  const Dense constraints = sideBySide(pencil.layout(), question.deflation, {});
  pencil.scales().fromUserUnits(constraints);
  Dense storage, ours, image, weighted;
  const Block forces = constraints.cols > 0 ? pencil.weighted<Scalar>(constraints, storage) : Block();
  std::vector<Measured> pairs;
  for (int first = 0; first < x.cols; first += productPanel) {
    const Block part = inPencilUnits(pencil, x.columns(first, std::min(productPanel, x.cols - first)), ours);
    const Block ax = pencil.layout().reshape(image, part.cols), bx = pencil.weighted(part, weighted);
    pencil.applyA(part, ax);
    if (constraints.cols > 0) removeForces(pencil.comm(), constraints, forces, ax);
    for (const int i : question.dropped) {
      for (int j = 0; j < part.cols; ++j) ax(i, j) = values[first + j] * bx(i, j);
    }
    for (const ResidualNorms& norms : residualNorms(pencil, part, ax, bx, &values[first], leastScale))
      pairs.push_back({norms, 0});
  }

  // The columns of X are taken to unit mass, so that the diagonal of X^H B X is +-1.
  const Dense mix(x.cols, sketchColumns), sketch = pencil.layout().allocate(sketchColumns);
  RandomColumns(5).fill<Scalar>(mix);
  const auto root = [&](int j) { return std::sqrt(std::abs(pairs[j].norms.mass)); };
  for (int j = 0; j < x.cols; ++j) scale(mix.rowRange(j, 1), 1 / root(j));
  combine(1, x, mix, 0, sketch);
  const Dense gram = innerProducts(pencil.comm(), x, massTimes(pencil, sketch));
  for (int j = 0; j < x.cols; ++j) {
    addScaled<Scalar>(-pairs[j].norms.mass, mix.rowRange(j, 1), gram.rowRange(j, 1));
    pairs[j].overlap = frobeniusNorm(gram.rowRange(j, 1)) / root(j);
  }
  return pairs;
}

void checkResiduals(const Question& question, const std::vector<Measured>& pairs, double scale) {
  const double tol = leeway * question.tolerance.value;
  for (const auto& [norms, overlap] : pairs) {
    if (norms.backwardError(question.pencil.scales()) <= leeway * lenientFactor * roundingLevel) continue;
    if (norms.residual <= tol * scale * norms.bx &&
        question.tolerance.errorOf(norms.value, norms.residual / norms.x) <= tol)
      continue;
    refuse(format("the pair at %g has a backward error of %.1e", norms.value,
                  norms.backwardError(question.pencil.scales())));
  }
}

/// Norms are blind to rows in small units.
void checkWeightedResiduals(const std::vector<Measured>& pairs, double blur) {
  for (const auto& [norms, overlap] : pairs) {
    const double backward = norms.weightedResidual / norms.weightedX;
    if (norms.uncertainty() > leeway * marginWithTests * blur &&
        backward > leeway * squared(lenientFactor) * weightedRoundingLevel)
      refuse(format("the pair at %g has a backward error of %.1e in row weights", norms.value, backward));
  }
}

void checkOrthonormality(const Question& question, const std::vector<Measured>& pairs, Block x) {
  for (int j = 0; j < x.cols; ++j) {
    const ResidualNorms& norms = pairs[j].norms;
    const double length = question.massNormalized ? norms.mass : norms.x,
                 bound = promisedOverlap + pairs[j].norms.massRounding();
    if (!(std::abs(length - 1) <= bound))
      refuse(format("the vector at %g has the length %g", norms.value, length));
    if (pairs[j].overlap <= bound) continue;
    // Many small overlaps add up in the sketch, so the row itself decides.
    const Dense row = innerProducts(question.pencil.comm(), x, massTimes(question.pencil, x.columns(j, 1)));
    for (int i = 0; i < x.cols; ++i) {
      const double overlap =
          std::abs(row(i, 0)) / std::sqrt(std::abs(pairs[i].norms.mass)) / std::sqrt(std::abs(norms.mass));
      if (i != j && !(overlap <= promisedOverlap + std::sqrt(pairs[i].norms.massRounding() *
                                                             pairs[j].norms.massRounding())))
        refuse(
            format("the vectors at %g and %g overlap by %.1e", pairs[i].norms.value, norms.value, overlap));
    }
  }
}

void checkDeflation(const Question& question, const std::vector<Measured>& pairs, Block x) {
  if (question.deflation.cols == 0) return;
  const Dense forces = massTimes(question.pencil, question.deflation);
  const Dense masses = innerProducts(question.pencil.comm(), forces, question.deflation),
              parts = innerProducts(question.pencil.comm(), forces, x);
  forEntries<Scalar>(parts, [&](int k, int j) {
    const ResidualNorms& norms = pairs[j].norms;
    const double overlap = std::abs(parts(k, j)) / std::sqrt(std::abs(masses(k, k) * norms.mass));
    if (masses(k, k) != 0.0 && !(overlap <= promisedOverlap + norms.massRounding()))
      refuse(format("the vector at %g overlaps the deflation space by %.1e", norms.value, overlap));
  });
}

/// How many of the values lie in the interval, if each moves by its error towards it (1) or away (-1).
int countIn(Interval range, const std::vector<Estimate>& values, int towards) {
  return static_cast<int>(std::count_if(values.begin(), values.end(), [&](const Estimate& e) {
    return range.a <= e.value + towards * e.error && e.value - towards * e.error <= range.b;
  }));
}

std::vector<Estimate> estimatesOf(const std::vector<Pair>& pairs) {
  std::vector<Estimate> result;
  result.reserve(pairs.size());
  for (const Pair& pair : pairs) result.push_back({pair.value, pair.errorRadius()});
  return result;
}

/// Each wanted range lies between two counts, and as many pairs were found between those as they differ by.
void checkCounts(const std::vector<Interval>& wanted, const std::vector<Estimate>& returned,
                 const Evidence& evidence, int rows) {
  const auto spanOf = [&](const Slice& slice) -> Interval {
    return {slice.lower.below == 0 ? -infinity : slice.lower.at,
            slice.upper.below >= rows ? infinity : slice.upper.at};
  };
  const std::vector<Estimate> unwanted = estimatesOf(evidence.unwanted),
                              deflated = estimatesOf(evidence.deflated);
  for (const Interval& range : wanted) {
    const auto around = std::find_if(
        evidence.complete.begin(), evidence.complete.end(),
        [&](const Slice& slice) { return spanOf(slice).a <= range.a && range.b <= spanOf(slice).b; });
    const auto describe = [&] {
      return format("[%g, %g]", evidence.map.toUser(range.a), evidence.map.toUser(range.b));
    };
    if (around == evidence.complete.end()) refuse("no counts enclose " + describe());
    const Interval counted = spanOf(*around);
    const int found =
        countIn(counted, returned, 1) + countIn(counted, unwanted, 1) + countIn(counted, deflated, 1);
    if (found < around->count() || countIn(counted, returned, -1) > around->count())
      refuse(format("%d eigenvalues were counted around %s, but %d found", around->count(),
                    describe().c_str(), found));
    if (countIn(range, unwanted, -1) > 0) refuse("a pair in " + describe() + " was left out");
  }
}

/// The key below which no eigenvalue may be missing: that of the last pair, less the error of the cluster
/// that it belongs to. `blur` is the error that the tolerance allows a value.
double cutoffKey(const Selection& order, std::vector<Estimate> values, const Evidence& evidence,
                 double blur) {
  double last = -infinity, error = blur;
  for (const Estimate& e : values) last = std::max(last, order.key(e.value));
  for (const Estimate& e : estimatesOf(evidence.unwanted)) values.push_back(e);
  for (const Estimate& e : values) {
    const double sum = copiesMargin * std::sqrt(values.size()) * e.error * order.slope(e.value);
    if (std::abs(order.key(e.value) - last) <= sum) error = std::max(error, sum);
  }
  return last - error;
}

/// Where no eigenvalue may be missing.
std::vector<Interval> wantedRanges(const Request& request, const std::vector<Estimate>& returned,
                                   const Evidence& evidence, double blur) {
  std::vector<Interval> ranges;
  if (const Selection* asked = std::get_if<Selection>(&request)) {
    const auto over = [&](const Region& region) {
      return Selection(asked->order, asked->count, asked->target, region, evidence.map);
    };
    ranges = over(asked->region)
                 .within(sizeOf(returned) < asked->count
                             ? infinity
                             : cutoffKey(over({{-infinity, infinity}}), returned, evidence, blur));
  } else {
    ranges = evidence.map.images(std::get<Region>(request));
  }
  for (Interval& range : ranges)
    range = {std::max(range.a, evidence.finite.a), std::min(range.b, evidence.finite.b)};
  ranges.erase(
      std::remove_if(ranges.begin(), ranges.end(), [](Interval range) { return range.a >= range.b; }),
      ranges.end());
  return ranges;
}

void checkRequest(const Request& request, const std::vector<Measured>& pairs, double blur) {
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection != nullptr && sizeOf(pairs) > selection->count)
    refuse("there are more pairs than were asked for");
  const Region& region = selection != nullptr ? selection->region : std::get<Region>(request);
  for (const Measured& pair : pairs) {
    const double value = pair.norms.value,
                 error = copiesMargin * pair.radius() + blur + mostOfEnd * std::abs(value);
    if (std::none_of(region.begin(), region.end(), [&](Interval range) {
          return countIn(range, {{value, error}}, 1) > 0;
        }))
      refuse(format("the value %g lies outside the request", value));
  }
}

}  // namespace

void passGate(const Question& question, const std::vector<double>& values, Block vectors,
              const std::optional<Evidence>& evidence) {
  const Timed timed(Phase::gate);
  const std::vector<Measured> pairs =
      measure(question, values, vectors,
              evidence ? std::min(evidence->leastScale, question.pencil.scales().largest) : 0);
  double scale = 0;
  for (const double value : values) scale = std::max(scale, std::abs(value));
  for (const Pair& pair : evidence ? evidence->deflated : std::vector<Pair>())
    scale = std::max(scale, std::abs(evidence->map.toUser(pair.value)));
  const double blur = question.tolerance.value * scale;
  checkDeflation(question, pairs, vectors);
  checkResiduals(question, pairs, scale);
  if (!evidence || !evidence->map.pole) checkWeightedResiduals(pairs, blur);  // a pole brings other weights
  checkOrthonormality(question, pairs, vectors);
  checkRequest(question.request, pairs, blur);
  if (!evidence) return;

  std::vector<Estimate> returned;
  for (const Measured& pair : pairs) {
    const double value = evidence->map.fromUser(pair.norms.value);
    returned.push_back({value, pair.radius() * (evidence->map.pole ? squared(value) : 1)});
  }
  checkCounts(wantedRanges(question.request, returned, *evidence, blur), returned, *evidence,
              question.pencil.size());
}

}  // namespace zolo
