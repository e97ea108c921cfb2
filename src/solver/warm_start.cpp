#include "solver/warm_start.h"

#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"

namespace zolo {
namespace {

/// Of a width: a value that is less certain than this says little about where its vector belongs.
constexpr double vagueSeed = 0.02;

/// B-normalized approximate eigenvectors from the span of `vectors`, by ascending value. Vectors that look
/// like eigenvectors already are kept as they are, so they need not be orthogonal.
Subspace sortIntoPairs(const Pencil& pencil, ConvergenceTest& test, Dense vectors, const Slice& whole) {
  normalize(pencil, vectors);
  Subspace seeds{{}, test.assess(vectors, whole)};
  seeds.vectors = std::move(vectors);
  // A huge part in the null space of B leaves nothing of a vector but rounding.
  seeds.pairs.resize(seeds.moveToFront([&](const Pair& pair) {
    return std::isfinite(pair.value + pair.uncertainty) &&
           pair.rounding < pencil.scales().typical + whole.largestMagnitude();
  }));
  const auto vague = [&](const Pair& pair) { return pair.uncertainty > vagueSeed * whole.width(); };
  if (2 * std::count_if(seeds.pairs.begin(), seeds.pairs.end(), vague) > seeds.size()) {
    seeds.pairs = test.assess(ritzVectors(pencil, seeds.vectors.columns(0, seeds.size())), whole);
  }

  std::vector<int> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  const auto ascending = [&](int i, int j) { return seeds.pairs[i].value < seeds.pairs[j].value; };
  if (std::is_sorted(order.begin(), order.end(), ascending)) return seeds;
  std::stable_sort(order.begin(), order.end(), ascending);
  return seeds.select(pencil.comm(), order);
}

}  // namespace

WarmStart::WarmStart(Dense vectors, const Pencil& pencil, const Slice& whole, const Tolerance& tolerance) {
  if (vectors.cols == 0) return;
  ConvergenceTest test(pencil, tolerance);
  seeds_ = sortIntoPairs(pencil, test, std::move(vectors), whole);
  largestWanted_ = test.largestWanted();
}

WarmStart WarmStart::partIn(const Slice& stretch, const Teams& partitions) const {
  WarmStart part;
  if (seeds_.size() == 0) return part;
  const auto before = [&](double x) {
    return static_cast<int>(std::count_if(seeds_.pairs.begin(), seeds_.pairs.end(),
                                          [&](const Pair& pair) { return pair.value < x; }));
  };
  const Range columns{before(stretch.lower.at - vagueSeed * stretch.width()),
                      before(stretch.upper.at + vagueSeed * stretch.width())};
  part.largestWanted_ = largestWanted_;
  Subspace& mine = part.seeds_;
  mine.pairs.assign(seeds_.pairs.begin() + columns.begin, seeds_.pairs.begin() + columns.end);
  partitions.whole()->comm().together(
      [&] { mine.vectors = partitions.mine()->pencil().layout().allocate(columns.size()); });
  partitions.rows().spread<Scalar>(seeds_.vectors, columns, mine.vectors);
  return part;
}

bool WarmStart::supply(PairStore& store, Factors& factors, const Goal& goal) {
  const Slice& slice = goal.slice;
  const auto edge = [&](int side) {
    const Pair& pair = seeds_.pairs[taken_];
    return pair.value + side * std::min(pair.errorRadius(), vagueSeed * slice.width());
  };
  while (taken_ < seeds_.size() && edge(1) < slice.lower.at) ++taken_;
  const int first = taken_;
  while (taken_ < seeds_.size() && edge(-1) <= slice.upper.at) ++taken_;
  const int count = taken_ - first;
  if (count == 0) return false;

  Subspace& guesses = store.guesses;
  Dense vectors = store.test.pencil().layout().allocate(guesses.size() + count);
  copy(guesses.vectors.columns(0, guesses.size()), vectors.columns(0, guesses.size()));
  copy(seeds_.vectors.columns(first, count), vectors.columns(guesses.size(), count));
  const auto taken = seeds_.pairs.begin() + first;
  // Rayleigh-Ritz is worth its cost only where it may leave pairs converged.
  if (2 * std::count_if(taken, taken + count, [](const Pair& pair) { return pair.excess < 2; }) > count) {
    const bool converged = guesses.size() == 0 && countConverged({taken, taken + count}) == count;
    Refinement refinement(store, factors, goal, slice.largestMagnitude());
    refinement.lock(refinement.extract(std::move(vectors), converged));
    hasLocked_ = true;
    return true;
  }
  guesses.vectors = std::move(vectors);
  for (int k = 0; k < count; ++k)
    guesses.pairs.emplace_back(taken[k]).excess = std::max(taken[k].excess, 2.0);
  return true;
}

}  // namespace zolo
