#include "solver/deflation.h"

#include "extraction/rayleigh_ritz.h"

#include "petsc/tall.h"

namespace zolo {

Dense invariantBasis(const Pencil& pencil, const Tolerance& tolerance, Dense vectors) {
  vectors.cols = ritzVectors(pencil, vectors).cols;
  for (const Pair& pair : ConvergenceTest(pencil, tolerance).assess(vectors, everywhere)) {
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
  ConvergenceTest test(pencil, tolerance);
  const Dense overlaps =
      innerProducts(pencil.comm(), pencil.weighted(basis, storage), vectors.columns(0, sizeOf(pairs)));
  std::vector<int> touched, others;
  for (int j = 0; j < overlaps.cols; ++j) {
    (frobeniusNorm(overlaps.columns(j, 1)) > test.overlapTolerance() ? touched : others).push_back(j);
    test.noteMagnitude(std::abs(pairs[j].value));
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
  for (const Pair& pair : test.assess(remaining, everywhere)) pairs.push_back(pair);
}

}  // namespace zolo
