// Problems that are only described, for the planner.
#pragma once

#include "plan/summary.h"

namespace zolo::test {

/// A grid of 7 points with this many rows on a side, once it is ordered.
inline ProblemSummary cube(int side) {
  ProblemSummary problem{{side * side * side, 7.0 * side * side * side}, {1, 1, 1}};
  problem.separator = side * side;
  problem.size.factor = guessFactor(problem.size.rows, problem.separator);
  problem.ordered = true;
  problem.typical = problem.highest = 12;
  problem.lowest = 0;
  problem.leastDiagonal = problem.greatestDiagonal = 6;
  return problem;
}

inline ProblemSummary plate(int side) {
  ProblemSummary problem = cube(1);
  problem.size = {side * side, 5.0 * side * side};
  problem.separator = side;
  problem.size.factor = guessFactor(problem.size.rows, side);
  return problem;
}

/// A tenth of its rows separate it, so its factor is nearly dense.
inline ProblemSummary spinChain() {
  ProblemSummary problem{{184756, 11 * 184756.0}, {1, 1, 1}};
  problem.separator = 18000;
  problem.lowest = problem.leastDiagonal = -10;
  problem.highest = problem.greatestDiagonal = 5;
  return problem;
}

}  // namespace zolo::test
