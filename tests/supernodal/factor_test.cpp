#include <gtest/gtest.h>

#include <random>

#include "dense/lapack.h"
#include "dense/random.h"
#include "supernodal/panel.h"
#include "supernodal/panel_kernel.h"

namespace zolo::supernodal {
namespace {

/// A random sparse Hermitian matrix plus shift I.
struct Sample {
  Sample(int n, double density, bool complex, Complex shift) : dense(Matrix<Complex>::zeros(n, n)) {
    std::mt19937 random(n);
    std::uniform_real_distribution<double> uniform(-1, 1);
    for (int j = 0; j < n; ++j) {
      dense(j, j) = uniform(random) + shift;
      for (int i = 0; i < j; ++i) {
        if (std::abs(uniform(random)) > density) continue;
        dense(i, j) = {uniform(random), complex ? uniform(random) : 0};
        dense(j, i) = std::conj(dense(i, j));
      }
    }
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j < n; ++j) {
        if (dense(i, j) == 0.0) continue;
        pattern.column.push_back(j);
        byRow.push_back(dense(i, j));
        byColumn.push_back(dense(j, i));
      }
      pattern.start.push_back(pattern.column.size());
    }
  }

  [[nodiscard]] Factor<Complex> factorize(Symmetry symmetry, Method method = Method::nestedDissection) const {
    Factor<Complex> factor(std::make_shared<Analysis>(pattern, orderBy(method, pattern)), symmetry);
    EXPECT_TRUE(factor.compute(pattern, byColumn.data(), byRow.data()));
    return factor;
  }

  [[nodiscard]] double backwardError(View<Complex> x, View<Complex> b, Op op = Op::plain) const {
    const Matrix<Complex> residual = product<Complex>(op, dense, x);
    addScaled(-1.0, b, residual);
    return frobeniusNorm(residual) / (frobeniusNorm(dense) * frobeniusNorm(x));
  }

  Matrix<Complex> dense;
  Pattern pattern;
  std::vector<Complex> byRow, byColumn;
};

Matrix<Complex> randomBlock(int rows, int cols) {
  Matrix<Complex> block(rows, cols);
  RandomColumns().fill(View<double>{reinterpret_cast<double*>(block.data), 2 * rows, cols, 2 * block.stride});
  return block;
}

TEST(Ordering, HeightsMatchSymbolicElimination) {
  for (const Method method : {Method::minimumDegree, Method::nestedDissection}) {
    const int n = 90;
    const Sample sample(n, 0.025, false, 0);
    const Ordering ordering = orderBy(method, sample.pattern);
    const auto filled = Matrix<double>::zeros(n, n);
    for (int j = 0; j < n; ++j) {
      for (int i = j; i < n; ++i) filled(i, j) = std::abs(sample.dense(ordering.rowAt[i], ordering.rowAt[j]));
    }
    for (int j = 0; j < n; ++j) {
      std::vector<int> below;
      for (int i = j + 1; i < n; ++i) {
        if (filled(i, j) > 0) below.push_back(i);
      }
      EXPECT_EQ(ordering.height[j], sizeOf(below) + 1);
      EXPECT_EQ(ordering.parent[j], below.empty() ? -1 : below.front());
      for (const int i : below) filled(i, below.front()) = 1;
    }
  }
}

TEST(Panel, SolvesAnyWidthWithBothSymmetries) {
  // From one row, through a forest of small blocks, to blocks wide enough to be split.
  for (const auto& [n, density] : {std::pair(1, 1.0), {7, 0.0}, {150, 0.01}, {330, 0.2}}) {
    for (const bool complex : {false, true}) {
      const Sample sample(n, density, complex, {0.3, 1});
      const Factor<Complex> factor = sample.factorize(complex ? Symmetry::general : Symmetry::symmetric);
      for (const int width : {1, 5, 8, 19}) {
        const Matrix<Complex> b = randomBlock(n, width), x(n, width);
        for (const bool adjoint : {false, true}) {
          PanelSolver().solve<Complex>(factor, adjoint, 1, b, false, x);
          EXPECT_LT(sample.backwardError(x, b, adjoint ? Op::adjoint : Op::plain), 1e-14)
              << n << " " << width;
        }
      }
    }
  }
}

TEST(Panel, AccumulatesTheWeightedRealPart) {
  const Sample sample(60, 0.1, false, {0, 1});
  const Factor<Complex> factor = sample.factorize(Symmetry::symmetric);
  const auto b = Matrix<double>::copyOf(randomBlock(60, 3)), y = Matrix<double>::copyOf(b);
  const Complex weight(2, -3);
  PanelSolver().solve<double>(factor, false, weight, b, true, y);
  const auto x = Matrix<Complex>::copyOf(b);
  for (int j = 0; j < 3; ++j) {
    factor.solve(x.column(j));
    for (int i = 0; i < 60; ++i) EXPECT_NEAR(y(i, j), b(i, j) + std::real(weight * x(i, j)), 1e-12);
  }
}

template <int N>
void expectKernelSolves() {
  const Sample sample(200, 0.05, true, {0, 1});
  const Matrix<Complex> b = randomBlock(200, 11), x(200, 11);
  std::vector<double> panel(std::size_t{2} * 200 * roundUp(11, N));
  const PanelKernel<N> kernel(panel.data(), 11);
  solvePanel<Complex>([&](auto stage) { stage(kernel); }, sample.factorize(Symmetry::general), false, 1, b,
                      false, x);
  EXPECT_LT(sample.backwardError(x, b), 1e-14) << N << " lanes";
}

TEST(Panel, WorksAtEveryVectorWidthWhateverTheCpu) {
  expectKernelSolves<2>();
  expectKernelSolves<4>();
  expectKernelSolves<8>();
}

TEST(Factor, HermitianPivotsGiveTheInertia) {
  const Sample sample(180, 0.1, true, 0.4);
  const Factor<Complex> factor = sample.factorize(Symmetry::hermitian, Method::minimumDegree);
  const std::vector<double> values = hermitianEigen<Complex>(Matrix<Complex>::copyOf(sample.dense));
  const auto& pivots = factor.inversePivots();
  EXPECT_EQ(std::count_if(pivots.begin(), pivots.end(), [](Complex p) { return p.real() < 0; }),
            std::count_if(values.begin(), values.end(), [](double v) { return v < 0; }));
  const Matrix<Complex> b = randomBlock(180, 1), x = Matrix<Complex>::copyOf(b);
  factor.solve(x.data);
  EXPECT_LT(sample.backwardError(x, b), 1e-12);
}

TEST(Factor, ReportsAZeroPivot) {
  const Pattern pattern{{0, 2, 4}, {0, 1, 0, 1}};
  const std::vector<double> values{0, 1, 1, 0};
  Factor<double> factor(std::make_shared<Analysis>(pattern, orderBy(Method::minimumDegree, pattern)),
                        Symmetry::symmetric);
  EXPECT_FALSE(factor.compute(pattern, values.data()));
}

}  // namespace
}  // namespace zolo::supernodal
