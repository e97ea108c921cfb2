#include "measure.h"

#include <sys/resource.h>

#include "cli/answer.h"
#include "dense/lapack.h"
#include "dense/random.h"

namespace zolo::bench {
namespace {

double worstResidual(EPS eps, const std::vector<double>& values) {
  Mat a = nullptr, b = nullptr;
  OwnedVec x, bx;
  call(EPSGetOperators(eps, &a, &b));
  call(MatCreateVecs(a, x.out(), bx.out()));
  double worst = 0, largest = 0;
  for (int i = 0; i < sizeOf(values); ++i) {
    PetscReal residual = 0, weight = 0;
    call(EPSComputeError(eps, i, EPS_ERROR_ABSOLUTE, &residual));
    call(EPSGetEigenvector(eps, i, x, nullptr));
    call(b != nullptr ? MatMult(b, x, bx) : VecCopy(x, bx));
    call(VecNorm(bx, NORM_2, &weight));
    worst = std::max(worst, residual / weight);
    largest = std::max(largest, std::abs(values[i]));
  }
  return worst / largest;
}

}  // namespace

OwnedEPS createSolver(const Matrices& matrices, const std::string& options) {
  OwnedEPS eps;
  call(PetscOptionsClear(nullptr));
  call(PetscOptionsInsertString(nullptr, options.c_str()));
  call(EPSCreate(PETSC_COMM_WORLD, eps.out()));
  call(EPSSetOperators(eps, matrices.a, matrices.b));
  call(EPSSetProblemType(eps, matrices.b ? EPS_GHEP : EPS_HEP));
  call(EPSSetFromOptions(eps));
  return eps;
}

Measurement measure(EPS eps) {
  Measurement result;
  const double start = MPI_Wtime();
  call(EPSSolve(eps));
  result.seconds = MPI_Wtime() - start;
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  result.megabytes = static_cast<double>(usage.ru_maxrss) / 1024;

  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  PetscBool ours = PETSC_FALSE;
  call(EPSGetConvergedReason(eps, &reason));
  call(EPSGetIterationNumber(eps, &result.passes));
  call(PetscObjectTypeCompare(asObject(eps), EPSZOLO, &ours));
  if (ours) call(EPSZoloGetStatistics(eps, nullptr, nullptr, &result.solves));
  result.converged = reason > 0;
  result.values = cli::eigenvaluesOf(eps);
  result.residual = worstResidual(eps, result.values);
  std::sort(result.values.begin(), result.values.end());
  return result;
}

PhaseCost costOf(const char* event) {
  PetscLogEvent id = 0;
  PetscEventPerfInfo info{};
  call(PetscLogEventGetId(event, &id));
  call(PetscLogEventGetPerfInfo(0, id, &info));
  return {info.time, info.flops};
}

double gemmRate() {
  constexpr int n = 1500;
  const Matrix<double> a(n, n), c(n, n);
  RandomColumns().fill(a);
  double best = infinity;
  for (int repeat = 0; repeat < 5; ++repeat) {
    const double start = MPI_Wtime();
    gemm<double>(1, Op::plain, a, Op::plain, a, 0, c);
    best = std::min(best, MPI_Wtime() - start);
  }
  return 2.0 * n * n * n / best;
}

int runProgram(int argc, char** argv, void (*body)()) {
  if (SlepcInitialize(&argc, &argv, nullptr, nullptr) != success) return 1;
  const PetscErrorCode code = guarded([&] {
    call(PetscLogDefaultBegin());
    call(EPSZoloRegister());
    body();
  });
  return code == success && SlepcFinalize() == success ? 0 : 1;
}

}  // namespace zolo::bench
