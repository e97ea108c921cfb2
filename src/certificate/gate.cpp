#include "certificate/gate.h"

#include "certificate/cutoff.h"
#include "petsc/events.h"
#include "petsc/tall.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// The gate's bounds are this much wider than the solve's, since undoing a transformation rounds once more.
constexpr double leeway = 2;

[[noreturn]] void refuse(const std::string& fault) {
  throw Error(PETSC_ERR_CONV_FAILED,
              "The answer failed zolo's final check: " + fault +
                  ". The pencil may be too near a singular one for double precision; check its assembly and "
                  "its supports, and otherwise report this fault");
}

double largestOf(const std::vector<double>& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

void checkResiduals(const Question& question, const std::vector<Measured>& pairs, double scale) {
  const double tol = leeway * question.tolerance.value;
  for (const Measured& pair : pairs) {
    const ResidualNorms& norms = pair.norms;
    const double backward = norms.backwardError(question.copy.scales());
    if (backward <= leeway * lenientFactor * roundingLevel * norms.coarseness) continue;
    if (norms.residual <= tol * scale * norms.bx &&
        question.tolerance.errorOf(norms.value, norms.residual / norms.x) <= tol)
      continue;
    refuse(format("the pair at %g has a backward error of %.1e", norms.value, backward));
  }
}

/// A null vector z has z^H r = 0, so the residual of its fixed row need only balance that of the other rows.
void checkFixedRows(const std::vector<Measured>& pairs, int rows) {
  for (const Measured& pair : pairs) {
    const double others =
        std::sqrt(std::max(squared(pair.norms.weightedResidual) - squared(pair.fixedResidual), 0.0));
    if (pair.fixedResidual > std::sqrt(rows) * (others + nullProbe * pair.norms.weightedX))
      refuse(format("the pair at %g needs an unknown that was fixed at zero", pair.norms.value));
  }
}

/// The first pair whose value may be off by more than `allowed`, beyond what a rounding of each entry does.
const Measured* firstInaccurate(const Question& question, Measures& measures, std::vector<Measured>& pairs,
                                double allowed) {
  const double unit =
      question.copy.assembled() ? roundingUnit : lenientFactor * roundingUnit;  // a shell's weights are rough
  const auto fails = [&, softest = widestScaleRatio * question.copy.scales().smallest](const Measured& pair) {
    // A structurally zero eigenvalue is immune to rounding of the entries, but not to that of its vector.
    const double ofRows = std::min(squared(pair.norms.weightedX) / std::abs(pair.norms.mass), softest);
    return !(pair.error <= allowed + unit * pair.norms.coarseness * std::max(pair.weight, ofRows));
  };
  std::vector<int> doubtful;
  for (int j = 0; j < sizeOf(pairs); ++j) {
    if (fails(pairs[j])) doubtful.push_back(j);
  }
  if (!doubtful.empty() && question.factorizeAt) {
    inform(format("a shifted solve bounds the errors of %d values", sizeOf(doubtful)));
    measures.sharpen(pairs, doubtful);
  }
  const auto first = std::find_if(pairs.begin(), pairs.end(), fails);
  return first == pairs.end() ? nullptr : &*first;
}

void checkOrthonormality(const Question& question, const Measures& measures,
                         const std::vector<Measured>& pairs, Block x) {
  for (int j = 0; j < x.cols; ++j) {
    const ResidualNorms& norms = pairs[j].norms;
    const double length = question.massNormalized ? norms.mass : norms.x,
                 bound = promisedOverlap + pairs[j].norms.massRounding();
    if (!(std::abs(length - 1) <= bound))
      refuse(format("the vector at %g has the length %.12g", norms.value, length));
    if (pairs[j].overlap <= bound) continue;
    // The sketch adds up many small overlaps, so this vector's inner products are computed one by one.
    const Dense row = innerProducts(question.copy.comm(), x, measures.massTimes(x.columns(j, 1)));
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

void checkDeflation(const Question& question, const Measures& measures, const std::vector<Measured>& pairs,
                    Block x) {
  if (question.deflation.cols == 0) return;
  const Dense forces = measures.massTimes(question.deflation);
  const Dense masses = innerProducts(question.copy.comm(), forces, question.deflation),
              parts = innerProducts(question.copy.comm(), forces, x);
  forEntries<Scalar>(parts, [&](int k, int j) {
    const ResidualNorms& norms = pairs[j].norms;
    const double overlap = std::abs(parts(k, j)) / std::sqrt(std::abs(masses(k, k) * norms.mass));
    if (masses(k, k) != 0.0 && !(overlap <= promisedOverlap + norms.massRounding()))
      refuse(format("the vector at %g overlaps the deflation space by %.1e", norms.value, overlap));
  });
}

void checkInvariance(Question question, const Changes& changes, double leastScale) {
  if (changes.deflated.empty()) return;
  const Block space = std::exchange(question.deflation, {});
  Measures measures(question, changes, changes.deflated, space);
  std::vector<Measured> pairs = measures.ofPairs(false, leastScale, infinity);
  const double allowed =
      leeway * std::max(deflationError, question.tolerance.value) * largestOf(changes.deflated);
  if (const Measured* pair = firstInaccurate(question, measures, pairs, allowed))
    refuse(format("the deflation space was taken to hold an eigenvector at %g", pair->norms.value));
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

/// Checks that two counts enclose each wanted range, and that their difference is the number of pairs found.
void checkCounts(const std::vector<Interval>& wanted, const std::vector<Estimate>& returned,
                 const Evidence& evidence, const SpectralMap& map, int rows) {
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
    const auto describe = [&] { return format("[%g, %g]", map.toUser(range.a), map.toUser(range.b)); };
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

/// The ranges in which no eigenvalue may be missing.
std::vector<Interval> wantedRanges(const Request& request, const std::vector<Estimate>& returned,
                                   const Evidence& evidence, const SpectralMap& map, double blur) {
  const Selection* asked = std::get_if<Selection>(&request);
  if (asked == nullptr) return map.images(std::get<Region>(request));
  const auto over = [&](const Region& region) {
    return Selection(asked->order, asked->count, asked->target, region, map);
  };
  return over(asked->region)
      .within(sizeOf(returned) < asked->count
                  ? infinity
                  : cutoffKey(over({{-infinity, infinity}}), returned, evidence, blur));
}

/// The parts of the ranges that were not taken for infinite. The other parts must hold no finite eigenvalue.
std::vector<Interval> finiteParts(std::vector<Interval> ranges, const Changes& changes) {
  for (const Slice& slice : changes.infinite) {
    std::vector<Interval> rest;
    for (const auto& [a, b] : ranges) {
      if (a < slice.upper.at && slice.lower.at < b && slice.count() > 0) {
        const Cut& horizon = slice.lower.at == 0 || std::isinf(slice.lower.at) ? slice.upper : slice.lower;
        refuseBeyondHorizon(slice.count(), SpectralMap{changes.pole}.toUser(horizon.at));
      }
      if (a < std::min(b, slice.lower.at)) rest.push_back({a, std::min(b, slice.lower.at)});
      if (std::max(a, slice.upper.at) < b) rest.push_back({std::max(a, slice.upper.at), b});
    }
    ranges = rest;
  }
  return ranges;
}

void checkRequest(const Request& request, const std::vector<Measured>& pairs, double blur) {
  const Selection* selection = std::get_if<Selection>(&request);
  if (selection != nullptr && sizeOf(pairs) > selection->count)
    refuse("there are more pairs than were asked for");
  const Region& region = selection != nullptr ? selection->region : std::get<Region>(request);
  for (const Measured& pair : pairs) {
    const double value = pair.norms.value,
                 error =
                     leeway * (pair.error + sharpRounding * pair.weight + mostOfEnd * std::abs(value)) + blur;
    const auto holds = [&](Interval range) {
      const double invisible = invisibleAt(range, value < range.a ? range.a : range.b);
      return countIn(range, {{value, error + std::min(pair.radius(), leeway * invisible)}}, 1) > 0;
    };
    if (std::none_of(region.begin(), region.end(), holds))
      refuse(format("the value %g lies outside the request", value));
  }
}

/// The solve's least scale, lowered to what the wanted values or a zero eigenvalue can justify.
double witnessedScale(const Pencil& pencil, const Changes& changes, double largestWanted) {
  const double ofZero = mayMergeWithZero(pencil) ? changes.weightOfZero : 0;
  return std::min(changes.leastScale,
                  widestScaleRatio * std::max({largestWanted, ofZero, 1 / largestEigenvalue}));
}

}  // namespace

double passGate(const Question& question, const Changes& changes, const std::vector<double>& values,
                Block vectors, const std::optional<Evidence>& evidence) {
  const Timed timed(Phase::gate);
  const SpectralMap map{changes.pole};
  double scale = largestOf(values);
  for (const Pair& pair : evidence ? evidence->deflated : std::vector<Pair>())
    scale = std::max(scale, std::abs(map.toUser(pair.value)));
  const double blur = question.tolerance.value * scale,
               leastScale = witnessedScale(question.copy, changes, scale);

  Measures measures(question, changes, values, vectors);
  std::vector<Measured> pairs = measures.ofPairs(false, leastScale, blur / epsilon);
  const bool tied = measures.sketch(pairs);
  checkDeflation(question, measures, pairs, vectors);
  checkInvariance(question, changes, leastScale);
  // Constraint forces are not unique, so under constraints the norm of the residual is not well defined.
  if (question.deflation.cols == sizeOf(changes.deflated)) checkResiduals(question, pairs, scale);
  checkFixedRows(pairs, question.copy.size());
  checkOrthonormality(question, measures, pairs, vectors);
  if (const Measured* pair = firstInaccurate(question, measures, pairs, leeway * blur))
    refuse(format("the value %g may be off by %.1e", pair->norms.value, pair->error));
  checkRequest(question.request, pairs, blur);

  double rounding = 0;
  for (const Measured& pair : pairs)
    rounding = std::max(rounding, epsilon / 2 * pair.norms.coarseness * pair.weight);
  if (!tied) {
    std::vector<Measured> users = measures.ofPairs(true, leastScale, blur / epsilon);
    const double allowed = std::max(leeway * blur, changes.symmetrized ? singleAsymmetry * scale : 0);
    if (const Measured* pair = firstInaccurate(question, measures, users, allowed))
      throw Error(
          PETSC_ERR_ARG_WRONG,
          format("A or B is not Hermitian (symmetric): the skew part may move the eigenvalue %g by %.1e. "
                 "Symmetrize it, or use a solver for non-Hermitian problems",
                 pair->norms.value, pair->error));
    for (const Measured& pair : users)
      rounding = std::max(rounding, pair.error > leeway * blur ? pair.error : 0);
  }
  if (!evidence) return rounding;

  std::vector<Estimate> returned;
  for (const Measured& pair : pairs) {
    const double value = map.fromUser(pair.norms.value);
    returned.push_back({value, pair.radius() * (map.pole ? squared(value) : 1)});
  }
  checkCounts(finiteParts(wantedRanges(question.request, returned, *evidence, map, blur), changes), returned,
              *evidence, map, question.copy.size());
  return rounding;
}

}  // namespace zolo
