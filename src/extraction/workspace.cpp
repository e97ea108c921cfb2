#include "extraction/workspace.h"

#include "extraction/rayleigh_ritz.h"

namespace zolo {

Workspace::Workspace(Solves solves, std::optional<InertiaCounter> inertia, MassRank rank,
                     const Tolerance& tolerance, OwnedBV vectors, int expected)
    : solves_(std::move(solves)),
      vectors_(std::move(vectors)),
      pencil(solves_.teams->whole()->pencil()),
      massRank(rank),
      costs(*solves_.teams->whole(), solves_.backend, {pencil.comm().size()}),
      counter(std::move(inertia)),
      test(pencil, tolerance),
      locked(pencil, vectors_, expected),
      guesses{pencil.layout().allocate(0), {}} {}

Filter& Workspace::filter() {
  if (!filter_) filter_.emplace(solves_.owner, solves_.solver, solves_.teams, solves_.backend);
  return *filter_;
}

void Workspace::releaseFilter() {
  if (filter_) released_ += filter_->work();
  filter_.reset();
}

Work Workspace::work() const {
  Work all = released_;
  if (filter_) all += filter_->work();
  if (counter) all.counts += counter->factorizations();
  return all;
}

std::vector<zolotarev::Design> Workspace::designs() const {
  return filter_ ? filter_->history() : std::vector<zolotarev::Design>();
}

void Workspace::fillRandom(Block x) {
  random_.fill(x, pencil.layout().mine().begin);
  // Every eigenvector then has a like part in the start, whatever the units of the unknowns.
  if (pencil.rows().mass != Mass::identity) pencil.scales().weighByMass(x, -0.5);
}

void Workspace::purify(Block x) {
  constexpr int panel = 16;  // the widest that the solves take at once
  multiplyInPlace(inner().shell(), pencil.layout(), x, panel);
  normalize(pencil, x);
}

Orthonormalizer::Result Workspace::orthonormalize(Block against, Block x, double negligible) const {
  Dense weighted;
  const Orthonormalizer orthonormalizer(pencil.layout(), pencil.shellB());
  auto result = orthonormalizer.run({against}, x, weighted, std::max(negligible, 4 * epsilon));
  result.vectors.bx = {};
  return result;
}

}  // namespace zolo
