#include "extraction/completeness.h"

#include <array>
#include <numeric>

#include "dense/random.h"
#include "extraction/candidates.h"
#include "pencil/matrix_free.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Of the widest gap after the wanted values: an edge is clear of those, and leaves the most room to the
/// others.
constexpr double intoGap = 0.1;
/// Of the spacing of the Ritz values: a vector with a smaller residual seldom stands for two eigenvalues.
constexpr double resolved = 0.1;
constexpr double shareOfGap = 0.1;  // for the coupling; more raises false alarms, and saves hardly a step
/// The outer function allows for a gap so many times narrower than the Ritz values show, and a spectrum so
/// many times deeper. That raises its order by a few, and leaves GMRES as it is.
constexpr double narrowing = 2;

/// A missing eigenvector passes the filter by at least 1/2. So the filtered probes all stay below this with a
/// chance of at most mostChance.
double thresholdFor(int probes) {
  return std::pow(mostChance, 1.0 / probes) / (isComplex<Scalar> ? 4 : 2 * M_SQRT2);
}

/// The longest column in the inner product of B.
double longestOf(const Pencil& pencil, Block x) {
  Dense weighted;
  double longest = 0;
  for (const double square : columnDots(pencil.comm(), x, pencil.weighted(x, weighted)))
    longest = std::isnan(square) ? infinity : std::max(longest, std::sqrt(std::abs(square)));
  return longest;
}

void removeParts(const Pencil& pencil, Block deflated, Block known, Block x) {
  Dense weighted;
  const Block bx = pencil.weighted(x, weighted);
  for (const Block q : {deflated, known}) projectOut(pencil.comm(), q, bx, x);
}

}  // namespace

const char* nameOf(FilterTest::Verdict verdict) {
  return std::array{"none is missing", "none shows, but the operator is too inexact for a proof",
                    "one is missing", "undecided"}[static_cast<int>(verdict)];
}

std::optional<FilterTest> FilterTest::plan(const InnerOperator& inner, const RitzValues& ritz,
                                           const std::vector<int>& converged, Interval band, bool alarmed) {
  const std::vector<double>& values = ritz.values();
  std::vector<bool> isConverged(values.size(), false);
  for (const int j : converged) isConverged[j] = true;
  // The values of any other operator gather at zero.
  const double floor = inner.function().isProduct() ? -infinity : 0,
               largest = std::max(-values.front(), values.back());
  FilterTest test;
  for (const double side : {-1.0, 1.0}) {
    const double needed = side < 0 ? -band.a : band.b;
    if (std::isinf(needed)) continue;
    const std::optional<Edge> edge = placeEdge(values, isConverged, {side, needed, floor}, alarmed);
    if (!edge) return std::nullopt;
    const double level = test.edges_.emplace_back(*edge).level;
    (side < 0 ? test.band_.a : test.band_.b) = side * level;
    test.noise_ = std::max(test.noise_, inner.errorNear(side * level));
  }
  if (test.edges_.empty() || !(test.band_.a < test.band_.b)) return std::nullopt;
  test.blur_ = test.noise_ + Arnoldi::semiOrthogonal * largest;

  std::vector<int> others;
  for (int j = 0; j < sizeOf(values); ++j) {
    if (!isConverged[j]) others.push_back(j);
    test.found_ += isBeyond(test.band_, values[j]) ? 1 : 0;
    for (Edge& edge : test.edges_) {
      const double value = edge.side * values[j], distance = edge.level - value;
      if (std::abs(distance) <= 2 * test.blur_) return std::nullopt;
      if (isConverged[j] && distance > 0)
        edge.coupling += squared(ritz.residual(j) + test.blur_) / (distance - test.blur_);
      if (distance > 0 && (!isConverged[j] || !isBeyond(test.band_, values[j])))
        edge.bottom = std::min(edge.bottom, value - ritz.residual(j));
    }
  }
  for (Edge& edge : test.edges_) {
    if (std::isinf(edge.bottom)) edge.bottom = edge.level - largest;
  }
  test.chooseRough(ritz, std::move(others));
  const auto isOpen = [](const Edge& edge) { return edge.bottom <= edge.top && edge.top < edge.tested(); };
  return std::all_of(test.edges_.begin(), test.edges_.end(), isOpen) ? std::optional(test) : std::nullopt;
}

std::optional<FilterTest::Edge> FilterTest::placeEdge(const std::vector<double>& values,
                                                      const std::vector<bool>& isConverged, Edge edge,
                                                      bool alarmed) {
  const double largest = std::max(-values.front(), values.back()), floor = edge.floor;
  edge.bottom = std::isinf(floor) ? infinity : floor;
  double above = edge.level, widest = 0;
  // A last turn stands for the values that have not shown, if all that have are converged.
  for (int k = 0; k <= sizeOf(values); ++k) {
    const int j = edge.side < 0 ? k : sizeOf(values) - 1 - k;
    const bool shown = k < sizeOf(values), open = !shown || !isConverged[j];
    const double value = std::max(shown ? edge.side * values[j] : above - largest, floor);
    if (above - value > widest) {
      widest = above - value;
      // Far beyond all values, the gap gains no more, and the errors of a pole go on growing.
      edge.level = std::min(above - intoGap * widest, value + 2 * largest);
      if (alarmed) edge.floor = value;
    }
    if (open && value >= edge.level) return std::nullopt;
    if (open || (alarmed && widest > closeValues * largest)) break;
    above = std::min(above, value);
  }
  return edge;
}

/// The Ritz vectors nearest to the edges go first, for as long as their coupling leaves most of the gap.
void FilterTest::chooseRough(const RitzValues& ritz, std::vector<int> others) {
  const auto distanceOf = [&](const Edge& edge, int j) { return edge.level - edge.side * ritz.values()[j]; };
  const auto depthOf = [&](int j) {
    double least = infinity;
    for (const Edge& edge : edges_) least = std::min(least, distanceOf(edge, j) / (edge.level - edge.bottom));
    return least;
  };
  std::stable_sort(others.begin(), others.end(), [&](int i, int j) { return depthOf(i) < depthOf(j); });
  for (Edge& edge : edges_) edge.top = std::max(edge.bottom, edge.floor);
  bool open = true;
  for (int k = 0; k < sizeOf(others); ++k) {
    const int j = others[k];
    std::vector<Edge> edges = edges_;
    for (Edge& edge : edges) {
      const double distance = distanceOf(edge, j), residual = ritz.residual(j) + blur_;
      edge.coupling += squared(residual) / (distance - blur_);
      // A vector that mixes several eigenvectors leaves one of them in the rest.
      if (residual > resolved * distance / (k + 1)) edge.top = std::max(edge.top, edge.level - distance);
      open = open && edge.coupling < shareOfGap * (edge.level - edge.top) && k + 1 < sizeOf(others);
    }
    if (open) edges_ = edges;
    if (open) rough_.push_back(j);
    for (Edge& edge : edges_)
      edge.top = open ? edge.top : std::max(edge.top, edge.level - distanceOf(edge, j));
  }
}

OuterFunction FilterTest::outerFunction(double error) const {
  OuterFunction outer;
  for (const Edge& edge : edges_) {
    const zolotarev::Modulus gap(edge.gap() / squared(narrowing));
    int order = 1;
    while (order < zolotarev::maxOrder && zolotarev::signError(order, gap) > error) ++order;
    outer.addStep(zolotarev::SignFunction(order, gap), edge.side, edge.side * edge.tested(),
                  narrowing * (edge.tested() - edge.bottom));
  }
  return outer;
}

void FilterTest::fillStart(InnerOperator& inner, Block deflated, Block known, Block x) const {
  const Pencil& pencil = inner.pencil();
  const Dense load = pencil.layout().allocate(x.cols);
  // Pairs that were found from the vectors of an earlier test hide the other copies from just those vectors.
  RandomColumns(std::hash<double>()(edges_.front().tested()) + deflated.cols + found_)
      .fill(load, pencil.layout().mine().begin);
  pencil.scales().weighByMass(load, 0.5);
  if (inner.function().hasRealPole()) {
    // The pole would magnify the parts along the known vectors, and the errors of the solve with them.
    Dense forces;
    fill<Scalar>(x, 0);
    for (const Block q : {deflated, known}) combine(1, q, innerProducts(pencil.comm(), q, load), 1, x);
    addScaled<Scalar>(-1.0, pencil.weighted(x, forces), load);
  }
  double least = infinity;
  for (const Edge& edge : edges_)
    least = std::min(least, inner.function().solvesWithMass() ? 1 : edge.tested());
  inner.solve(load, x);
  scale(x, 1 / least);
  removeParts(pencil, deflated, known, x);
}

FilterTest::Result FilterTest::run(Filter& filter, Block deflated, Block known, int mostSteps) const {
  const Timed timed(Phase::certify);
  InnerOperator& inner = filter.inner();
  const Pencil& pencil = inner.pencil();
  // Fewer probes must each be filtered further, which the errors of the operator may forbid.
  const double randomLength = std::sqrt(pencil.size()),
               roughNoise = noise_ * randomLength * outerFunction(1 / randomLength).sensitivity(2);
  int probes = inner.takesPanels() ? productPanel : 2;
  while (probes < productPanel && 2 * roughNoise > thresholdFor(probes)) ++probes;
  const double threshold = thresholdFor(probes);

  const Dense start = pencil.layout().allocate(probes);
  fillStart(inner, deflated, known, start);
  const double length = std::max(longestOf(pencil, start), threshold);
  Result result{Verdict::undecided, pencil.layout().allocate(probes)};
  if (!std::isfinite(length)) return {Verdict::undecided, {}};

  // The known vectors get a value in the middle of the rest, so that their rounding errors stay small.
  const Edge& first = edges_.front();
  const double centre = first.side * (first.top + first.bottom) / 2, unit = first.tested() - first.bottom;
  const OwnedMat projected = createShell(pencil.layout(), [&](Operand operand, Block y) {
    multiply(inner.shell(), operand, y);
    forEntries(y, [=, x = operand.x](int i, int j) { y(i, j) = (y(i, j) - centre * x(i, j)) / unit; });
    removeParts(pencil, deflated, known, y);
  });
  const OuterFunction outer = outerFunction(threshold / 10 / length).inUnits(centre, unit);
  // The errors of the solves grow with the row weights, which a nearly singular B hides from its own norm.
  copy<Scalar>(start, result.filtered);
  pencil.scales().weighByMass(result.filtered, 0.5);
  const std::vector<double> weighted = columnNorms(pencil.comm(), result.filtered);
  const double noise =
      noise_ / unit * outer.sensitivity(2) * *std::max_element(weighted.begin(), weighted.end());
  // The outer function has taken a tenth of the threshold. The error of GMRES counts twice in what is left:
  // in the result, and as a bound beside it.
  const double room = 0.9 * threshold - (noise < 0.9 * threshold ? noise : 0);
  const double residual = filter.applyTo(projected, outer, start, result.filtered,
                                         room / 2 / length / outer.sensitivity(1), mostSteps);
  const double passed = longestOf(pencil, result.filtered), error = residual * outer.sensitivity(1);
  result.verdict = passed + error + noise < threshold ? Verdict::complete
                   : passed + error < threshold       ? Verdict::likely
                   : passed > error                   ? Verdict::missing
                                                      : Verdict::undecided;
  inform(format(
      "the filter leaves %.1e of %d random vectors, give or take %.1e and %.1e, where %.1e may stay: %s",
      passed, probes, error, noise, threshold, nameOf(result.verdict)));
  return result;
}

}  // namespace zolo
