// Nested dissection, and the work of several threads on one factor.
#include <gtest/gtest.h>

#include <random>
#include <set>

#include "dense/random.h"
#include "methods.h"
#include "supernodal/panel.h"
#include "support/machines.h"

namespace zolo::supernodal {
namespace {

using Edges = std::vector<std::pair<int, int>>;

Pattern patternOf(int n, const Edges& edges) {
  std::vector<std::set<int>> rows(n);
  for (const auto& [i, j] : edges) {
    rows[i].insert(j);
    rows[j].insert(i);
  }
  Pattern pattern;
  for (int i = 0; i < n; ++i) {
    rows[i].insert(i);
    pattern.column.insert(pattern.column.end(), rows[i].begin(), rows[i].end());
    pattern.start.push_back(pattern.column.size());
  }
  return pattern;
}

Pattern cube(int side) {
  const int n = side * side * side;
  Edges edges;
  for (int i = 0; i < n; ++i) {
    for (const int step : {1, side, side * side}) {
      if (i / step % side > 0) edges.emplace_back(i, i - step);
    }
  }
  return patternOf(n, edges);
}

/// Graphs that are no meshes: no edges, many components, a star, stars in a chain, a clique, and random ones.
std::vector<Pattern> oddGraphs() {
  constexpr int n = 1500, clique = 450;
  std::mt19937 random(1);
  std::vector<Edges> lists(7);
  for (int i = 1; i < n; ++i) {
    if (i % 7 != 0) lists[1].emplace_back(i, i - 1);
    lists[2].emplace_back(i, 0);
    lists[3].emplace_back(i, (i - 1) / 40 * 40);
    for (int j = 0; i < clique && j < i; ++j) lists[4].emplace_back(i, j);
    lists[5].emplace_back(i, random() % i);
    for (int k = 0; k < 3; ++k) lists[6].emplace_back(i, random() % n);
  }
  std::vector<Pattern> patterns;
  patterns.reserve(lists.size());
  for (const Edges& edges : lists) patterns.push_back(patternOf(n, edges));
  return patterns;
}

struct Solved {
  std::vector<Complex> inversePivots;
  Matrix<Complex> x;
};

/// Orders, factorizes a complex shift of the graph's Laplacian, and solves with it.
Solved solveWith(int threads, const Pattern& pattern, int columns = 3) {
  const ThreadScope scope(threads);
  const MachineScope model(test::withThreadGrain(100));
  Factor<Complex> factor(std::make_shared<Analysis>(pattern, orderBy(Method::nestedDissection, pattern)),
                         Symmetry::symmetric);
  const auto entry = [&](int row, std::size_t e) {
    return pattern.column[e] == row
               ? Complex(static_cast<double>(pattern.start[row + 1] - pattern.start[row]) - 2, 1)
               : -1;
  };
  EXPECT_TRUE(factor.compute(pattern, [&](int row, bool /*transposed*/, Complex* values) {
    for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e) *values++ = entry(row, e);
  }));
  Matrix<Complex> b(pattern.rows(), columns), x(pattern.rows(), columns);
  RandomColumns().fill(b);
  PanelSolver<Complex>().solve<Complex>(factor, false, 1, b, false, x);
  for (int i = 0; i < b.rows; ++i) {
    for (std::size_t e = pattern.start[i]; e < pattern.start[i + 1]; ++e)
      b(i, 2) -= entry(i, e) * x(pattern.column[e], 2);
  }
  EXPECT_LT(frobeniusNorm(b.columns(2, 1)), 1e-10);
  return {{factor.inversePivots().begin(), factor.inversePivots().end()}, std::move(x)};
}

TEST(Dissection, BeatsMinimumDegreeOnASolid) {
  const Pattern pattern = cube(22);
  EXPECT_LT(orderBy(Method::nestedDissection, pattern).factorFlops(),
            0.55 * orderBy(Method::minimumDegree, pattern).factorFlops());
}

TEST(Threads, GiveOneFactorAtAnyCountAndOneSolutionAtEach) {
  std::vector<Pattern> patterns = oddGraphs();
  patterns.push_back(cube(14));
  for (const Pattern& pattern : patterns) {
    const Solved first = solveWith(3, pattern), second = solveWith(3, pattern), alone = solveWith(1, pattern);
    EXPECT_EQ(first.inversePivots, alone.inversePivots);
    addScaled<Complex>(-1.0, first.x, alone.x);
    EXPECT_LT(frobeniusNorm(alone.x), 1e-13 * frobeniusNorm(first.x));
    addScaled<Complex>(-1.0, first.x, second.x);
    EXPECT_EQ(frobeniusNorm(second.x), 0);
  }
}

TEST(Threads, SolveSeveralPanelsWithTiles) {
  const Pattern pattern = cube(19);  // its first separators are wider than a block
  const Solved alone = solveWith(1, pattern, 2 * solvePanelWidth);
  for (const int threads : {2, 16, 64}) {
    const Solved shared = solveWith(threads, pattern, 2 * solvePanelWidth);
    EXPECT_EQ(shared.inversePivots, alone.inversePivots);
    addScaled<Complex>(-1.0, alone.x, shared.x);
    EXPECT_LT(frobeniusNorm(shared.x), 1e-13 * frobeniusNorm(alone.x));
  }
  const Analysis analysis(pattern, orderBy(Method::nestedDissection, pattern));
  const MachineScope model(test::withThreadGrain(100));
  const Division division(analysis, 64);
  for (const Tasks* tasks : {&division.tiles, &division.down, &division.up})
    EXPECT_GT(tasks->all.size(), division.jobs.size());
}

TEST(Threads, GiveOneTreeAtAnyCount) {
  const MachineScope model(test::withThreadGrain(100));
  std::vector<Pattern> patterns = oddGraphs();
  patterns.push_back(cube(14));
  for (const Pattern& pattern : patterns) {
    for (const Method method : {Method::minimumDegree, Method::nestedDissection}) {
      const Ordering alone = orderBy(method, pattern);
      const ThreadScope scope(16);
      const Ordering shared = orderBy(method, pattern);
      EXPECT_EQ(shared.rowAt, alone.rowAt);
      EXPECT_EQ(shared.parent, alone.parent);
      EXPECT_EQ(shared.height, alone.height);
    }
  }
}

TEST(Threads, FindTheSameGrowth) {
  const Pattern pattern = cube(12);
  const auto analysis = std::make_shared<Analysis>(pattern, orderBy(Method::nestedDissection, pattern));
  const MachineScope model(test::withThreadGrain(100));
  const auto growthWith = [&](int threads) {
    const ThreadScope scope(threads);
    Factor<double> factor(analysis, Symmetry::symmetric);
    EXPECT_TRUE(factor.compute(pattern, [&](int row, bool /*transposed*/, double* values) {
      for (std::size_t e = pattern.start[row]; e < pattern.start[row + 1]; ++e)
        *values++ = pattern.column[e] == row ? 3.1 : -1;
    }));
    return factor.growth();
  };
  const SharedArray<double> alone = growthWith(1), shared = growthWith(3);
  EXPECT_GT(alone[pattern.rows() - 1], 1);
  for (int i = 0; i < pattern.rows(); ++i) ASSERT_NEAR(shared[i], alone[i], 1e-13 * alone[i]) << i;
}

TEST(Schedule, PutsEachSupernodeOnceAfterAllThatItNeeds) {
  std::vector<Pattern> patterns = oddGraphs();
  patterns.push_back(cube(18));
  for (const Pattern& pattern : patterns) {
    const Analysis analysis(pattern, orderBy(Method::nestedDissection, pattern));
    for (const int workers : {2, 7, 64}) {
      std::vector<int> done(analysis.supernodes.size(), 0);
      const Division division(analysis, workers);
      for (const Job& job : division.jobs) {
        for (int s = job.begin; s < job.end; ++done[s++]) {
          for (std::size_t u = analysis.updateStart[s]; u < analysis.updateStart[s + 1]; ++u)
            ASSERT_TRUE(done[analysis.updates[u].source] == 1 &&
                        (job.top || analysis.updates[u].source >= job.begin));
        }
      }
      EXPECT_EQ(done, std::vector(done.size(), 1));
    }
  }
}

}  // namespace
}  // namespace zolo::supernodal
