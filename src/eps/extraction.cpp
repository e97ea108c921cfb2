#include "eps/extraction.h"

#include "eps/rayleigh_ritz.h"
#include "petsc/events.h"

namespace zolo {

Subspace Extraction::extract(Dense vectors, const Slice& slice) {
  const Timed timed(Phase::extract);
  shop_.found.orthogonalize(vectors, slice, reach(slice), shop_.judge.overlapTolerance());
  Subspace result;
  result.pairs = shop_.judge.assess(rayleighRitz(pencil(), vectors), slice);
  result.vectors = std::move(vectors);
  result.moveToFront([](const Pair& pair) { return pair.converged(); });
  return result;
}

void Extraction::polish(const Task& task, Subspace& active) {
  shop_.filter.inner().refine();
  const int locked = active.converged();
  const int kept =
      active.moveToFront([&](const Pair& pair) { return pair.converged() || task.window.contains(pair); });
  purify(active.vectors.columns(locked, kept - locked));
  active.vectors.cols = kept;
  active = extract(std::move(active.vectors), task.slice);
}

void Extraction::fillRandom(Block x) {
  random_.fill(x, pencil().layout().mine().begin);
  // Without a count, nothing would tell of an eigenvector that the start had hardly any part of.
  if (shop_.counter == nullptr) pencil().scales().weighByMass(x, -0.5);
}

void Extraction::useDesign(zolotarev::Design design, const Slice& slice) {
  // A solve's backward error comes back as the residual of the vectors.
  const double affordable =
      0.1 * shop_.judge.allowedResidual(slice) / (pencil().scales().typical + slice.largestMagnitude());
  shop_.filter.setDesign(std::move(design), std::clamp(affordable, 2e-14, 1e-11));
}

void Extraction::purify(Block x) {
  constexpr int panel = 16;
  Dense image;
  for (int first = 0; first < x.cols; first += panel) {
    const Block part = x.columns(first, std::min(panel, x.cols - first));
    multiply(shop_.filter.inner().shell(), part, pencil().layout().reshape(image, part.cols));
    copy<Scalar>(image, part);
  }
  normalize(pencil(), x);
}

}  // namespace zolo
