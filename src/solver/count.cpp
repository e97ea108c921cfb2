#include "solver/count.h"

#include <map>

#include "solver/solver.h"
#include "spectrum/ends.h"

namespace zolo {
namespace {

/// A count keeps well clear of rounding. Where that takes in an eigenvalue, its pair decides the side.
class SharpCounter {
 public:
  SharpCounter(StandardForm& form, const Settings& user)
      : problem_(form.problem()),
        settings_(form.settings(user)),
        counter_(problem_.counter(settings_.options)) {}

  int inClosed(Interval interval) {
    const Slice ends = countEnds(counter_, interval);
    refuseLosses(ends);
    const bool sharp = ends.count() == 0 || (countIsSharp(counter_, interval, ends.lower, -1) &&
                                             countIsSharp(counter_, interval, ends.upper, 1));
    return sharp ? ends.count() : sizeOf(solve(interval).pairs);
  }

  /// With those that lie within their rounding of an end.
  int inOrBeside(Interval interval) {
    const int before = cutBeside(interval.a, -1).below;
    return std::max(cutBeside(interval.b, 1).below - before, 0);
  }

  int inOpen(Interval interval) { return std::max(beside(interval.b, -1) - beside(interval.a, 1), 0); }

 private:
  Cut cutBeside(double point, double side) {
    const auto [place, fresh] = cuts_.try_emplace({point, side});
    if (fresh) place->second = countBeside(counter_, point, side);
    if (fresh) refuseLosses({place->second, place->second});
    return place->second;
  }

  /// The eigenvalues below the point; on side 1, with those that are on it.
  int beside(double point, double side) {
    const auto [place, fresh] = known_.try_emplace({point, side});
    if (!fresh) return place->second;
    const Cut cut = cutBeside(point, side);
    if (countIsSharp(counter_, {point, point}, cut, side)) return place->second = cut.below;
    const Solution around = solve(windowAround(point));
    const auto counts = [&](const Pair& pair) {
      return showsOutside({point, point}, pair.value, pair.rounding, pair.uncertainty) ? pair.value < point
                                                                                       : side > 0;
    };
    return place->second = around.report.cuts.front().below +
                           static_cast<int>(std::count_if(around.pairs.begin(), around.pairs.end(), counts));
  }

  /// It holds the eigenvalues that are within their rounding of the point, each with that rounding.
  Interval windowAround(double point) {
    const int before = cutBeside(point, -1).below, after = cutBeside(point, 1).below;
    const double scale = problem_.pencil().scales().typical + std::abs(point);
    double reach = filterMargin * roundingUnit * scale;
    while (std::isfinite(reach) && (counter_.countAt(point - reach, 1).below > before ||
                                    counter_.countAt(point + reach, -1).below < after))
      reach *= marginGrowth;
    return {point - reach, point + reach};
  }

  void refuseLosses(const Slice& ends) {
    for (const Slice& beyond : beyondHorizons(counter_, ends)) {
      if (beyond.count() > 0) refuseBeyondHorizon(beyond.count(), beyond.smallestMagnitude());
    }
  }

  Solution solve(Interval interval) {
    counter_.release();
    Solution solution = Runner(problem_, Region{interval}, settings_.forSideRequest(problem_.pencil().comm()),
                               {}, createBasis(problem_.pencil().layout()))
                            .solve(Monitor::patient());
    if (solution.finished) return solution;
    throw Error(PETSC_ERR_NOT_CONVERGED,
                "An eigenvalue is too near an end to be counted, and the solve that would place it did not "
                "converge. Move that end");
  }

  Problem& problem_;
  const Settings settings_;
  InertiaCounter counter_;
  std::map<std::pair<double, double>, Cut> cuts_;
  std::map<std::pair<double, double>, int> known_;
};

}  // namespace

int countInterval(StandardForm& form, Interval interval, const Settings& user) {
  checkSkewPartNear(form, {interval.a, interval.b}, user);
  SharpCounter counter(form, user);
  int total = 0;
  const std::vector<Pair> deflated =
      ConvergenceTest(form.problem().pencil(), user.tolerance).assess(form.invariant(), everywhere);
  for (const Interval& piece : form.map().images({interval})) {
    total += counter.inClosed(piece);
    for (const Pair& pair : deflated)
      total -= showsOutside(piece, pair.value, pair.rounding, pair.uncertainty) ? 0 : 1;
  }
  return total;
}

std::function<int(Interval)> generousCounter(StandardForm& form, const Settings& user) {
  return [counter = std::make_shared<SharpCounter>(form, user), map = form.map()](Interval interval) {
    int total = 0;
    for (const Interval& piece : map.images({interval})) total += counter->inOrBeside(piece);
    return total;
  };
}

std::vector<int> countBelow(StandardForm& form, const std::vector<double>& points, const Settings& user) {
  if (points == std::vector{infinity} && form.hasOnlyFiniteValues()) return {form.given().size()};
  checkSkewPartNear(
      form,
      {*std::min_element(points.begin(), points.end()), *std::max_element(points.begin(), points.end())},
      user);
  SharpCounter counter(form, user);
  std::vector<int> counts(points.size());
  for (int k = 0; k < sizeOf(points); ++k) {
    for (const Interval& piece : form.map().images({{-infinity, points[k]}}))
      counts[k] += counter.inOpen(piece);
  }
  return counts;
}

}  // namespace zolo
