// Modal analysis: the natural frequencies of a free steel beam in a band, by Euler-Bernoulli finite elements.
// A free beam has two rigid-body modes at 0 Hz, right on the end of the interval, and its unknowns mix metres
// with radians. Neither needs any care.
//   -elements <100>   -hertz <500>
#include <slepcepszolo.h>

#include <array>
#include <cmath>

namespace {

constexpr PetscReal length = 2, side = 0.02, youngsModulus = 210e9, density = 7850;

using ElementMatrix = std::array<PetscScalar, 16>;

/// Each node has a deflection and a slope. `numbers` are for an element of length 1.
PetscErrorCode assemble(PetscInt elements, PetscReal factor, ElementMatrix numbers, Mat* matrix) {
  const PetscReal h = length / static_cast<PetscReal>(elements);
  const PetscInt size = 2 * (elements + 1);
  PetscInt first = 0, last = 0;

  PetscFunctionBeginUser;
  for (int k = 0; k < 16; ++k) numbers[k] *= factor * std::pow(h, k % 2 + k / 4 % 2);
  PetscCall(
      MatCreateAIJ(PETSC_COMM_WORLD, PETSC_DECIDE, PETSC_DECIDE, size, size, 6, nullptr, 6, nullptr, matrix));
  PetscCall(MatGetOwnershipRange(*matrix, &first, &last));
  for (PetscInt e = (first + 1) / 2; e < std::min(elements, (last + 1) / 2); ++e) {
    const std::array<PetscInt, 4> rows{2 * e, 2 * e + 1, 2 * e + 2, 2 * e + 3};
    PetscCall(MatSetValues(*matrix, 4, rows.data(), 4, rows.data(), numbers.data(), ADD_VALUES));
  }
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY);
}

}  // namespace

int main(int argc, char** argv) {
  PetscInt elements = 100, modes = 0;
  PetscReal hertz = 500;
  Mat stiffness = nullptr, mass = nullptr;
  EPS eps = nullptr;

  PetscCall(SlepcInitialize(&argc, &argv, nullptr, nullptr));
  PetscCall(EPSZoloRegister());
  PetscCall(PetscOptionsGetInt(nullptr, nullptr, "-elements", &elements, nullptr));
  PetscCall(PetscOptionsGetReal(nullptr, nullptr, "-hertz", &hertz, nullptr));
  const PetscReal h = length / static_cast<PetscReal>(elements);
  PetscCall(assemble(elements, youngsModulus * std::pow(side, 4) / 12 / std::pow(h, 3),
                     {12, 6, -12, 6, 6, 4, -6, 2, -12, -6, 12, -6, 6, 2, -6, 4}, &stiffness));
  PetscCall(assemble(elements, density * side * side * h / 420,
                     {156, 22, 54, -13, 22, 4, 13, -3, 54, 13, 156, -22, -13, -3, -22, 4}, &mass));

  // The eigenvalues are squares of angular frequencies.
  PetscCall(EPSCreate(PETSC_COMM_WORLD, &eps));
  PetscCall(EPSSetOperators(eps, stiffness, mass));
  PetscCall(EPSSetProblemType(eps, EPS_GHEP));
  PetscCall(EPSSetType(eps, EPSZOLO));
  PetscCall(EPSSetInterval(eps, 0, std::pow(2 * PETSC_PI * hertz, 2)));
  PetscCall(EPSSetFromOptions(eps));
  PetscCall(EPSSolve(eps));

  PetscCall(EPSGetConverged(eps, &modes));
  for (PetscInt i = 0; i < modes; ++i) {
    PetscScalar value = 0;
    PetscCall(EPSGetEigenvalue(eps, i, &value, nullptr));
    PetscCall(PetscPrintf(PETSC_COMM_WORLD, "mode %" PetscInt_FMT ": %7.1f Hz\n", i + 1,
                          std::sqrt(std::abs(PetscRealPart(value))) / (2 * PETSC_PI)));
  }

  PetscCall(EPSDestroy(&eps));
  PetscCall(MatDestroy(&stiffness));
  PetscCall(MatDestroy(&mass));
  return SlepcFinalize();
}
