// One timed solve, and a check of its answer.
#pragma once

#include <string>
#include <vector>

#include "problems.h"
#include "slepcepszolo.h"

namespace zolo::bench {

using OwnedEPS = Handle<EPS, EPSDestroy>;

/// Replaces the solver options in PETSc's database by these.
OwnedEPS createSolver(const Matrices& matrices, const std::string& options);

struct Measurement {
  double seconds = 0;    ///< with the setup
  double megabytes = 0;  ///< this process's peak
  bool converged = false;
  std::vector<double> values;
  double residual = 0;  ///< the paper's error: the largest ||r|| / (max |lambda| ||B x||)
  PetscInt passes = 0, solves = 0;
};

Measurement measure(EPS eps);

struct PhaseCost {
  double seconds, flops;
};

/// Of a log event so far; needs PetscLogDefaultBegin.
PhaseCost costOf(const char* event);

/// Flops a second of a large real GEMM.
double gemmRate();

/// Starts SLEPc with the plugin and with logging, and returns an exit status.
int runProgram(int argc, char** argv, void (*body)());

}  // namespace zolo::bench
