#include "extraction/extraction.h"

#include "extraction/rayleigh_ritz.h"
#include "petsc/events.h"

namespace zolo {

double Extraction::reach(const Slice& slice) const {
  // No filter damps the rounding errors, which only shrink with the distance.
  const double rounding = roundingUnit * (pencil().scales().typical + slice.largestMagnitude());
  return unfiltered_ ? infinity : std::max(filterReach(slice), rounding / loosestOverlap);
}

Subspace Extraction::extract(Dense vectors, const Slice& slice, bool lenient, bool separated) {
  const Timed timed(Phase::extract);
  context_.locked.orthogonalize(vectors, slice, reach(slice), context_.test.overlapTolerance());
  Subspace result;
  if (separated && removeOverlaps(pencil(), vectors, context_.test.overlapTolerance()))
    result.pairs = context_.test.assess(vectors, slice, lenient);
  if (!separated || result.converged() < vectors.cols)
    result.pairs = context_.test.assess(rayleighRitz(pencil(), vectors), slice, lenient);
  result.vectors = std::move(vectors);
  result.moveToFront([](const Pair& pair) { return pair.converged(); });
  return result;
}

void Extraction::refine(const Wanted& wanted, bool lenient, Subspace& active) {
  context_.filter.inner().refine();
  const int locked = active.converged();
  const int kept =
      active.moveToFront([&](const Pair& pair) { return pair.converged() || wanted.window.contains(pair); });
  const Block refined = active.vectors.columns(locked, kept - locked);
  purify(refined);
  constexpr double exact = 1e-2;  // an excess so small that any overlap is the locked vectors' error
  for (int j = 0; lenient && j < refined.cols; ++j) {
    const Block x = refined.columns(j, 1);
    if (context_.test.assess(x, wanted.slice).front().excess < exact) context_.locked.giveWayTo(x, 0);
  }
  active.vectors.cols = kept;
  active = extract(std::move(active.vectors), wanted.slice, lenient);
}

Orthonormalizer::Result Extraction::orthonormalize(Block against, Block x, double negligible) const {
  Dense weighted;
  const Orthonormalizer orthonormalizer(pencil().layout(), pencil().shellB());
  auto result = orthonormalizer.run({against}, x, weighted, std::max(negligible, 4 * epsilon));
  result.vectors.bx = {};
  return result;
}

void Extraction::fillRandom(Block x) {
  random_.fill(x, pencil().layout().mine().begin);
  // Without a count, nothing would tell of an eigenvector that the start had hardly any part of.
  if (context_.counter == nullptr) pencil().scales().weighByMass(x, -0.5);
}

void Extraction::purify(Block x) {
  constexpr int panel = 16;  // the widest that the solves take at once
  multiplyInPlace(context_.filter.inner().shell(), pencil().layout(), x, panel);
  normalize(pencil(), x);
}

}  // namespace zolo
