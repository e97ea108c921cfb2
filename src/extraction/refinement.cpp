#include "extraction/refinement.h"

#include "extraction/rayleigh_ritz.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// A correction reaches its floor in a step or two; one that gains less than this is at it.
constexpr int mostCorrections = 4;
constexpr double leastGain = 3;
constexpr double nullRounding = 1e-6;  // of the scale: x^H D x is then 1e7 times what its mass accounts for
constexpr double impure = 1e3;         // an excess that inexact solves alone do not leave

/// Each pair is held to its own magnitude, since it is not yet known which are wanted.
const Slice nowhere{{0}, {0}};

std::vector<int> indices(int begin, int end) {
  std::vector<int> result(end - begin);
  std::iota(result.begin(), result.end(), begin);
  return result;
}

double worstExcess(const Subspace& subspace) { return Window{{}, {}, true, true}.worstExcess(subspace); }

}  // namespace

void correctByResiduals(const Pencil& pencil, Mat inverse, double weight, const Subspace& subspace) {
  Dense weighted, residual, step;
  for (int first = subspace.converged(); first < subspace.size(); first += productPanel) {
    const Block part = subspace.vectors.columns(first, std::min(productPanel, subspace.size() - first)),
                bx = pencil.weighted(part, weighted);
    pencil.applyA(part, pencil.layout().reshape(residual, part.cols));
    for (int j = 0; j < part.cols; ++j)
      addScaled(-subspace.pairs[first + j].value, bx.columns(j, 1), residual.columns(j, 1));
    multiply(inverse, {part, residual}, pencil.layout().reshape(step, part.cols));
    addScaled<Scalar>(-1 / weight, step, part);
  }
}

Subspace Refinement::lockConverged(Dense vectors, int wanted, double magnitude) {
  bool purify = finite_.has_value();
  scale_ = std::max(magnitude, pencil_.scales().smallest);
  const std::vector<Pair>& known = locked_.pairs();
  const bool besideStiff =
      std::any_of(known.begin(), known.end(), [&](const Pair& pair) { return isStiff(pair); });
  if (purify && !besideStiff) {
    // Rayleigh-Ritz would mix large parts in the null space of B into all vectors.
    const std::vector<Pair> pairs = test_.assess(vectors, nowhere);
    purify = std::any_of(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.excess > impure; });
  }
  if (inverse_ != nullptr && (purify || besideStiff))
    multiplyInPlace(inverse_, pencil_.layout(), vectors, productPanel);
  if (!known.empty() || purify) orthogonalize(vectors);
  Subspace fresh = extract(std::move(vectors));
  const bool clean = !isContaminated(pencil_, MassRank::rounded, fresh.vectors);
  for (int round = 0;
       inverse_ != nullptr && round < mostCorrections && fresh.converged() < std::min(wanted, fresh.size());
       ++round) {
    const double before = worstExcess(fresh);
    correctByResiduals(pencil_, inverse_, 1, fresh);
    orthogonalize(fresh.unconverged());
    fresh = extract(std::move(fresh.vectors));
    inform(format("a correction took the worst excess from %.1e to %.1e", before, worstExcess(fresh)));
    if (worstExcess(fresh) > before / leastGain) break;
  }
  if (fresh.converged() < wanted) reviseLocked(fresh);
  if (fresh.converged() < wanted && lenient_) fresh = extract(std::move(fresh.vectors), true);
  Subspace failed = fresh.select(pencil_.comm(), indices(fresh.converged(), fresh.size()));
  if (!clean) {
    // The rounding of vectors that failed may have spoilt the inner products of the others.
    fresh.vectors.cols = fresh.converged();
    orthogonalize(fresh.vectors);
    fresh = extract(std::move(fresh.vectors), lenient_);
  }
  if (besideStiff) locked_.giveWayTo(fresh.locked(), widestScaleRatio * scale_);
  const int count = fresh.converged();
  fresh.vectors.trim();
  locked_.append(fresh.locked(), {fresh.pairs.begin(), fresh.pairs.begin() + count}, infinity);
  return failed;
}

Subspace Refinement::extract(Dense vectors, bool lenient) {
  const Timed timed(Phase::extract);
  vectors.cols = rayleighRitz(pencil_, vectors).cols;
  Subspace result{{}, test_.assess(vectors, nowhere, lenient)};
  for (Pair& pair : result.pairs) {
    // A vector in the null space of B has a backward error at rounding level for nearly any value.
    const bool null = pair.rounding > nullRounding * (pencil_.scales().typical + std::abs(pair.value));
    if (finite_ && (null || pair.value <= finite_->a || pair.value >= finite_->b)) pair.excess = infinity;
  }
  result.vectors = std::move(vectors);
  result.moveToFront([](const Pair& pair) { return pair.converged(); });
  return result;
}

void Refinement::orthogonalize(Block x) {
  const Entries entries(locked_.vectors());
  const Block known = entries.block().columns(0, locked_.size());
  Dense weighted;
  // A column that the second round shortens again lay among the locked vectors, and Rayleigh-Ritz drops it.
  for (int round = 0; round < 2; ++round) {
    normalize(pencil_, x);
    const Dense parts = innerProducts(pencil_.comm(), known, pencil_.weighted(x, weighted));
    for (int k = 0; k < known.cols; ++k) {
      // A small overlap may be the locked vector's error, which is better not inherited.
      const double kept = isStiff(locked_.pairs()[k]) ? lockedError : lenient_ ? loosestOverlap : 0;
      if (frobeniusNorm(parts.rowRange(k, 1)) < kept) fill<Scalar>(parts.rowRange(k, 1), 0);
    }
    combine(-1, known, parts, 1, x);
  }
}

/// A vector made orthogonal to locked ones inherits their errors. Rayleigh-Ritz on them all removes those.
void Refinement::reviseLocked(Subspace& fresh) {
  const std::vector<Pair> known = locked_.pairs();
  const auto comparable = [&](int k) {
    return !isStiff(known[k]) &&
           scale_ < widestScaleRatio * std::max(std::abs(known[k].value), pencil_.scales().smallest);
  };
  std::vector<int> columns;
  for (int k = 0; k < sizeOf(known); ++k) {
    if (comparable(k)) columns.push_back(k);
  }
  if (columns.empty()) return;
  Dense vectors = pencil_.layout().allocate(sizeOf(columns) + fresh.size());
  for (int j = 0; j < sizeOf(columns); ++j)
    copy(Entries(locked_.vectors()).block().columns(columns[j], 1), vectors.columns(j, 1));
  copy(fresh.vectors.columns(0, fresh.size()), vectors.columns(sizeOf(columns), fresh.size()));
  Subspace joint = extract(std::move(vectors));
  if (joint.converged() <= sizeOf(columns) + fresh.converged()) return;
  inform(format("revising %d locked pairs let more converge", sizeOf(columns)));
  locked_.keepIf([&](int k) { return !comparable(k); });
  fresh = std::move(joint);
}

}  // namespace zolo
