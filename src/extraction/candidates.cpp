#include "extraction/candidates.h"

namespace zolo {
namespace {

/// For residuals of the operator. Ritz vectors gain nothing below the finest; above the loosest they are not
/// clean enough to lock.
constexpr double finestTarget = 1e-15, loosestTarget = 1e-8;
constexpr double safety = 0.15;      // keeps the errors of a cluster of mixed vectors within the tolerance
constexpr double dominance = 1e6;    // between Ritz values: the rounding of one is 1e-10 of the other
constexpr double hiddenPart = 1e-4;  // a random start has more of any eigenvector
/// A value with the residual closeValues is good to this, so nearer ones look like one multiple value.
constexpr double copies = closeValues * closeValues;
constexpr double noiseFactor = 16;  // over the forecast, which is at least a sixteenth of the rounding level
constexpr double bunching = 3;      // a shift among the values then speeds convergence at least twofold
constexpr double keptShare = 0.3;   // of the unwanted Ritz vectors; 0.2 to 0.5 need about the same steps

}  // namespace

Candidates::Candidates(Operator function, const ConvergenceTest& test, bool counted, const Goal& goal,
                       const RitzValues& ritz, const Rank& rank)
    : function_(std::move(function)), counted_(counted) {
  const Scales& scales = test.pencil().scales();
  const auto [a, b] = resolvedEnds(goal.slice, scales);
  // Once a matrix of low rank is deflated, its Ritz values are only rounding, and give no scale.
  const double norm = std::max({ritz.values().back(), -ritz.values().front(), scales.smallest});
  for (int i = 0; i < sizeOf(ritz.values()); ++i) {
    const double theta = ritz.values()[i], residual = ritz.residual(i);
    if (function_.isProduct()) {
      all_.push_back({i, theta, theta, norm, norm > 0 ? residual / norm : 0});
    } else if (std::isnormal(theta)) {
      const bool known = function_.isInvertible();
      all_.push_back({i, theta, known ? function_.eigenvalueAt(theta) : goal.slice.largestMagnitude(),
                      known ? std::abs(function_.residue() / theta) : b - a, residual / std::abs(theta)});
    }
  }
  std::stable_sort(all_.begin(), all_.end(), [](const Candidate& x, const Candidate& y) {
    return std::abs(x.theta) > std::abs(y.theta);
  });
  std::vector<double> thetas(all_.size());
  std::transform(all_.begin(), all_.end(), thetas.begin(), [](const Candidate& c) { return c.theta; });
  ranking_ = rank(thetas);
  for (int k = 0; k < std::min(sizeOf(ranking_.order), ranking_.wanted + ranking_.spare + 1); ++k) {
    Candidate& c = ranked_.emplace_back(all_[ranking_.order[k]]);
    const Slice place = function_.isInvertible() ? Slice{{c.value}, {c.value}} : goal.slice;
    const double rounding = epsilon * scales.coarseness * (scales.typical + place.smallestMagnitude());
    c.tolerable = std::max(safety * test.allowedResidual(place), rounding / 2) / c.reach;
    c.target = std::max(goal.effort.tightening * std::min(c.tolerable, loosestTarget),
                        finestTarget * std::max(scales.coarseness / 4, 1.0));
  }
  if (function_.isInvertible() && ranking_.wanted > 0) setAsideDominated(test.smallestScale());
}

/// Rounding in the largest Ritz value, or in the stiffest eigenvalue, would swamp the others.
void Candidates::setAsideDominated(double smallestScale) {
  const auto wanted = ranked_.begin() + ranking_.wanted;
  const Candidate top = *std::max_element(
      ranked_.begin(), wanted,
      [](const Candidate& x, const Candidate& y) { return std::abs(x.theta) < std::abs(y.theta); });
  const auto comparable = [&](const Candidate& c) {
    const double ratio =
        std::max(std::abs(c.value), smallestScale) / std::max(std::abs(top.value), smallestScale);
    return ratio < widestScaleRatio && ratio > 1 / widestScaleRatio &&
           (function_.isProduct() || std::abs(c.theta) > std::abs(top.theta) / dominance);
  };
  const auto end = std::stable_partition(ranked_.begin(), wanted, comparable);
  dominated_ = end != wanted;
  ranking_.wanted = static_cast<int>(end - ranked_.begin());
  for (Candidate& c : ranked_) c.target = comparable(c) ? c.target : -1;
}

int Candidates::converged() const {
  return static_cast<int>(std::count_if(ranked_.begin(), ranked_.begin() + ranking_.wanted,
                                        [](const Candidate& c) { return c.converged(); }));
}

std::pair<double, double> Candidates::slowest() const {
  const int needed = dominated_ ? ranking_.wanted : ranking_.needed;
  if (needed == 0) return {0, 1};
  if (needed > ranking_.wanted) return {1, ranking_.wanted > 0 ? ranked_.front().target : loosestTarget};
  std::vector<Candidate> best(ranked_.begin(), ranked_.begin() + ranking_.wanted);
  std::stable_sort(best.begin(), best.end(), [](const Candidate& x, const Candidate& y) {
    return x.residual / x.target < y.residual / y.target;
  });
  return {best[needed - 1].residual, best[needed - 1].target};
}

bool Candidates::nextIsKnown() const {
  if (ranking_.wanted == sizeOf(ranked_)) return false;
  const Candidate& next = ranked_[ranking_.wanted];
  if (counted_ && !ranking_.clearance) return next.residual <= closeValues;
  // A wanted eigenvector's part in it is at most its residual over their distance.
  const double distance = ranking_.clearance ? std::min(*ranking_.clearance / std::abs(next.theta), 1.0)
                          : ranking_.wanted == 0
                              ? 0
                              : std::abs(next.value - ranked_[ranking_.wanted - 1].value) / next.reach;
  return next.converged() || next.residual <= hiddenPart * distance;
}

bool Candidates::saturated(int width) const {
  for (int k = 0; k < ranking_.wanted; ++k) {
    const double near = copies * (function_.isProduct() ? ranked_[k].reach : std::abs(ranked_[k].theta));
    const auto isCopy = [&](const Candidate& c) { return std::abs(c.theta - ranked_[k].theta) <= near; };
    // Further copies of the last wanted value would displace nothing.
    const bool last = ranking_.complete && !dominated_ && isCopy(ranked_[ranking_.wanted - 1]);
    if (!last && ranked_[k].residual < closeValues &&
        std::count_if(ranked_.begin(), ranked_.end(), isCopy) >= width)
      return true;
  }
  return false;
}

bool Candidates::areBunched() const {
  const auto first =
      std::find_if(ranked_.begin(), ranked_.end(), [](const Candidate& c) { return !c.converged(); });
  if (first - ranked_.begin() >= ranking_.wanted) return false;
  double spread = 0;
  for (auto c = first; c != ranked_.end(); ++c) {
    const double distance = std::abs(c->value - first->value);
    if (function_.isProduct() ? distance < first->reach : c->theta * first->theta > 0)
      spread = std::max(spread, distance);
  }
  return bunching * spread < first->reach;
}

bool Candidates::acceptTolerable() {
  bool any = false;
  for (int k = 0; k < ranking_.wanted; ++k) {
    Candidate& c = ranked_[k];
    if (c.converged() || c.residual > noiseFactor * c.tolerable || c.tolerable < loosestTarget) continue;
    c.target = c.residual;
    any = true;
  }
  return any;
}

void Candidates::acceptAll() {
  for (int k = 0; k < ranking_.wanted; ++k) ranked_[k].target = infinity;
}

/// A neighbour that has nearly converged may hold part of the eigenvector, which lies at the mirror image.
bool Candidates::isBesideConverged(const Candidate& candidate) const {
  constexpr double nearly = 100;  // targets: about two steps
  return candidate.residual <= nearly * candidate.target &&
         std::any_of(ranked_.begin(), ranked_.end(), [&](const Candidate& c) {
           return c.converged() && std::abs(c.theta - candidate.theta) <= closeValues * std::abs(c.theta);
         });
}

Candidates::Choice Candidates::choose() const {
  constexpr double nearestMove =
      1e-4;  // of the distance: a shift that came nearer would let one pair dominate
  Choice choice;
  for (int k = 0; k < sizeOf(ranked_); ++k) {
    const Candidate& c = ranked_[k];
    const bool wanted = k < ranking_.wanted,
               spare = k < ranking_.wanted + ranking_.spare && choice.estimates.empty();
    if ((wanted || spare) && (c.converged() || (!function_.isInvertible() && isBesideConverged(c)))) {
      choice.converged.push_back(c.index);
      choice.magnitude = std::max(choice.magnitude, std::abs(c.value));
      choice.wanted += wanted && c.converged() ? 1 : 0;
      continue;
    }
    if (wanted) choice.open.push_back(c.index);
    if (function_.isInvertible())
      choice.estimates.push_back({c.value, std::max(c.residual, nearestMove) * c.reach});
  }
  return choice;
}

std::vector<int> Candidates::kept(int most) const {
  const int count = std::clamp(
      ranking_.wanted + static_cast<int>(keptShare * (sizeOf(all_) - ranking_.wanted)), 1, std::max(most, 1));
  // Unwanted values near a pole hold up the others as much as those that come next.
  std::vector<int> order(ranking_.order.begin(), function_.isProduct()
                                                     ? ranking_.order.end()
                                                     : ranking_.order.begin() + ranking_.wanted),
      indices;
  for (int k = 0; k < sizeOf(all_); ++k) order.push_back(k);
  std::vector<bool> taken(all_.size(), false);
  for (const int k : order) {
    if (!taken[k] && sizeOf(indices) < count) indices.push_back(all_[k].index);
    taken[k] = true;
  }
  return indices;
}

}  // namespace zolo
