#include <gtest/gtest.h>

#include <random>

#include "dense/lapack.h"
#include "dense/random.h"
#include "methods.h"
#include "supernodal/panel.h"
#include "supernodal/sweeps.h"
#include "support/machines.h"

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
        if (dense(i, j) != 0.0) pattern.column.push_back(j);
      }
      pattern.start.push_back(pattern.column.size());
    }
  }

  template <class E = Complex>
  [[nodiscard]] Factor<E> factorize(Symmetry symmetry, Method method = Method::nestedDissection) const {
    Factor<E> factor(std::make_shared<Analysis>(pattern, orderBy(method, pattern)), symmetry);
    EXPECT_TRUE(factor.compute(pattern, [&](int row, bool transposed, E* values) {
      for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e) {
        const int column = pattern.column[e];
        *values++ = narrowTo<E>(transposed ? dense(column, row) : dense(row, column));
      }
    }));
    return factor;
  }

  [[nodiscard]] double backwardError(View<Complex> x, View<Complex> b, Op op = Op::plain) const {
    const Matrix<Complex> residual = product<Complex>(op, dense, x);
    addScaled(-1.0, b, residual);
    return frobeniusNorm(residual) / (frobeniusNorm(dense) * frobeniusNorm(x));
  }

  Matrix<Complex> dense;
  Pattern pattern;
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
          PanelSolver<Complex>().solve<Complex>(factor, adjoint, 1, b, false, x);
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
  PanelSolver<Complex>().solve<double>(factor, false, weight, b, true, y);
  const auto x = Matrix<Complex>::copyOf(b);
  PanelSolver<Complex>().solve<Complex>(factor, false, 1, x, false, x);
  for (int j = 0; j < 3; ++j) {
    for (int i = 0; i < 60; ++i) EXPECT_NEAR(y(i, j), b(i, j) + std::real(weight * x(i, j)), 1e-12);
  }
}

template <int N>
void expectKernelSolves() {
  const Sample sample(200, 0.05, true, {0, 1});
  const Matrix<Complex> b = randomBlock(200, 11), x(200, 11);
  std::vector<double> panel(std::size_t{2} * 200 * roundUp(11, N));
  const PanelKernel<Complex, N> kernel(panel.data(), 11);
  const Factor<Complex> factor = sample.factorize(Symmetry::general);
  const auto sweep = [&] {
    sweepPanel(factor, false, 0, [&](auto stage) { stage(kernel); });
    factor.schedule().finish();
  };
  kernel.template load<View<Complex>>(factor.positions(), b, 1);
  sweep();
  kernel.template store<View<Complex>>(factor.positions(), 1, 1, false, x);
  EXPECT_LT(sample.backwardError(x, b), 1e-14) << N << " lanes";

  const Matrix<double> halves(200, 22);
  const SplitView split = SplitView::halvesOf(halves);
  const Complex weight(2, -3);
  forEntries<Complex>(b, [&](int i, int j) { split.set(i, j, b(i, j)); });
  kernel.load(factor.positions(), split, 1);
  sweep();
  kernel.store(factor.positions(), weight, 1, false, split);
  forEntries<Complex>(x, [&](int i, int j) { x(i, j) = split(i, j) / weight; });
  EXPECT_LT(sample.backwardError(x, b), 1e-14) << N << " lanes, in parts";
}

TEST(Panel, WorksAtEveryVectorWidthWhateverTheCpu) {
  expectKernelSolves<2>();
  expectKernelSolves<4>();
  expectKernelSolves<8>();
}

template <class E>
void expectSolvesAndCounts(const Sample& sample, double tolerance, Method method = Method::nestedDissection) {
  using T = std::conditional_t<isComplex<E>, Complex, double>;
  const Factor<E> factor = sample.factorize<E>(selfAdjoint<E>, method);
  for (const int width : {1, 8, 19}) {
    const auto b = Matrix<T>::copyOf(randomBlock(sample.dense.rows, width)), x = Matrix<T>::copyOf(b);
    PanelSolver<E>().template solve<T>(factor, false, 1, b, false, x);
    EXPECT_LT(sample.backwardError(Matrix<Complex>::copyOf(x), Matrix<Complex>::copyOf(b)), tolerance)
        << width;
  }
  const std::vector<double> values = hermitianEigen<Complex>(Matrix<Complex>::copyOf(sample.dense));
  const auto& pivots = factor.inversePivots();
  EXPECT_EQ(std::count_if(pivots.begin(), pivots.end(), [](E p) { return std::real(p) < 0; }),
            std::count_if(values.begin(), values.end(), [](double v) { return v < 0; }));
}

TEST(Factor, HermitianPivotsGiveTheInertia) {
  expectSolvesAndCounts<Complex>(Sample(180, 0.1, true, 0.4), 1e-12, Method::minimumDegree);
}

TEST(Factor, RealOnesSolveInBothPrecisionsWithEveryKernel) {
  const Sample sample(330, 0.2, false, 9);
  for (const int lanes : {2, 4, 8}) {
    const MachineScope model(test::withLanes(lanes));
    expectSolvesAndCounts<double>(sample, 1e-14);
    expectSolvesAndCounts<float>(sample, 1e-5);
  }
}

/// One supernode, which has no pivot where its given order starts.
Sample withZerosOnTheDiagonal(int n, bool complex) {
  Sample sample(n, 1, complex, 0);
  for (int i = 0; i < n; ++i) sample.dense(i, i) = i == n / 2 ? 1 : 0;
  return sample;
}

TEST(Factor, PivotsInsideASupernode) {
  for (const int n : {narrowestPivoted, 37, maxWidth}) {
    SCOPED_TRACE(n);
    expectSolvesAndCounts<Complex>(withZerosOnTheDiagonal(n, true), 1e-14);
    for (const int lanes : {2, 4, 8}) {
      const MachineScope model(test::withLanes(lanes));
      expectSolvesAndCounts<double>(withZerosOnTheDiagonal(n, false), 1e-14);
      expectSolvesAndCounts<float>(withZerosOnTheDiagonal(n, false), 1e-5);
    }
  }
}

TEST(Factor, GrowthIsByPositionAfterExchanges) {
  // An arrow, whose head is the only negative entry and is eliminated first. Every other row grows by twice
  // the square of its entry in the head's column, over the head.
  constexpr int n = 20, head = 7;
  Sample sample(n, 1, false, 0);
  forEntries<Complex>(sample.dense, [&](int i, int j) {
    sample.dense(i, j) = i == j ? (i == head ? -100 : 1) : i == head ? 0.01 * j : j == head ? 0.01 * i : 0;
  });
  const Factor<double> factor = sample.factorize<double>(Symmetry::symmetric);
  const SharedArray<double> growth = factor.growth();
  for (int i = 0; i < n; ++i)
    EXPECT_NEAR(growth[factor.positions()[i]], i == head ? 200 : 2 * squared(0.01 * i) / 100, 1e-12) << i;
}

TEST(Factor, ATinyPivotShowsAsGrowth) {
  const Pattern pattern{{0, 2, 4}, {0, 1, 0, 1}};
  const std::vector<double> values{1e-9, 1, 1, 0};
  Factor<double> factor(std::make_shared<Analysis>(pattern, completeOrdering(pattern, {0, 1})),
                        Symmetry::symmetric);
  ASSERT_TRUE(factor.compute(pattern, [&](int row, bool /*transposed*/, double* entries) {
    std::copy_n(&values[pattern.start[row]], 2, entries);
  }));
  EXPECT_EQ(factor.growth()[0], 0);
  EXPECT_NEAR(factor.growth()[1], 2e9, 1);
}

TEST(Ordering, KeepsTheUnknownsOfANodeTogether) {
  // A chain of nodes with three unknowns, whose blocks lack their corners.
  constexpr int n = 3 * 500;
  Pattern pattern;
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i / 3 * 3 - 3); j < std::min(n, i / 3 * 3 + 6); ++j) {
      if (std::abs(i % 3 - j % 3) < 2) pattern.column.push_back(j);
    }
    pattern.start.push_back(pattern.column.size());
  }
  const Ordering ordering = chooseOrdering(pattern, {2, 1000});
  std::vector<int> rows = ordering.rowAt, all(n);
  std::sort(rows.begin(), rows.end());
  std::iota(all.begin(), all.end(), 0);
  EXPECT_EQ(rows, all);
  EXPECT_LE(ordering.factorEntries(), 5 * n);
}

TEST(Ordering, CutsABarOfBricksStraightAcross) {
  constexpr int side = 9, section = side * side, n = 40 * section;
  const auto near = [](int x, int y) { return std::abs(x - y) < 2; };
  Pattern pattern;
  for (int i = 0; i < n; ++i) {
    for (int j = std::max(0, i - 2 * section); j < std::min(n, i + 2 * section); ++j) {
      if (near(i % side, j % side) && near(i / side % side, j / side % side) &&
          near(i / section, j / section))
        pattern.column.push_back(j);
    }
    pattern.start.push_back(pattern.column.size());
  }
  const std::vector<int> rows = orderBy(Method::nestedDissection, pattern).rowAt;
  for (int k = n - section; k < n; ++k) EXPECT_EQ(rows[k] / section, rows.back() / section);
}

TEST(Factor, ReportsAZeroPivot) {
  const Pattern pattern{{0, 2, 4}, {0, 1, 0, 1}};
  const std::vector<double> values{0, 1, 1, 0};
  Factor<double> factor(std::make_shared<Analysis>(pattern, orderBy(Method::minimumDegree, pattern)),
                        Symmetry::symmetric);
  EXPECT_FALSE(factor.compute(pattern, [&](int row, bool /*transposed*/, double* entries) {
    std::copy_n(&values[pattern.start[row]], 2, entries);
  }));
}

}  // namespace
}  // namespace zolo::supernodal
