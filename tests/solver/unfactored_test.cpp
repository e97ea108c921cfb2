// The inside of the spectrum with no factor, and the products that an operator of the program's costs.
#include "dense/lapack.h"
#include "petsc/tall.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

const std::vector<double> grid = boxSpectrum(18, 19, false);
const std::vector peak{OperatorKind::peak};

std::vector<double> nearestOf(std::vector<double> spectrum, double target, int count) {
  std::stable_sort(spectrum.begin(), spectrum.end(),
                   [&](double x, double y) { return std::abs(x - target) < std::abs(y - target); });
  spectrum.resize(count);
  return spectrum;
}

Trial onShell(OwnedMat a, const std::string& options, OwnedMat b = {}) {
  Trial trial(options);
  trial.setPencil(std::move(a), std::move(b));
  call(EPSSetFromOptions(trial.eps()));
  return trial;
}

void expectProved(const Trial& trial, const std::vector<double>& expected) {
  trial.expectSolves(expected);
  EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
  EXPECT_EQ(trial.report().work.counts, 0);
}

/// A shell of the program's, which keeps the width of each product.
OwnedMat watched(const Sparse& matrix, std::vector<int>& widths) {
  const auto stored = std::make_shared<OwnedMat>(assemble(matrix));
  return createUserShell(Layout::rowsOf(*stored), [stored, &widths](Operand operand, Block y) {
    widths.push_back(y.cols);
    multiply(*stored, operand, y);
  });
}

TEST(Unfactored, APolynomialServesAnyIntervalOfAShell) {
  for (const auto& [a, b] : {std::pair(3.1, 3.4), {-1.0, 0.4}, {7.5, 1e300}, {2.0001, 2.0002}, {9.0, 10.0}}) {
    const Trial trial = onShell(opaque(withPhases(laplacian(18, 19)).a), format("-eps_interval %g,%g", a, b));
    expectProved(trial, within(grid, a, b));
    EXPECT_EQ(trial.factorizations(), 0);
  }
}

TEST(Unfactored, APolynomialServesATarget) {
  const Trial trial = onShell(opaque(laplacian(18, 19).a), "-eps_nev 7 -eps_target 2.9");
  expectProved(trial, nearestOf(grid, 2.9, 7));
  EXPECT_EQ(trial.operators(), peak);
}

TEST(Unfactored, EveryCopyIsFound) {
  const Sparse copies = kronecker(identity(5), laplacian(8, 9).a);
  const Trial trial = onShell(opaque(copies), "-eps_interval 2.5,3");
  expectProved(trial, within(denseSpectrum({copies}), 2.5, 3));
}

/// With so few distinct values, successive tests by the filter have the same level to the last bit.
TEST(Unfactored, CopiesThatOneTestHasShownHideNoneFromTheNext) {
  for (int copies = 12; copies < 40; ++copies) {
    std::vector<double> values(copies, 0.5);
    append(values, {-3.0, -1, 2, 4});
    expectProved(onShell(opaque(diagonal(values)), "-eps_interval 0,1"), std::vector(copies, 0.5));
  }
}

TEST(Unfactored, AnEndAtZeroKeepsTheValuesThatRoundingPutsBelowIt) {
  const Sparse copies = kronecker(identity(30), laplacian(2, 3, Ends::free).a);
  const Sparse matrix = blockDiagonal(copies, -1.0 * laplacian(3, 3).a);
  const Trial trial({matrix}, 0, 1.5, "-eps_zolo_operator polynomial");
  trial.expectSolves(within(denseSpectrum({matrix}), 0, 1.5));
}

TEST(Unfactored, AnyDefiniteMassIsServed) {
  std::vector<double> masses(std::size_t{12} * 13);
  for (int i = 0; i < sizeOf(masses); ++i) masses[i] = 1 + 0.5 * std::sin(i);
  for (const Model& model : {Model{laplacian(12, 13).a, diagonal(masses)}, elements(9, 8)}) {
    const Trial trial(withPhases(model), 2, 2.6, "-eps_zolo_operator polynomial");
    trial.expectSolves(within(denseSpectrum(model), 2, 2.6));
    EXPECT_EQ(trial.operators(), peak);
    EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
  }
}

TEST(Unfactored, InertiasAreCountedWhenAskedFor) {
  const Trial trial(laplacian(18, 19), 3.1, 3.4, "-eps_zolo_operator polynomial");
  expectProved(trial, within(grid, 3.1, 3.4));
  PetscInt count = 0, *inertias = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &count, nullptr, &inertias));
  EXPECT_EQ(std::vector<int>(inertias, inertias + count),
            (std::vector{sizeOf(within(grid, 0, 3.1)), sizeOf(within(grid, 0, 3.4))}));
  call(PetscFree(inertias));
}

TEST(Operators, WellSeparatedValuesTakeFewProducts) {
  std::vector<double> values(2000);
  for (int i = 0; i < sizeOf(values); ++i) values[i] = 1 + 8.0 / (i + 1);
  std::vector<int> widths;
  const Trial trial = onShell(watched(diagonal(values), widths), "-eps_nev 3 -eps_largest_real");
  ASSERT_EQ(trial.attempt(), "");
  EXPECT_LT(std::accumulate(widths.begin(), widths.end(), 0), 80);
  expectProved(trial, {values.begin(), values.begin() + 3});
}

TEST(Operators, AShellThatTakesBlocksGetsThemUnlessPetscHasChangedIt) {
  std::vector<int> widths;
  const Sparse matrix = blockDiagonal(identity(1, 5), laplacian(18, 19).a);
  const Trial trial = onShell(watched(matrix, widths), "-eps_nev 2 -eps_smallest_real");
  expectProved(trial, {grid[0], grid[1]});
  EXPECT_GT(*std::max_element(widths.begin(), widths.end()), 2);
  const PetscInt first = 0;
  call(MatShift(trial.matrixA(), 1));
  call(EPSSetOperators(trial.eps(), trial.matrixA(), nullptr));
  trial.expectSolves({grid[0] + 1, grid[1] + 1});
  call(MatZeroRowsColumns(trial.matrixA(), 1, &first, 9, nullptr, nullptr));
  call(EPSSetOperators(trial.eps(), trial.matrixA(), nullptr));
  trial.expectSolves({grid[0] + 1, grid[1] + 1});
}

TEST(Operators, TheProgramsPreconditionerSpeedsUpTheSearchButCannotSpoilIt) {
  std::vector<double> values, good, wrong;
  for (int i = 1; i <= 300; ++i) {
    values.push_back(i * i);
    good.push_back((1 + 0.3 * std::sin(i)) / (i * i));
    wrong.push_back(i == 2 ? 0 : good.back());  // it hides the second eigenvector
  }
  for (const std::vector<double>& inverses : {good, wrong}) {
    std::vector<int> solves;
    const Trial trial = onShell(opaque(diagonal(values)), "-eps_nev 3 -eps_target 0");
    call(EPSZoloSetPreconditioner(trial.eps(), watched(diagonal(inverses), solves)));
    trial.expectSolves({1, 4, 9});
    EXPECT_TRUE(trial.report().certified());
    EXPECT_EQ(trial.operators().front(), OperatorKind::given);
    EXPECT_FALSE(solves.empty());
  }
}

TEST(Operators, TheProgramsInverseIsUsedAndChecked) {
  std::vector<double> values(300), inverses;
  for (int i = 0; i < sizeOf(values); ++i) values[i] = i - i % 3;
  for (const double value : values) inverses.push_back(1 / (value - 31));
  std::vector<int> solves;
  const OwnedMat inverse = watched(diagonal(inverses), solves);
  const Trial trial = onShell(opaque(diagonal(values)), "-eps_nev 6 -eps_target 31");
  call(EPSZoloSetInverse(trial.eps(), 31, inverse));
  expectProved(trial, {30, 30, 30, 33, 33, 33});
  EXPECT_FALSE(solves.empty());
  call(EPSZoloSetInverse(trial.eps(), 32, inverse));
  call(EPSSetTarget(trial.eps(), 32));
  EXPECT_CONTAINS(trial.attempt(), "inverse");
}

}  // namespace
}  // namespace zolo::test
