// Shows a matrix M definite without factorizing it. While all curvatures of CG are positive, its residual
// cannot shrink along a direction in which M is not. So small residuals from random right-hand sides rule
// such a direction out. docs/method.md derives the bound.
#pragma once

#include "petsc/shell.h"

namespace zolo {

struct CurvatureTest {
  const Layout& layout;
  BlockOperator matrix;
  BlockOperator preconditioner;        ///< Hermitian and definite
  const std::vector<double>& weights;  ///< of M's rows, which the residuals are measured in
  int probes;                          ///< fewer must each converge further
  int mostSteps;
  double seed;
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
