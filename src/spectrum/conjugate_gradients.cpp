#include "spectrum/conjugate_gradients.h"

#include "dense/random.h"
#include "pencil/matrix_free.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

std::vector<double> weightedNorms(const CurvatureTest& test, Block r) {
  std::vector<double> squares(r.cols);
  forEachOnThreads(r.cols, 1.0 * r.rows * r.cols, [&](int j, int /*thread*/) {
    squares[j] = sumOver(r.rows, [x = r.column(j), weight = test.weights.data()](int i) {
      return realDot(x[i], x[i] / weight[i]);
    });
  });
  test.layout.comm().sum(squares);
  for (double& square : squares) square = std::sqrt(square);
  return squares;
}

bool areWithin(const std::vector<double>& norms, double bound) {
  return std::all_of(norms.begin(), norms.end(), [&](double norm) { return norm <= bound; });
}

/// D^1/2 times entries that are uniform in [-1,1].
void fillRightHandSides(const CurvatureTest& test, Block b) {
  RandomColumns(test.seed).fill(b, test.layout.mine().begin);
  std::vector<double> roots = test.weights;
  for (double& root : roots) root = std::sqrt(root);
  scaleRows(b, roots.data());
}

}  // namespace

const char* nameOf(Curvature::Verdict verdict) {
  constexpr std::array names{"definite", "not definite", "undecided"};
  return names[static_cast<int>(verdict)];
}

Curvature testCurvature(const CurvatureTest& test) {
  using Verdict = Curvature::Verdict;
  const Comm comm = test.layout.comm();
  const int count = test.probes;
  // A right-hand side has less than t along a given unit vector with a chance of at most 2 t.
  const double bound = std::pow(mostChance, 1.0 / count) / 2;
  const Dense work = test.layout.allocate(4 * count);
  const Block x = work.columns(0, count), r = work.columns(count, count), p = work.columns(2 * count, count),
              z = work.columns(3 * count, count);
  fill<Scalar>(x, 0);
  fill<Scalar>(p, 0);
  fillRightHandSides(test, r);
  std::vector<double> energies(count, infinity), norms(count, infinity);
  int step = 0;
  for (; !areWithin(norms, bound / 2); ++step) {
    if (step == test.mostSteps) return {Verdict::undecided, step};
    test.preconditioner(r, z);
    const std::vector<double> before = std::exchange(energies, columnDots(comm, r, z));
    // A column that has converged stops, since further steps would only work on rounding errors.
    const auto rests = [&](int j) { return norms[j] <= bound / 2; };
    forPieces(p, [&](int j, int begin, int end) {
      const double ratio = rests(j) ? 0 : energies[j] / before[j];
      for (int i = begin; i < end; ++i) p(i, j) = z(i, j) + ratio * p(i, j);
    });
    test.matrix(p, z);
    const std::vector<double> curvatures = columnDots(comm, p, z);
    for (int j = 0; j < count; ++j) {
      if (rests(j)) continue;
      if (!(energies[j] > 0 && std::isfinite(curvatures[j]))) return {Verdict::undecided, step + 1};
      if (curvatures[j] <= 0)
        return {Verdict::notPositive, step + 1, sideBySide(test.layout, p.columns(j, 1), {})};
    }
    forPieces(p, [&](int j, int begin, int end) {
      const double length = rests(j) ? 0 : energies[j] / curvatures[j];
      for (int i = begin; i < end; ++i) {
        x(i, j) += length * p(i, j);
        r(i, j) -= length * z(i, j);
      }
    });
    norms = weightedNorms(test, r);
  }
  // The recurrence may have drifted from the true residual.
  fillRightHandSides(test, r);
  test.matrix(x, z);
  addScaled<Scalar>(-1.0, z, r);
  return {areWithin(weightedNorms(test, r), bound) ? Verdict::positive : Verdict::undecided, step};
}

}  // namespace zolo
