#include "solver/shifts.h"

#include "certificate/copies.h"

namespace zolo {
namespace {

using Order = Selection::Order;

/// Targets often are eigenvalues. The shift stands this far off, so that its count can be verified or an
/// iterative solve converges; but in a stiff pencil by no visible part of the target.
constexpr double directOffset = 4 * roundingUnit, iterativeOffset = 1e-5, mostOfTarget = 1e-6;
constexpr double nudgeGrowth = 4;
constexpr double farthestShift = widestScaleRatio;  // over the scale of the eigenvalues
constexpr double expansion = 8;          // the first step towards a far end; later ones are its powers
constexpr double narrowestStretch = 16;  // offsets: counts resolve nothing finer

}  // namespace

ShiftStrategy::ShiftStrategy(const Selection& selection, const Ledger& ledger, const Cutoff& cutoff,
                             const Pencil& pencil, MassRank massRank)
    : selection_(selection),
      ledger_(ledger),
      cutoff_(cutoff),
      pencil_(pencil),
      massRank_(massRank),
      counted_(ledger.exact()),
      hollowAtTarget_(counted_ && selection.order == Order::nearest && !selection.map.pole &&
                      cancelsDiagonal(selection.target)) {}

/// In more rows than a front has room for, as at a flat band or at the eigenvalue of a graph's leaves.
bool ShiftStrategy::cancelsDiagonal(double shift) const {
  const Rows& rows = pencil_.rows();
  const int hollow = countRows(rows.pattern.rows(), rows.pattern.rowLength(), [&](int i) {
    const double pivot = pencil_.diagonalOfA(i) - shift * rows.bDiagonal[i];
    return rows.bDiagonal[i] > 0 && rows.pattern.start[i + 1] > rows.pattern.start[i] + 1 &&
           std::abs(pivot) < unpivotedDistance * pencil_.scales().weight(i, shift);
  });
  return pencil_.comm().reduced(hollow, MPI_SUM) > supernodal::maxWidth;
}

double ShiftStrategy::offset(double at) const {
  const double scale = pencil_.scales().typical + std::abs(at);
  if (!counted_) return iterativeOffset * scale;
  if (hollowAtTarget_ && at == selection_.target) return unpivotedDistance * scale;
  return at == 0 ? directOffset * scale : std::min(directOffset * scale, mostOfTarget * std::abs(at));
}

bool ShiftStrategy::isAtTarget(double shift) const {
  const std::vector<Selection::Branch>& branches = selection_.branches();
  return selection_.order == Order::nearest &&
         std::any_of(branches.begin(), branches.end(), [&](const Selection::Branch& b) {
           return std::isfinite(b.from) &&
                  std::abs(shift - b.from) <=
                      (1 + offCentre) * std::pow(nudgeGrowth, nudges_ + 1) * offset(b.from);
         });
}

double ShiftStrategy::first(double point) {
  if (std::isinf(point)) return use(infinity);
  if (pencil_.inverseShift() == point) return use(point);
  const Scales& scales = pencil_.scales();
  const Selection::Branch& branch = selection_.firstBranch();
  // From much farther away, the distances to all eigenvalues would round to one number.
  const double far = farthestShift * (massRank_ == MassRank::full ? scales.largest : scales.typical),
               before = point - (std::isinf(branch.from) ? branch.direction() : 1) * offset(point);
  return use(std::clamp(before, std::max(scales.lowest, -far), std::min(scales.highest, far)));
}

double ShiftStrategy::beside(double shift) {
  const double step =
      std::pow(nudgeGrowth, nudges_) * directOffset * (pencil_.scales().forNudge(nudges_) + std::abs(shift));
  ++nudges_;
  return use(std::isinf(shift) ? pencil_.scales().largest : shift - step);
}

double ShiftStrategy::between(double near, double far) {
  const double typical = pencil_.scales().typical;
  Slice span{{std::min(near, far)}, {std::max(near, far)}};
  const double limit =
      std::pow(expansion, 1 + expansions_) * std::max(std::min(std::abs(near), std::abs(far)), typical);
  if (span.largestMagnitude() > limit) {
    ++expansions_;
    span = {{std::max(span.lower.at, -limit)}, {std::min(span.upper.at, limit)}};
  } else if (const double middle = geometricMiddle(span, epsilon * typical);
             ++bisections_ % 2 == 0 && span.lower.at < middle && middle < span.upper.at) {
    return middle;
  }
  return span.lower.at + (0.5 + offCentre) * span.width();
}

double ShiftStrategy::next(const Deficit& deficit) {
  const double direction = deficit.branch->direction(), near = deficit.near;
  const double start = near == deficit.branch->from && std::isfinite(near) ? near - offset(near) : near;
  const bool reachable =
      std::abs(near) <= farthestShift * std::max(std::min(std::abs(deficit.far), pencil_.scales().largest),
                                                 pencil_.scales().typical);
  const auto estimate = std::find_if(estimates_.begin(), estimates_.end(),
                                     [&](const Estimate& e) { return deficit.inside(e.value); });
  if (estimate != estimates_.end()) {
    const double value = estimate->value,
                 before = value - direction * std::max(estimate->error, offset(value));
    estimates_.erase(std::remove_if(estimate, estimates_.end(),
                                    [&](const Estimate& e) { return deficit.inside(e.value); }),
                     estimates_.end());
    if (deficit.inside(before) && !isUsed(before)) return use(before);
    return use(reachable && !isUsed(start) ? start : between(near, value));
  }
  const double last = selection_.reach(*deficit.branch, cutoff_.innerKey());
  if (std::isinf(near) && massRank_ == MassRank::full && !isUsed(infinity)) return use(infinity);
  return use(reachable && !isUsed(start) ? start : between(near, deficit.inside(last) ? last : deficit.far));
}

void ShiftStrategy::noteEstimates(double shift, const std::vector<Estimate>& open,
                                  const std::vector<Pair>& failed) {
  constexpr double approach = 1e-2;  // of its distance: how near the next shift comes to a failed pair
  const bool allSides = std::isinf(shift) || isAtTarget(shift);
  estimates_.erase(std::remove_if(estimates_.begin(), estimates_.end(),
                                  [&](const Estimate& e) {
                                    return allSides ||
                                           selection_.branchOf(e.value) == selection_.branchOf(shift);
                                  }),
                   estimates_.end());
  estimates_.insert(estimates_.end(), open.begin(), open.end());
  for (const Pair& pair : failed) {
    const double distance = std::min(std::abs(pair.value - shift), std::abs(pair.value));
    // The error bound of a stiff pair may be many times its value, which is far better than that.
    estimates_.push_back({pair.value, std::max(std::min(pair.errorRadius(), std::abs(pair.value) / expansion),
                                               approach * distance)});
  }
  std::stable_sort(estimates_.begin(), estimates_.end(), [&](const Estimate& x, const Estimate& y) {
    return selection_.key(x.value) < selection_.key(y.value);
  });
}

const Deficit* ShiftStrategy::mostPromising(const std::vector<Deficit>& deficits) const {
  const double inner = cutoff_.innerKey();
  for (const Estimate& estimate : estimates_) {
    for (const Deficit& deficit : deficits) {
      if (selection_.key(estimate.value) < inner && deficit.inside(estimate.value)) return &deficit;
    }
  }
  return nullptr;
}

std::optional<Estimate> ShiftStrategy::bestEstimate() const {
  return estimates_.empty() ? std::nullopt : std::optional(estimates_.front());
}

int ShiftStrategy::missingBefore(double shift) const {
  const Selection::Branch* branch = selection_.branchOf(shift);
  if (branch == nullptr || !counted_ || std::isinf(shift) || isAtTarget(shift)) return 0;
  const Selection::Branch before{branch->from, shift};
  const std::vector<Pair>& pairs = ledger_.pairs();
  return std::max(0, cutoff_.countAlong(*branch, shift) -
                         static_cast<int>(std::count_if(pairs.begin(), pairs.end(), [&](const Pair& pair) {
                           return std::abs(before.clamped(pair.value) - pair.value) <=
                                  (std::abs(pair.value - shift) < std::abs(pair.value - before.from)
                                       ? 0
                                       : pair.errorRadius() + offset(pair.value));
                         })));
}

bool ShiftStrategy::seesWanted(double shift, const Deficit& deficit) const {
  const bool narrow = std::abs(deficit.far - deficit.near) <= narrowestStretch * offset(shift);
  return narrow || missingBefore(shift) <= selection_.count + productPanel;
}

/// A Ritz value lies farther from the shift than the eigenvalue that it stands for. So before the shift there
/// are false ones with good keys, and the count tells how many to believe.
Ranking ShiftStrategy::rank(const Operator& function, const std::vector<double>& thetas) const {
  const double shift = function.shift();
  std::vector<double> values(thetas.size());
  std::transform(thetas.begin(), thetas.end(), values.begin(),
                 [&](double theta) { return function.eigenvalueAt(theta); });
  const bool allSides = std::isinf(shift) || isAtTarget(shift);
  const Selection::Branch* own = selection_.branchOf(shift);
  const int before = std::min(missingBefore(shift), selection_.count + productPanel);
  const double lowest = ledger_.cuts().front().at, highest = ledger_.cuts().back().at;
  Ranking ranking;
  std::vector<int> after;
  for (int k = 0; k < sizeOf(values); ++k) {
    const Selection::Branch* branch = selection_.branchOf(values[k]);
    if (!allSides && own != nullptr && own->direction() * (values[k] - shift) < 0) {
      if (sizeOf(ranking.order) < before) ranking.order.push_back(k);
    } else if (branch != nullptr && (allSides || own == nullptr || branch == own) &&
               (massRank_ == MassRank::full || (lowest < values[k] && values[k] < highest))) {
      after.push_back(k);
    }
  }
  const auto byKey = [&](int i, int j) { return selection_.key(values[i]) < selection_.key(values[j]); };
  std::stable_sort(ranking.order.begin(), ranking.order.end(), byKey);
  std::stable_sort(after.begin(), after.end(), byKey);
  ranking.wanted = sizeOf(ranking.order);
  ranking.complete = ranking.wanted == before;

  const std::vector<int> known = cutoff_.order();
  const double inner = cutoff_.innerKey();
  int place = before, passed = 0;
  for (const int k : after) {
    const double key = selection_.key(values[k]);
    while (passed < sizeOf(known) && selection_.key(ledger_.pairs()[known[passed]].value) <= key) ++passed;
    if (place + passed >= selection_.count || key >= inner) break;
    ++place;
    ++ranking.wanted;
  }
  ranking.complete = ranking.complete && place + sizeOf(known) >= selection_.count;
  ranking.order.insert(ranking.order.end(), after.begin(), after.end());
  return ranking;
}

}  // namespace zolo
