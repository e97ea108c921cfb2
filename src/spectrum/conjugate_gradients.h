// Shows a matrix M definite without factorizing it. While all curvatures p^H M p of CG are positive, the
// residual cannot shrink along a direction in which M is not positive. So small residuals from random
// right-hand sides rule such a direction out. docs/method.md derives the bound.
#pragma once

#include "petsc/shell.h"

namespace zolo {

struct CurvatureTest {
  const Layout& layout;
  BlockOperator matrix;
  BlockOperator preconditioner;        ///< Hermitian and definite
  const std::vector<double>& weights;  ///< M's row weights, which scale the residuals
  int probes;                          ///< right-hand sides; with fewer, each must converge further
  int mostSteps;
  std::uint64_t seed;  ///< it must differ from that of a test whose witness has gone into M
};

struct Curvature {
  /// A false `positive` has a chance below 1e-12.
  enum class Verdict { positive, notPositive, undecided };

  Verdict verdict;
  int steps;
  Dense witness = {};  ///< a column x with x^H M x <= 0, if there is one
};

Curvature testCurvature(const CurvatureTest& test);

const char* nameOf(Curvature::Verdict verdict);

}  // namespace zolo
