// The projector on the lower band of an insulator, applied to a few vectors: by the filter, by a Chebyshev
// expansion, and by all eigenvectors. Prints a Markdown table.
//   zolo-projector [-columns 16] [-rivals 0] [-options " ..."]
#include <cstdio>

#include "dense/random.h"
#include "measure.h"
#include "pencil/pencil.h"
#include "petsc/tall.h"

namespace zolo::bench {
namespace {

constexpr double tolerance = 1e-10;
/// Eigenvectors of more entries take minutes and gigabytes.
constexpr double mostEntries = 6e7;

struct Case {
  Grid grid;
  double halfGap;
};

/// Of t^(-1/2) on [low^2, high^2]. With t = x^2, x times it is nearly the best polynomial for sign(x).
std::vector<double> chebyshevCoefficients(double low, double high) {
  const int nodes = static_cast<int>(high / low * std::log(1 / tolerance)) + 16;
  std::vector<double> coefficients(nodes, 0.0);
  for (int j = 0; j < nodes; ++j) {
    const double angle = M_PI * (j + 0.5) / nodes;
    const double value = 2.0 / nodes / std::hypot(high * std::cos(angle / 2), low * std::sin(angle / 2));
    Complex phase = 1;
    const Complex turn = std::polar(1.0, angle);
    for (int k = 0; k < nodes; ++k, phase *= turn) coefficients[k] += value * phase.real();
  }
  coefficients[0] /= 2;
  const auto negligible = [&](double coefficient) { return high * std::abs(coefficient) < 2 * tolerance; };
  coefficients.erase(std::find_if(coefficients.begin(), coefficients.end(), negligible), coefficients.end());
  return coefficients;
}

/// It is told the gap and the spectrum's bound, has zolo's own block product, and gets its coefficients free.
double byChebyshev(Mat matrix, double low, Block x, Block y) {
  const Pencil pencil(matrix, nullptr);
  const double high = pencil.scales().highest, centre = (high * high + low * low) / 2,
               radius = centre - low * low;
  const std::vector<double> coefficients = chebyshevCoefficients(low, high);
  const double start = MPI_Wtime();
  const Layout& layout = pencil.layout();
  Dense last = layout.allocate(x.cols), now = Dense::copyOf(x);
  const Dense once = layout.allocate(x.cols), twice = layout.allocate(x.cols), sum = Dense::copyOf(x);
  fill<Scalar>(last, 0);
  scale<Scalar>(sum, coefficients[0]);
  for (int k = 1; k < sizeOf(coefficients); ++k, std::swap(last, now)) {
    pencil.applyA<Scalar>(now, once);
    pencil.applyA<Scalar>(once, twice);
    const double factor = (k == 1 ? 1 : 2) / radius, coefficient = coefficients[k];
    forEntries(x, [=, before = Block(last), current = Block(now), image = Block(twice), total = Block(sum)](
                      int i, int j) {
      before(i, j) = factor * (image(i, j) - centre * current(i, j)) - before(i, j);
      total(i, j) += coefficient * before(i, j);
    });
  }
  pencil.applyA<Scalar>(sum, y);
  forEntries(x, [=](int i, int j) { y(i, j) = (x(i, j) - y(i, j)) / 2.0; });
  return MPI_Wtime() - start;
}

double byEigenvectors(EPS eps, Block x, Block y) {
  const double start = MPI_Wtime();
  PetscInt count = 0;
  BV basis = nullptr;
  call(EPSSolve(eps));
  call(EPSGetConverged(eps, &count));
  call(EPSGetBV(eps, &basis));
  const Entries entries(basis);
  const Block vectors = entries.block().columns(0, static_cast<int>(count));
  combine(1, vectors, innerProducts(PETSC_COMM_WORLD, vectors, x), 0, y);
  return MPI_Wtime() - start;
}

/// Returns the seconds of the setup, and those of the whole.
std::pair<double, double> byFilter(EPS eps, Block x, Block y) {
  const double start = MPI_Wtime();
  OwnedMat projector;
  call(EPSZoloCreateProjector(eps, projector.out()));
  const double ready = MPI_Wtime();
  multiplyByPetsc(projector, x, y);
  return {ready - start, MPI_Wtime() - start};
}

std::string rowOf(const Case& problem, int columns, bool withRivals, const std::string& options) {
  const Matrices matrices = insulator(problem.grid, problem.halfGap);
  const Layout layout = Layout::rowsOf(matrices.a);
  const int size = layout.total();
  const Dense x = layout.allocate(columns), ours = layout.allocate(columns),
              theirs = layout.allocate(columns);
  RandomColumns().fill(x, layout.mine().begin);
  const std::string request = format("-eps_type zolo -eps_tol %g -eps_interval -inf,0 ", tolerance);
  const auto [setUp, seconds] = byFilter(createSolver(matrices, request + options), x, ours);
  std::string row = format("| %d × %d × %d | %d | %g | %.2f s, %.2f s |", problem.grid[0], problem.grid[1],
                           problem.grid[2], size / 2, 2 * problem.halfGap, seconds, setUp);
  const auto add = [&, ourSeconds = seconds](double rival) {
    addScaled(-1.0, ours, theirs);
    if (frobeniusNorm(theirs) > 10 * tolerance * frobeniusNorm(x))
      throw Error(PETSC_ERR_PLIB,
                  format("The products differ by %.1e", frobeniusNorm(theirs) / frobeniusNorm(x)));
    row += format(" %.2f s | %.1f |", rival, rival / ourSeconds);
  };
  if (!withRivals) return row;
  add(byChebyshev(matrices.a, problem.halfGap, x, theirs));
  if (0.5 * size * size > mostEntries) return row + " too large | |";
  add(byEigenvectors(createSolver(matrices, request), x, theirs));
  return row;
}

void run() {
  PetscInt columns = 16;
  PetscBool withRivals = PETSC_TRUE;
  std::array<char, 256> options{};
  call(PetscOptionsGetInt(nullptr, nullptr, "-columns", &columns, nullptr));
  call(PetscOptionsGetBool(nullptr, nullptr, "-rivals", &withRivals, nullptr));
  call(PetscOptionsGetString(nullptr, nullptr, "-options", options.data(), options.size(), nullptr));
  call(PetscPrintf(PETSC_COMM_WORLD,
                   "| Lattice | Rank | Gap | Filter, and its setup | Chebyshev | Ratio | "
                   "Eigenvectors | Ratio |\n|---|---|---|---|---|---|---|---|\n"));
  for (const Case& problem : {Case{{64, 64, 1}, 0.5},
                              {{64, 64, 1}, 0.05},
                              {{64, 64, 1}, 0.005},
                              {{32, 32, 1}, 0.05},
                              {{100, 100, 1}, 0.05},
                              {{300, 300, 1}, 0.05},
                              {{20, 20, 20}, 0.05},
                              {{20, 20, 20}, 0.005}}) {
    const std::string row =
        rowOf(problem, static_cast<int>(columns), withRivals == PETSC_TRUE, options.data());
    call(PetscPrintf(PETSC_COMM_WORLD, "%s\n", row.c_str()));
  }
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::run); }
