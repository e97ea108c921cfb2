#include "extraction/rayleigh_ritz.h"

#include "dense/lapack.h"
#include "ksp/orthonormalizer.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

/// x^H M x, a panel and one triangle at a time. `image` returns M times a panel.
template <class Image>
Dense project(Comm comm, Block x, Image image) {
  constexpr int panel = 3 * productPanel;
  Dense result(x.cols, x.cols);
  for (int first = 0; first < x.cols; first += panel) {
    const int count = std::min(panel, x.cols - first);
    const Dense upper = innerProducts(comm, x.columns(0, first + count), image(x.columns(first, count)));
    copy(upper, result.block(0, first, first + count, count));
    copy(adjointOf(upper.rowRange(0, first)), result.block(first, 0, count, first));
  }
  return result;
}

}  // namespace

void normalize(const Pencil& pencil, Block x) {
  Dense weighted;
  std::vector<double> squares;
  for (int first = 0; first < x.cols; first += productPanel) {
    const Block bx = pencil.weighted(x.columns(first, std::min(productPanel, x.cols - first)), weighted);
    for (int j = 0; j < bx.cols; ++j) squares.push_back(realDot(x.columns(first + j, 1), bx.columns(j, 1)));
  }
  pencil.comm().sum(squares);
  for (int j = 0; j < x.cols; ++j) scale(x.columns(j, 1), squares[j] > 0 ? 1 / std::sqrt(squares[j]) : 0);
}

bool isContaminated(const Pencil& pencil, MassRank rank, Block x) {
  // The squared lengths, in row weights and plain, at which rounding reaches a thousandth or overflow is
  // near.
  const double spoiltLength = rank == MassRank::rounded ? 1e-3 / printedMass : 1e13, hugeLength = 1e200;
  if (pencil.comm().any(!(realDot(x, x) < hugeLength))) return true;
  if (rank == MassRank::zeroRows) return false;  // zero rows of B add no rounding
  const double weighted = sumRows(x.rows, x.cols, [&](int begin, int end) {
    double sum = 0;
    for (int j = 0; j < x.cols; ++j)
      sum += sumOver(end - begin,
                     [&](int i) { return pencil.scales().b[begin + i] * squared(x(begin + i, j)); });
    return sum;
  });
  return pencil.comm().reduced(weighted, MPI_SUM) > spoiltLength;
}

Block rayleighRitz(const Pencil& pencil, Block x) {
  constexpr double faint = 0.1;  // normalizing a fainter direction would magnify its errors
  const Comm comm = pencil.comm();
  Dense work;
  Dense mass = project(comm, x, [&](Block panel) { return pencil.weighted(panel, work); });
  const std::vector<double> lengths = sharedEigen(comm, mass);
  const int dropped =
      static_cast<int>(std::lower_bound(lengths.begin(), lengths.end(), faint) - lengths.begin());
  const Block whitening = mass.columns(dropped, x.cols - dropped);
  for (int j = 0; j < whitening.cols; ++j)
    scale(whitening.columns(j, 1), 1 / std::sqrt(lengths[dropped + j]));

  const Dense stiffness = project(comm, x, [&](Block panel) -> Block {
    pencil.applyA(panel, pencil.layout().reshape(work, panel.cols));
    return work;
  });
  Dense reduced = product(Op::adjoint, whitening, product(stiffness, whitening));
  (void)sharedEigen(comm, reduced);
  return transform(x, product(whitening, reduced));
}

bool removeOverlaps(const Pencil& pencil, Block x, double tolerance) {
  constexpr double mostOverlap = 1e-6;  // its cube, which the series leaves out, is below rounding
  const double negligible = std::min(tolerance / 10, 1e-12);
  Dense work;
  const Dense excess = project(pencil.comm(), x, [&](Block panel) { return pencil.weighted(panel, work); });
  addScaled<Scalar>(-1.0, Dense::identity(x.cols), excess);
  if (!(frobeniusNorm<Scalar>(excess) < mostOverlap)) return false;
  for (int first = 0, end = 0; first < x.cols; first = end) {
    ++end;
    for (int j = first; j < end; ++j) {
      for (int i = end; i < x.cols; ++i) end = std::abs(excess(i, j)) > negligible ? i + 1 : end;
    }
    const Block group = excess.block(first, first, end - first, end - first);
    if (frobeniusNorm(group) <= negligible) continue;
    const Dense inverseRoot = Dense::identity(group.cols);
    addScaled<Scalar>(-0.5, group, inverseRoot);
    gemm<Scalar>(0.375, Op::plain, group, Op::plain, group, 1, inverseRoot);
    transform(x.columns(first, group.cols), inverseRoot);
  }
  return true;
}

Block ritzVectors(const Pencil& pencil, Block vectors) {
  Dense weighted;
  return rayleighRitz(
      pencil, Orthonormalizer(pencil.layout(), pencil.shellB()).run({}, vectors, weighted, 1e-10).vectors.x);
}

}  // namespace zolo
