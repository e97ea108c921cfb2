#include "extraction/refinement.h"

#include "extraction/rayleigh_ritz.h"
#include "petsc/events.h"

namespace zolo {
namespace {

/// A correction reaches its floor in a step or two; one that gains less than this is at it.
constexpr int mostCorrections = 6;
constexpr double leastCorrectionGain = 3;
constexpr double impure = 1e3;  // an excess that inexact solves alone do not leave

/// A step of inverse iteration on the unconverged vectors. It solves for their residuals, so the errors of
/// the solves hardly matter.
void correctByResiduals(const InnerOperator& inner, const Subspace& subspace) {
  const Pencil& pencil = inner.pencil();
  Dense weighted, residual, step;
  for (int first = subspace.converged(); first < subspace.size(); first += productPanel) {
    const Block part = subspace.vectors.columns(first, std::min(productPanel, subspace.size() - first)),
                bx = pencil.weighted(part, weighted);
    pencil.applyA(part, pencil.layout().reshape(residual, part.cols));
    for (int j = 0; j < part.cols; ++j)
      addScaled(-subspace.pairs[first + j].value, bx.columns(j, 1), residual.columns(j, 1));
    multiply(inner.shell(), {part, residual}, pencil.layout().reshape(step, part.cols));
    addScaled<Scalar>(-1 / inner.function().residue(), step, part);
  }
}

}  // namespace

Refinement::Refinement(PairStore& store, Factors& factors, const Goal& goal, double magnitude)
    : store_(store),
      factors_(factors),
      pencil_(store.test.pencil()),
      locked_(store.locked),
      goal_(goal),
      stiff_(widestScaleRatio * std::max(magnitude, store.test.smallestScale())) {}

bool Refinement::besideStiff() const {
  return std::any_of(locked_.pairs().begin(), locked_.pairs().end(),
                     [&](const Pair& pair) { return std::abs(pair.value) > stiff_; });
}

void Refinement::purify(Block vectors) {
  if (factors_.inner().function().isProduct()) return;
  if (!besideStiff() && factors_.massRank() == MassRank::full) return;
  if (!besideStiff() && factors_.inner().function().isInvertible()) {
    // A real pole would magnify the errors along the vectors nearest to it, so it is applied only where
    // Rayleigh-Ritz would mix large parts in the null space of B into all vectors.
    const std::vector<Pair> pairs = store_.test.assess(vectors, Goal().slice);
    if (std::none_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.excess > impure; }))
      return;
  }
  factors_.purify(vectors);
  orthogonalize(vectors);  // the operator magnifies locked vectors near its pole
  normalize(pencil_, vectors);
}

bool Refinement::orthogonalize(Block x) {
  // A small overlap may be the locked vector's error, which is better not inherited.
  const double tolerance = goal_.effort.lenient ? loosestOverlap : store_.test.overlapTolerance();
  return locked_.orthogonalize(x, goal_.slice.lower.at, goal_.reach, tolerance, stiff_) > 0;
}

Subspace Refinement::extract(Dense vectors, bool separated) {
  const Timed timed(Phase::extract);
  orthogonalize(vectors);
  return assess(std::move(vectors), separated);
}

Subspace Refinement::assess(Dense vectors, bool separated) {
  ConvergenceTest& test = store_.test;
  Subspace result;
  if (separated && removeOverlaps(pencil_, vectors, test.overlapTolerance()))
    result.pairs = test.assess(vectors, goal_.slice, lenient_);
  if (!separated || result.converged() < vectors.cols)
    result.pairs = test.assess(rayleighRitz(pencil_, vectors), goal_.slice, lenient_);
  const bool mayBeNull = factors_.massRank() != MassRank::full && factors_.isCounted();
  for (Pair& pair : result.pairs) {
    // A vector in the null space of B has a backward error at rounding level for nearly any value, since
    // rounding can make that value anything.
    const bool null = mayBeNull && pair.rounding > pencil_.scales().largest + std::abs(pair.value);
    const bool admissible = goal_.admissible.a < pair.value && pair.value < goal_.admissible.b;
    if (null || !(admissible || (goal_.slice.width() > 0 && goal_.window.touches(pair))))
      pair.excess = infinity;
  }
  vectors.cols = result.size();
  result.vectors = std::move(vectors);
  result.moveToFront([](const Pair& pair) { return pair.converged(); });
  return result;
}

bool Refinement::improve(Subspace& found, int needed) {
  const Window& window = goal_.window;
  const auto lacks = [&] { return window.count(found, true) < needed && window.worstExcess(found) > 1; };
  for (int round = 0; round < mostCorrections && lacks() && !factors_.inner().function().isProduct();
       ++round) {
    const double before = window.worstExcess(found);
    correct(found);
    inform(format("a correction took the worst excess from %.1e to %.1e", before, window.worstExcess(found)));
    if (compensated_ && !(window.worstExcess(found) < before / leastCorrectionGain)) break;
    // One correction removes the errors of the solves. What it leaves may be the rounding of the products.
    if (!compensated_ && lacks()) compensated_.emplace();
  }
  if (const int before = locked_.count(window); lacks() && reviseLocked(found))
    needed += before - locked_.count(window);
  if (!lacks() || !goal_.effort.lenient) return !lacks();
  lenient_ = true;
  found = assess(std::move(found.vectors), false);
  return !lacks();
}

void Refinement::applyToUnconverged(Subspace& found) {
  InnerOperator& inner = factors_.inner();
  if (inner.function().isInvertible()) {
    correctByResiduals(inner, found);
    normalize(pencil_, found.unconverged());  // a shift beside an eigenvalue makes them long
  } else {
    const auto matters = [&](const Pair& pair) { return pair.converged() || goal_.window.contains(pair); };
    found.pairs.resize(found.vectors.cols = found.moveToFront(matters));
    inner.refine();
    factors_.purify(found.unconverged());
  }
}

void Refinement::correct(Subspace& found) {
  applyToUnconverged(found);
  constexpr double exact = 1e-2;  // an excess so small that any overlap is the locked vectors' error
  for (int j = found.converged(); goal_.effort.lenient && j < found.size(); ++j) {
    const Block x = found.vectors.columns(j, 1);
    if (store_.test.assess(x, goal_.slice).front().excess < exact) locked_.giveWayTo(x, 0);
  }
  orthogonalize(found.unconverged());
  normalize(pencil_, found.unconverged());
  found = extract(std::move(found.vectors));
}

/// A vector made orthogonal to locked ones inherits their errors. Rayleigh-Ritz on them all removes those.
bool Refinement::reviseLocked(Subspace& found) {
  std::vector<int> columns;
  for (int k = std::min(goal_.firstDeflated, locked_.firstRemoved()); k < locked_.size(); ++k) {
    const double magnitude = std::max(std::abs(locked_.pairs()[k].value), store_.test.smallestScale());
    if (magnitude <= stiff_ && stiff_ < squared(widestScaleRatio) * magnitude) columns.push_back(k);
  }
  if (columns.empty()) return false;
  Dense vectors = pencil_.layout().allocate(sizeOf(columns) + found.size());
  copyColumns(locked_.entries().block(), columns, vectors.columns(0, sizeOf(columns)));
  copy(found.vectors.columns(0, found.size()), vectors.columns(sizeOf(columns), found.size()));
  Subspace joint = assess(std::move(vectors), false);
  // The errors may end up in a neighbour that was not asked for.
  const Window& request = goal_.request;
  const auto before = request.count(found, true) + std::count_if(columns.begin(), columns.end(), [&](int k) {
                        return request.contains(locked_.pairs()[k]);
                      });
  if (request.count(joint, true) <= before && !factors_.inner().function().isProduct()) {
    // Small errors that a cluster's members share have added up in a few of them.
    applyToUnconverged(joint);
    joint = assess(std::move(joint.vectors), false);
  }
  if (request.count(joint, true) <= before) return false;
  inform(format("revising %d locked pairs let more converge", sizeOf(columns)));
  locked_.keepIf([&](int k) { return !std::binary_search(columns.begin(), columns.end(), k); });
  // The operator has brought back the overlaps with the pairs that stay locked.
  found = orthogonalize(joint.vectors) ? assess(std::move(joint.vectors), false) : std::move(joint);
  return true;
}

void Refinement::lock(Subspace found) {
  std::vector<int> failed(found.size() - found.converged());
  std::iota(failed.begin(), failed.end(), found.converged());
  store_.guesses = found.select(pencil_.comm(), failed);
  if (factors_.massRank() != MassRank::full && isContaminated(pencil_, MassRank::rounded, found.vectors)) {
    // The rounding of vectors with parts in the null space of B may have spoilt the inner products.
    found.vectors.cols = found.converged();
    found = extract(std::move(found.vectors));
  }
  if (besideStiff()) locked_.giveWayTo(found.locked(), stiff_);
  locked_.append(found.locked(), {found.pairs.begin(), found.pairs.begin() + found.converged()}, goal_.reach);
}

}  // namespace zolo
