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

std::shared_ptr<const Pencil> bordered(const Pencil& pencil, Block constraints) {
  const Layout& layout = pencil.layout();
  const Comm comm = pencil.comm();
  const int n = pencil.size(), count = constraints.cols, first = layout.mine().begin;
  const bool last = comm.rank() == comm.size() - 1;
  // The border is scaled like the rows of A, so that the multipliers' pivots have the size of the others.
  const Dense border = layout.allocate(count);
  pencil.apply<Scalar>({0, pencil.scales().typical}, constraints, border);
  Dense whole;
  comm.together([&] { whole.reshape(last ? n : 0, count); });
  Redistribution(layout, {0, last ? n : 0}).spread<Scalar>(border, {0, count}, whole);

  const Rows& given = pencil.rows();
  Rows rows{{},
            {},
            {},
            given.bDiagonal,
            given.mass == Mass::general ? Mass::general : Mass::diagonal,
            given.complex || comm.any(hasImaginaryPart(border))};
  const auto append = [&](int column, Complex a, Complex b) {
    rows.pattern.column.push_back(column);
    rows.a.append(a, rows.complex);
    if (rows.mass == Mass::general) rows.b.append(b, rows.complex);
  };
  comm.together([&] {
    for (int i = 0; i < layout.localRows(); ++i) {
      given.forRow(i, [&](std::size_t e, int column) {
        append(column, given.a[e], given.massEntry(i, e, column == first + i));
      });
      for (int j = 0; j < count; ++j) {
        if (border(i, j) != 0.0) append(n + j, border(i, j), 0);
      }
      rows.pattern.start.push_back(rows.pattern.column.size());
    }
    for (int j = 0; last && j < count; ++j) {
      for (int i = 0; i < n; ++i) {
        if (whole(i, j) != 0.0) append(i, conjugate(whole(i, j)), 0);
      }
      append(n + j, 0, 0);
      rows.bDiagonal.push_back(0);
      rows.pattern.start.push_back(rows.pattern.column.size());
    }
  });
  const Layout larger(comm, rows.pattern.rows());
  std::vector<double> units = pencil.scales().units;
  units.resize(larger.localRows(), 1 / std::sqrt(pencil.scales().normB));
  return std::make_shared<Pencil>(larger, std::move(rows), std::move(units));
}

std::shared_ptr<const Pencil> projected(const std::shared_ptr<const Pencil>& pencil, Block constraints) {
  const int count = constraints.cols;
  const auto both = std::make_shared<Dense>(pencil->layout().allocate(2 * count));
  copy(constraints, both->columns(0, count));
  pencil->applyB(constraints, both->columns(count, count));
  const OwnedMat a = createShell(pencil->layout(), [pencil, both, count](Operand operand, Block y) {
    const Block c = both->columns(0, count), bc = both->columns(count, count);
    const Dense x = Dense::copyOf(operand.x);
    combine(-1, c, innerProducts(pencil->comm(), bc, x), 1, x);
    pencil->applyA<Scalar>(x, y);
    combine(-1, bc, innerProducts(pencil->comm(), c, y), 1, y);
  });
  return std::make_shared<Pencil>(a, pencil->shellB());
}

}  // namespace zolo
