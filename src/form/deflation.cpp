#include "form/deflation.h"

#include "extraction/rayleigh_ritz.h"
#include "petsc/tall.h"

namespace zolo {

std::optional<std::vector<double>> makeInvariantBasis(const Pencil& pencil, const Tolerance& tolerance,
                                                      Dense& vectors) {
  vectors.cols = ritzVectors(pencil, vectors).cols;
  const std::vector<Pair> pairs = ConvergenceTest(pencil, tolerance).assess(vectors, everywhere);
  double largest = 0;
  for (const Pair& pair : pairs) largest = std::max(largest, std::abs(pair.value));
  // A backward error would not do: on a fine mesh it is small for any smooth vector.
  const auto isAccurate = [&](const Pair& pair) {
    return pair.uncertainty <= std::max(deflationError, tolerance.value) * largest + pair.rounding;
  };
  return std::all_of(pairs.begin(), pairs.end(), isAccurate) ? std::optional(valuesOf(pairs)) : std::nullopt;
}

std::vector<Pair> deflate(const Pencil& pencil, const Tolerance& tolerance, Block basis, BV all,
                          std::vector<Pair>& pairs) {
  if (basis.cols == 0) return {};
  const Entries entries(all);
  const Block vectors = entries.block();
  Dense storage;
  ConvergenceTest test(pencil, tolerance);
  const Dense overlaps =
      innerProducts(pencil.comm(), pencil.weighted(basis, storage), vectors.columns(0, sizeOf(pairs)));
  std::vector<int> touched, others;
  for (int j = 0; j < overlaps.cols; ++j) {
    (frobeniusNorm(overlaps.columns(j, 1)) > test.overlapTolerance() ? touched : others).push_back(j);
    test.noteMagnitude(std::abs(pairs[j].value));
  }
  if (touched.empty()) return {};

  std::vector<Pair> taken(touched.size());
  std::transform(touched.begin(), touched.end(), taken.begin(), [&](int j) { return pairs[j]; });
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
  for (const Pair& pair : test.assess(remaining, everywhere)) {
    pairs.push_back(pair);
    taken.erase(std::min_element(taken.begin(), taken.end(), [&](const Pair& x, const Pair& y) {
      return std::abs(x.value - pair.value) < std::abs(y.value - pair.value);
    }));
  }
  return taken;
}

}  // namespace zolo
