#include "solver/count.h"

#include <map>

#include "filter/filter.h"
#include "solver/interval.h"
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
        counter_(problem_.counter(problem_.planCounts(settings_.options), settings_.options)) {}

  int inClosed(Interval interval) {
    const Slice ends = countEnds(counter_, interval);
    refuseLosses(ends);
    const bool sharp = ends.count() == 0 || (countIsSharp(counter_, interval, ends.lower, -1) &&
                                             countIsSharp(counter_, interval, ends.upper, 1));
    return sharp ? ends.count() : solve(interval).count;
  }

  int inOpen(Interval interval) { return std::max(beside(interval.b, -1) - beside(interval.a, 1), 0); }

  /// The eigenvalues below the point; on side 1, with those that are on it.
  int beside(double point, double side) {
    const auto [place, fresh] = known_.try_emplace({point, side});
    if (!fresh) return place->second;
    const Cut cut = countBeside(counter_, point, side);
    refuseLosses({cut, cut});
    if (countIsSharp(counter_, {point, point}, cut, side)) return place->second = cut.below;
    const std::vector<Cut> cuts = solve({point, point}).cuts;
    return place->second = side < 0 ? cuts.front().below : cuts.back().below;
  }

 private:
  void refuseLosses(const Slice& ends) {
    for (const Slice& beyond : beyondHorizons(counter_, ends)) {
      if (beyond.count() > 0) refuseBeyondHorizon(beyond.count(), beyond.smallestMagnitude());
    }
  }

  Report solve(Interval interval) {
    counter_.release();
    // The user's KSP may be set up for a solve to come.
    Settings own = settings_;
    const OwnedKSP solver = Filter::copySolver(own.owner, own.solver, problem_.pencil().comm());
    own.solver = solver;
    const Solution solution =
        setUpIntervals(problem_, {interval}, own, {}, createBasis(problem_.pencil().layout()))
            ->solve(Monitor::patient());
    if (solution.finished) return solution.report;
    throw Error(PETSC_ERR_NOT_CONVERGED,
                "An eigenvalue is too near an end to be counted, and the solve that would place it did not "
                "converge. Move that end");
  }

  Problem& problem_;
  const Settings settings_;
  InertiaCounter counter_;
  std::map<std::pair<double, double>, int> known_;
};

}  // namespace

int countInterval(StandardForm& form, Interval interval, const Settings& user) {
  checkSkewPartNear(form, {interval.a, interval.b}, user);
  SharpCounter counter(form, user);
  int total = 0;
  for (const Interval& piece : form.map().images({interval})) total += counter.inClosed(piece);
  return total;
}

std::vector<Cut> countAtStiffEnds(StandardForm& form, Interval interval, const Settings& user) {
  const auto [a, b] = interval;
  const double scale = std::max(std::isinf(a) ? 0 : std::abs(a), std::isinf(b) ? 0 : std::abs(b));
  if (form.problem().solvesIteratively(user.options) || scale == 0 ||
      roundingUnit * form.problem().pencil().scales().stiffest <= mostRounding * scale)
    return {};
  SharpCounter counter(form, user);
  return {{a, 0, counter.beside(a, -1)}, {b, 0, counter.beside(b, 1)}};
}

std::vector<int> countBelow(StandardForm& form, const std::vector<double>& points, const Settings& user) {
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
