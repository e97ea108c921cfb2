#include "extraction/real_pole.h"

#include "extraction/refinement.h"
#include "petsc/events.h"

namespace zolo {
namespace {

constexpr double narrowest = 1e-7;  // of the scale: the pivots of a narrower slice are too near to zero
/// Of the width. Where the spectrum ends, pairs converge fast from afar. A larger move would let a correction
/// magnify their errors along the eigenvectors beyond the other end.
constexpr double awayFromOpenEnd = 0.1;
/// Residuals are about twice the backward error. A correction gains fivefold or more, and more on the few
/// pairs near zero that are held tightest.
constexpr double correctable = 2, correctableInFew = 30;
constexpr double refinedError = 10 * epsilon;  // refinement reaches it

}  // namespace

bool RealPole::suits(const Slice& slice, const Scales& scales) {
  return !slice.cluster && slice.width() > narrowest * (scales.typical + slice.largestMagnitude());
}

RealPole::RealPole(const Extraction::Context& context, const Slice& slice)
    : context_(context), slice_(slice) {
  const Pencil& pencil = context.filter.inner().pencil();
  const auto [a, b] = resolvedEnds(slice, pencil.scales());
  const int away = (slice.lower.below == 0 ? 1 : 0) - (slice.upper.below == pencil.size() ? 1 : 0);
  design_ = zolotarev::realPoleFilter(a, b, 0.5 + offCentre + away * awayFromOpenEnd);
}

Passband RealPole::passband(double margin, double target) const {
  // The filter's own design, since a pole that hits an eigenvalue is moved.
  const zolotarev::Design& design = context_.filter.design();
  const auto leeway = [=, pole = design.poles.front(), &test = context_.test,
                       tightest = context_.test.allowedResidual(slice_)](double value) {
    const double at = pole.position.real() + 2 * pole.weight.real() / value;
    return std::fmax(1, std::fmin(test.allowedResidual({{at}, {at}}) / tightest, loosestTarget / target));
  };
  return {1 - margin, -design.atInfinity, leeway};
}

double RealPole::solveAccuracy() const {
  const double middle = slice_.lower.at + slice_.width() / 2,
               scale = context_.filter.inner().pencil().scales().typical + slice_.largestMagnitude();
  return std::clamp(correctable * context_.test.allowedResidual({{middle}, {middle}}) / scale, refinedError,
                    correctableInFew * context_.test.solveAccuracy(slice_));
}

void RealPole::correct(const Subspace& subspace) const {
  inform(format("correcting %d pairs", subspace.size() - subspace.converged()));
  const InnerOperator& inner = context_.filter.inner();
  correctByResiduals(inner.pencil(), inner.shell(), 2 * context_.filter.design().poles.front().weight.real(),
                     subspace);
}

}  // namespace zolo
