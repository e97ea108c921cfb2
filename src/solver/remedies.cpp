#include "solver/remedies.h"

namespace zolo {
namespace {

constexpr double tightening = 0.03;  // after each inaccurate pass; forecasts are rarely off by more
constexpr int mostMoves = 64;        // without a new pair: as many bisections reach rounding

/// What comes before the last resort, which is to move the operator again and again.
std::vector<Remedy> remediesFor(Shortfall cause) {
  switch (cause) {
    case Shortfall::advancing:
    case Shortfall::unfinished: return {Remedy::repeatPass};
    // An operator cannot remove an error along an eigenvector where it has the same value, and two can share
    // such a point by chance. So rounding is blamed only after three.
    case Shortfall::inaccurate:
      return {Remedy::sharpen, Remedy::moveOperator, Remedy::moveOperator, Remedy::acceptRounding};
    case Shortfall::outOfReach: break;
  }
  return {};
}

}  // namespace

std::optional<Remedy> Attempts::next(Shortfall cause, bool gained) {
  if (gained && cause != Shortfall::inaccurate) *this = {};
  if (gained) moves_ = 0;
  const std::vector<Remedy> list = remediesFor(cause);
  const int tried = tried_[cause];
  const Remedy remedy = tried < sizeOf(list) ? list[tried] : Remedy::moveOperator;
  // A pass that makes progress uses up nothing, unless it has shown an error that it could not remove.
  if (cause == Shortfall::inaccurate || (!gained && cause != Shortfall::advancing)) ++tried_[cause];
  if (cause == Shortfall::inaccurate && !effort_.lenient) effort_.tightening *= tightening;
  if (remedy == Remedy::acceptRounding) effort_.lenient = true;
  if (remedy != Remedy::moveOperator) return remedy;
  tried_.erase(Shortfall::unfinished);
  return ++moves_ <= mostMoves ? std::optional(remedy) : std::nullopt;
}

}  // namespace zolo
