#include "plan/remedies.h"

#include <limits>
#include <vector>

namespace zolo {
namespace {

constexpr double tightening = 0.03;  // after each inaccurate pass; forecasts are rarely off by more
constexpr int mostMoves = 64;        // without a new pair: as many bisections reach rounding

struct Repeated {
  Remedy remedy;
  int times = 1;
};

std::vector<Repeated> remediesFor(Shortfall cause) {
  // Moves are bounded by mostMoves, and blocks and selections by the size of the pencil.
  const int freely = std::numeric_limits<int>::max();
  switch (cause) {
    case Shortfall::advancing: return {{Remedy::repeatPass}};
    case Shortfall::unfinished: return {{Remedy::repeatPass}, {Remedy::moveOperator, freely}};
    // An operator cannot remove an error along an eigenvector where it has the same value, and two can share
    // such a point by chance. So rounding is blamed only after three.
    case Shortfall::inaccurate:
      return {{Remedy::sharpen},
              {Remedy::moveOperator, 2},
              {Remedy::acceptRounding},
              {Remedy::moveOperator, freely}};
    case Shortfall::outOfReach: return {{Remedy::moveOperator, freely}};
    case Shortfall::crowdedBlock: return {{Remedy::widenBlock, freely}};
    case Shortfall::vagueCopies: return {{Remedy::reopenCopies}};
    case Shortfall::hiddenPairs: return {{Remedy::seekMorePairs, freely}};
    case Shortfall::inexactFactor: return {{Remedy::refineSolves}, {Remedy::pivot}, {Remedy::refineSolves}};
    case Shortfall::singularShift:
      return {{Remedy::nudgeShift, 8}};  // the last is 1e-8 of the scale
    // Each goes 8 times as far, and no sound count is off by 1e9 roundings.
    case Shortfall::unclearCount: return {{Remedy::countFarther, 10}};
    case Shortfall::contradiction: return {{Remedy::widenMargins, 9}};
    case Shortfall::overlap: break;
  }
  return {{Remedy::onePartition}};
}

}  // namespace

std::optional<Remedy> remedyFor(Shortfall cause, int tried) {
  for (const auto& [remedy, times] : remediesFor(cause)) {
    if (tried < times) return remedy;
    tried -= times;
  }
  return std::nullopt;
}

std::optional<Remedy> Attempts::next(Shortfall cause, bool gained) {
  if (gained && cause != Shortfall::inaccurate) *this = {};
  if (gained) moves_ = 0;
  const std::optional<Remedy> remedy = remedyFor(cause, tried_[cause]);
  // A pass that makes progress uses up nothing, unless it has shown an error that it could not remove.
  if (cause == Shortfall::inaccurate || (!gained && cause != Shortfall::advancing)) ++tried_[cause];
  if (cause == Shortfall::inaccurate && !effort_.lenient) effort_.tightening *= tightening;
  if (remedy == Remedy::acceptRounding) effort_.lenient = true;
  if (remedy != Remedy::moveOperator) return remedy;
  tried_.erase(Shortfall::unfinished);
  return ++moves_ <= mostMoves ? remedy : std::nullopt;
}

}  // namespace zolo
