// The Hamiltonian table and the figures of Li and Yang's paper. `-largest N` stops at N^3 unknowns.
#include <cstdio>

#include "figures.h"
#include "measure.h"

namespace zolo::bench {
namespace {

constexpr int pairs = 88;

struct Published {
  int n, steps, solves;
  double gap, error, factorSeconds, iterationSeconds;
};

const std::vector<Published> published{
    {12, 14, 4984, 8.6e-4, 3.3e-15, 0.28, 2.2}, {20, 16, 5625, 5.1e-4, 3.4e-15, 1.6, 14},
    {28, 15, 5340, 4.3e-4, 2.5e-14, 7.9, 45},   {36, 15, 5340, 6.6e-4, 3.7e-13, 29, 110},
    {44, 16, 5696, 2.4e-4, 2.5e-12, 83, 240},   {52, 17, 6052, 1.6e-4, 4.2e-14, 220, 490}};

struct Outcome : Measurement {
  PetscInt steps = 0;  ///< the most on one panel
  double factorSeconds = 0, iterationSeconds = 0;
  double firstValueError = 0, firstResidual = 0;  ///< after the first pass
  const std::vector<double>* exact = nullptr;
};

PetscErrorCode noteStep(KSP /*ksp*/, PetscInt step, PetscReal /*norm*/, void* context) {
  static_cast<Outcome*>(context)->steps = std::max(static_cast<Outcome*>(context)->steps, step);
  return success;
}

PetscErrorCode notePass(EPS /*eps*/, PetscInt pass, PetscInt /*converged*/, Scalar* values,
                        Scalar* /*imaginary*/, PetscReal* errors, PetscInt count, void* context) {
  auto& outcome = *static_cast<Outcome*>(context);
  const std::vector<double>& exact = *outcome.exact;
  for (int i = 0; i < count && pass == 1; ++i) {
    double distance = infinity;
    for (const double value : exact) distance = std::min(distance, std::abs(values[i] - value));
    outcome.firstValueError = std::max(outcome.firstValueError, distance / exact[pairs - 1]);
    outcome.firstResidual =
        std::max(outcome.firstResidual, errors[i] * std::abs(values[i]) / exact[pairs - 1]);
  }
  return success;
}

Outcome solve(const Matrices& matrices, const std::vector<double>& exact, const std::string& options) {
  const OwnedEPS eps = createSolver(matrices, format("-eps_type zolo -eps_tol 1e-8 -eps_interval 0,%.17g ",
                                                     (exact[pairs - 1] + exact[pairs]) / 2) +
                                                  options);
  Outcome outcome;
  outcome.exact = &exact;
  KSP ksp = nullptr;
  call(EPSZoloGetKSP(eps, &ksp));
  if (!options.empty()) call(KSPMonitorSet(ksp, noteStep, &outcome, nullptr));
  call(EPSMonitorSet(eps, notePass, &outcome, nullptr));
  const double factorBefore = costOf("ZoloFactor").seconds, setUpBefore = costOf("EPSSetUp").seconds;
  static_cast<Measurement&>(outcome) = measure(eps);
  if (!outcome.converged || outcome.values.size() != pairs)
    throw Error(PETSC_ERR_NOT_CONVERGED, "A solve is incomplete");
  outcome.factorSeconds = costOf("ZoloFactor").seconds - factorBefore;
  outcome.iterationSeconds = outcome.seconds - (costOf("EPSSetUp").seconds - setUpBefore);
  return outcome;
}

struct Problem {
  Matrices matrices;
  std::vector<double> exact;
  double gap;
};

/// The wells split a multiple eigenvalue, so the relative gap grows almost in proportion to their depths.
Problem problemLike(const Published& row) {
  constexpr double closeEnough = 0.005;  // the paper gives two digits
  constexpr int mostTries = 10;
  double depthFactor = 1;
  for (int tries = 0; tries < mostTries; ++tries) {
    Matrices matrices = hamiltonian(row.n, 0, depthFactor);
    const std::vector<double> exact =
        measure(createSolver(matrices, "-eps_type zolo -eps_tol 1e-10 -eps_interval 0,210")).values;
    const double gap = (exact.at(pairs) - exact[pairs - 1]) / (exact[pairs - 1] - exact[0]);
    if (std::abs(gap / row.gap - 1) < closeEnough) return {std::move(matrices), exact, gap};
    depthFactor *= row.gap / gap;
  }
  throw Error(PETSC_ERR_NOT_CONVERGED, "No depth of the wells gives the paper's gap");
}

void reproduce() {
  PetscInt largest = published.back().n;
  call(PetscOptionsGetInt(nullptr, nullptr, "-largest", &largest, nullptr));
  drawFigures();
  std::printf(
      "| n | Gap | Source | Passes | GMRES steps | Solves | Pass 1: values | Pass 1: residual | Final "
      "residual | Factor s | "
      "Iterate s |\n|---|---|---|---|---|---|---|---|---|---|---|\n");
  std::vector<std::array<double, 3>> times;
  for (const Published& row : published) {
    if (row.n > largest) break;
    const auto [matrices, exact, gap] = problemLike(row);
    const Outcome ours =
        solve(matrices, exact,
              format("-eps_zolo_extraction filter -eps_zolo_order 4,4 -eps_zolo_ksp_rtol 1e-8 -eps_ncv %d "
                     "-eps_zolo_gaps -inf,%.17g,%.17g,%.17g",
                     pairs + 1, exact[0], exact[pairs - 1], exact[pairs]));
    const Outcome usual = solve(matrices, exact, "");
    std::printf("| %d³ | %.1e | paper | 1 | %d | %d | | | %.0e | %g | %g |\n", row.n, row.gap, row.steps,
                row.solves, row.error, row.factorSeconds, row.iterationSeconds);
    std::printf("| | %.1e | `filter` | %d | %d | %d | %.0e | %.0e | %.0e | %.2f | %.1f |\n", gap,
                static_cast<int>(ours.passes), static_cast<int>(ours.steps), static_cast<int>(ours.solves),
                ours.firstValueError, ours.firstResidual, ours.residual, ours.factorSeconds,
                ours.iterationSeconds);
    std::printf("| | | `krylov` | %d | | %d | | | %.0e | %.2f | %.2f |\n", static_cast<int>(usual.passes),
                static_cast<int>(usual.solves), usual.residual, usual.factorSeconds, usual.iterationSeconds);
    (void)std::fflush(stdout);
    times.push_back({std::pow(row.n, 3.0), ours.factorSeconds, ours.iterationSeconds});
  }
  if (times.size() < 3) return;
  const auto exponent = [&](int k) {
    return std::log(times.back()[k] / times[1][k]) / std::log(times.back()[0] / times[1][0]);
  };
  std::printf("\nFrom 20³ on, `filter` factorizes in time n^%.2f and iterates in time n^%.2f.\n", exponent(1),
              exponent(2));
}

}  // namespace
}  // namespace zolo::bench

int main(int argc, char** argv) { return zolo::bench::runProgram(argc, argv, zolo::bench::reproduce); }
