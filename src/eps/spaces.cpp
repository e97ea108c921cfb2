#include "eps/spaces.h"

#include <numeric>

#include "eps/rayleigh_ritz.h"
#include "ksp/orthonormalizer.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

const Slice everywhere{{-infinity}, {infinity}};

Block ritzVectors(const Pencil& pencil, Block vectors) {
  Dense weighted;
  return rayleighRitz(
      pencil, Orthonormalizer(pencil.layout(), pencil.shellB()).run({}, vectors, weighted, 1e-10).vectors.x);
}

}  // namespace

Subspace sortIntoPairs(const Pencil& pencil, Judge& judge, Dense vectors, const Slice& whole) {
  normalize(pencil, vectors);
  Subspace seeds{{}, judge.assess(vectors, whole)};
  seeds.vectors = std::move(vectors);
  seeds.pairs.resize(
      seeds.moveToFront([](const Pair& pair) { return std::isfinite(pair.value + pair.uncertainty); }));
  const auto vague = [&](const Pair& pair) { return pair.uncertainty > 0.02 * whole.width(); };
  if (2 * std::count_if(seeds.pairs.begin(), seeds.pairs.end(), vague) > seeds.size()) {
    seeds.pairs = judge.assess(ritzVectors(pencil, seeds.vectors.columns(0, seeds.size())), whole);
  }

  std::vector<int> order(seeds.size());
  std::iota(order.begin(), order.end(), 0);
  const auto ascending = [&](int i, int j) { return seeds.pairs[i].value < seeds.pairs[j].value; };
  if (std::is_sorted(order.begin(), order.end(), ascending)) return seeds;
  std::stable_sort(order.begin(), order.end(), ascending);
  return seeds.select(pencil.comm(), order);
}

Dense invariantBasis(const Pencil& pencil, const Tolerance& tolerance, Dense vectors) {
  vectors.cols = ritzVectors(pencil, vectors).cols;
  for (const Pair& pair : Judge(pencil, tolerance).assess(vectors, everywhere)) {
    const double backwardError = pair.uncertainty * roundingUnit / pair.rounding;
    if (backwardError <= std::max(1e-6, 10 * tolerance.value)) continue;
    throw Error(
        PETSC_ERR_SUP,
        format("The deflation space is not spanned by eigenvectors (backward error %.1e). zolo cannot "
               "count under other constraints; write them into A as Lagrange multipliers",
               backwardError));
  }
  return vectors;
}

void deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, Block vectors,
             std::vector<Pair>& pairs) {
  if (basis.cols == 0) return;
  Dense storage;
  Judge judge(pencil, tolerance);
  const Dense overlaps =
      innerProducts(pencil.comm(), pencil.weighted(basis, storage), vectors.columns(0, sizeOf(pairs)));
  std::vector<int> touched, others;
  for (int j = 0; j < overlaps.cols; ++j) {
    (frobeniusNorm(overlaps.columns(j, 1)) > judge.overlapTolerance() ? touched : others).push_back(j);
    judge.noteMagnitude(std::abs(pairs[j].value));
  }
  if (touched.empty()) return;

  Dense rest;
  pencil.comm().together([&] { rest = selectColumns(vectors, touched); });
  combine(-1, basis, selectColumns<Scalar>(overlaps, touched), 1, rest);
  const Block remaining = rayleighRitz(pencil, rest);
  for (int k = 0; k < sizeOf(others); ++k) {
    if (others[k] != k) copy(vectors.columns(others[k], 1), vectors.columns(k, 1));
    pairs[k] = pairs[others[k]];
  }
  pairs.resize(others.size());
  copy(remaining, vectors.columns(sizeOf(pairs), remaining.cols));
  for (const Pair& pair : judge.assess(remaining, everywhere)) pairs.push_back(pair);
}

}  // namespace zolo
