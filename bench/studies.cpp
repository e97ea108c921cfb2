// The measurements behind the pages on parallel runs and on sequences.
//   zolo-study                 cold against warm solves
//   zolo-study -scaling        the speed-up by 2, 4, 8 and more threads, up to all cores
//   zolo-study -model          forecast against measured time and memory
//   zolo-study -model -node    also the memory of all ranks, sampled at each step
// -model takes -grid nx,ny[,nz], -interval a,b and -options " ...", with a blank first, lest PETSc take it
// for a name.
#include <cstdio>

#include "measure.h"

#include "petsc/machine.h"

namespace zolo::bench {
namespace {

/// Of all ranks. A page that they share counts once.
double nodeMegabytes() {
  return Comm(PETSC_COMM_WORLD)
      .reduced(readNumber("/proc/self/smaps_rollup", "Pss:").value_or(0) / 1024, MPI_SUM);
}

void checkModel() {
  std::array<PetscInt, 3> grid{300, 311, 1};
  std::array<PetscReal, 2> ends{0, 0.0145};
  PetscInt count = 3;
  call(PetscOptionsGetIntArray(nullptr, nullptr, "-grid", grid.data(), &count, nullptr));
  count = 2;
  call(PetscOptionsGetRealArray(nullptr, nullptr, "-interval", ends.data(), &count, nullptr));
  const Matrices matrices =
      laplacian({static_cast<int>(grid[0]), static_cast<int>(grid[1]), static_cast<int>(grid[2])});
  std::array<char, 256> options{};
  PetscBool sampled = PETSC_FALSE;
  call(PetscOptionsHasName(nullptr, nullptr, "-node", &sampled));
  call(PetscOptionsGetString(nullptr, nullptr, "-options", options.data(), options.size(), nullptr));
  const OwnedEPS eps =
      createSolver(matrices, format("-eps_type zolo -eps_tol 1e-10 -eps_view -eps_interval %.17g,%.17g %s",
                                    ends[0], ends[1], options.data()));
  KSP ksp = nullptr;
  call(EPSZoloGetKSP(eps, &ksp));
  const double before = nodeMegabytes();
  double most = before;

  const auto sample = [](KSP, PetscInt, PetscReal, void* peak) {
    *static_cast<double*>(peak) = std::max(*static_cast<double*>(peak), nodeMegabytes());
    return success;
  };
  if (sampled) call(KSPMonitorSet(ksp, sample, &most, nullptr));
  const Measurement result = measure(eps);
  std::string line = format("measured: %d pairs, %.0f MB, %.2f s, residual %.0e", sizeOf(result.values),
                            result.megabytes, result.seconds, result.residual);
  if (sampled) line += format("; all ranks together grew by %.0f MB", most - before);
  call(PetscPrintf(PETSC_COMM_WORLD, "%s\n", line.c_str()));
}

void startFromLastAnswer(EPS eps, const Matrices& next) {
  PetscInt count = 0;
  call(EPSGetConverged(eps, &count));
  std::vector<OwnedVec> vectors(count);
  for (PetscInt i = 0; i < count; ++i) {
    call(MatCreateVecs(next.a, vectors[i].out(), nullptr));
    call(EPSGetEigenvector(eps, i, vectors[i], nullptr));
  }
  call(EPSSetOperators(eps, next.a, nullptr));
  call(EPSSetInitialSpace(eps, count, std::vector<Vec>(vectors.begin(), vectors.end()).data()));
}

void compareStarts() {
  constexpr int n = 30;
  constexpr double top = 215;
  const std::string options = format("-eps_type zolo -eps_tol 1e-10 -eps_interval 0,%g", top);
  std::printf("| Relative change | Cold solves | Warm solves | Cold s | Warm s |\n|---|---|---|---|---|\n");
  for (const double change : {1e-3, 1e-5, 1e-7, 1e-9, 0.0}) {
    const Matrices next = hamiltonian(n, change * top);
    const OwnedEPS eps = createSolver(hamiltonian(n), options);
    call(EPSSolve(eps));
    startFromLastAnswer(eps, next);
    const Measurement warm = measure(eps), cold = measure(createSolver(next, options));
    if (!warm.converged || warm.values.size() != cold.values.size())
      throw Error(PETSC_ERR_NOT_CONVERGED, "The solves disagree");
    std::printf("| %g | %d | %d | %.2f | %.2f |\n", change, static_cast<int>(cold.solves),
                static_cast<int>(warm.solves), cold.seconds, warm.seconds);
  }
}

void measureScaling() {
  constexpr int runs = 3;  // the fastest counts
  const int cores = availableThreads(PETSC_COMM_WORLD);
  std::vector<int> counts;
  for (int threads = 1; threads < cores; threads *= 2) counts.push_back(threads);
  counts.push_back(cores);
  std::printf("| Laplacian | Pairs | Threads | Seconds | Speed-up |\n|---|---|---|---|---|\n");
  for (const auto& [grid, interval] : {std::pair(Grid{400, 411, 1}, "1.0045,1.0111"),
                                       {{50, 51, 52}, "0,0.15"},
                                       {{150, 161, 1}, "1.42,1.825"}}) {
    const Matrices matrices = laplacian(grid);
    double alone = 0;
    for (const int threads : counts) {
      Measurement best;
      for (int run = 0; run < runs; ++run) {
        const Measurement result = measure(createSolver(
            matrices, format("-eps_type zolo -eps_tol 1e-10 -eps_interval %s -eps_zolo_threads %d", interval,
                             threads)));
        if (!result.converged) throw Error(PETSC_ERR_NOT_CONVERGED, "A solve has failed");
        if (run == 0 || result.seconds < best.seconds) best = result;
      }
      if (threads == 1) alone = best.seconds;
      std::printf("| %d × %d × %d | %d | %d | %.2f | %.1f |\n", grid[0], grid[1], grid[2],
                  sizeOf(best.values), threads, best.seconds, alone / best.seconds);
    }
  }
}

void study() {
  PetscBool model = PETSC_FALSE, scaling = PETSC_FALSE;
  call(PetscOptionsHasName(nullptr, nullptr, "-scaling", &scaling));
  call(PetscOptionsHasName(nullptr, nullptr, "-model", &model));
  scaling ? measureScaling() : model ? checkModel() : compareStarts();
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::study); }
