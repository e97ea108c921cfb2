#include "solver/warm_start.h"

#include "extraction/rayleigh_ritz.h"
#include "extraction/refinement.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// Of a width: a value that is less certain than this says little about where its vector belongs.
constexpr double vagueSeed = 0.02;

/// A panel of the columns, evenly spread.
std::vector<int> sampleOf(Block x) {
  std::vector<int> some(std::min(productPanel, x.cols));
  for (int k = 0; k < sizeOf(some); ++k) some[k] = k * x.cols / sizeOf(some);
  return some;
}

Dense copyOfSample(const Layout& layout, Block x) {
  const std::vector<int> some = sampleOf(x);
  Dense sample = layout.allocate(sizeOf(some));
  copyColumns(x, some, Block(sample));
  return sample;
}

/// Whether the vectors are not orthonormal, or mix eigenvectors that their span holds apart. Only then is
/// Rayleigh-Ritz worth its cost.
bool areMixed(const Pencil& pencil, Block x) {
  constexpr double clearly = 0.1;  // of an overlap, and of a residual
  const Layout& layout = pencil.layout();
  const std::vector<int> some = sampleOf(x);
  const Dense sample = copyOfSample(layout, x), r = layout.allocate(sample.cols),
              inSpan = layout.allocate(sample.cols);
  Dense storage;
  const Block weighted = pencil.weighted<Scalar>(sample, storage);
  pencil.applyA<Scalar>(sample, r);
  const Dense overlaps = innerProducts(pencil.comm(), x, weighted),
              parts = innerProducts(pencil.comm(), x, r);
  for (int k = 0; k < sample.cols; ++k) {
    addScaled(-std::exchange(parts(some[k], k), 0), weighted.columns(k, 1), r.columns(k, 1));
    overlaps(some[k], k) -= 1;
  }
  if (!(frobeniusNorm<Scalar>(overlaps) < clearly * std::sqrt(sample.cols))) return true;
  const auto length = [&] { return std::sqrt(pencil.comm().reduced(realDot<Scalar>(r, r), MPI_SUM)); };
  const double before = length();
  combine(1, x, parts, 0, inSpan);
  addScaled<Scalar>(-1.0, pencil.weighted<Scalar>(inSpan, storage), r);
  return length() < clearly * before;
}

/// Such vectors save fewer solves than it takes to sort them.
bool areVague(ConvergenceTest& test, Block x, double width) {
  const std::vector<Pair> pairs = test.assess(copyOfSample(test.pencil().layout(), x), {});
  return std::all_of(pairs.begin(), pairs.end(),
                     [&](const Pair& pair) {
                       return pair.excess > nearRounding && pair.uncertainty > vagueSeed * width;
                     }) &&
         !areMixed(test.pencil(), x);
}

}  // namespace

bool areNearlyConverged(const std::vector<Pair>& pairs) {
  return 2 * std::count_if(pairs.begin(), pairs.end(), [](const Pair& pair) { return pair.excess < 2; }) >
         sizeOf(pairs);
}

Subspace sortIntoPairs(ConvergenceTest& test, Dense vectors, const Slice& whole) {
  const Pencil& pencil = test.pencil();
  normalize(pencil, vectors);
  Subspace seeds{{}, test.assess(vectors, whole)};
  seeds.vectors = std::move(vectors);
  // A huge part in the null space of B leaves nothing of a vector but rounding.
  seeds.pairs.resize(seeds.moveToFront([&](const Pair& pair) {
    return std::isfinite(pair.value + pair.uncertainty) &&
           pair.rounding < pencil.scales().typical + whole.largestMagnitude();
  }));
  const Block kept = seeds.vectors.columns(0, seeds.size());
  if (seeds.size() > 1 && !areNearlyConverged(seeds.pairs) && areMixed(pencil, kept))
    seeds.pairs = test.assess(ritzVectors(pencil, kept), whole);

  std::vector<int> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  const auto ascending = [&](int i, int j) { return seeds.pairs[i].value < seeds.pairs[j].value; };
  if (std::is_sorted(order.begin(), order.end(), ascending)) return seeds;
  std::stable_sort(order.begin(), order.end(), ascending);
  return seeds.select(pencil.comm(), order);
}

WarmStart::WarmStart(Dense vectors, const Pencil& pencil, const Slice& whole, double narrowest,
                     const Tolerance& tolerance) {
  if (vectors.cols == 0) return;
  ConvergenceTest test(pencil, tolerance);
  if (areVague(test, vectors, narrowest)) return;
  seeds_ = sortIntoPairs(test, std::move(vectors), whole);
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
  if (areNearlyConverged({taken, taken + count})) {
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
