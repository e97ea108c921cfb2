// The PETSc face of msgmres: its hooks, its options and its public calls.
#include <petsc/private/kspimpl.h>

#include "ksp/msgmres.h"
#include "petsckspmsgmres.h"

namespace zolo {
namespace {

using State = TypeState<MultiShiftGmres, KSP>;
using Access = Entries::Access;

template <class Vectors>
PetscErrorCode solveFor(KSP ksp, Vectors b, Vectors x) {
  return guarded(
      [&] { State::of(ksp).solve(Entries(b, Access::read).block(), Entries(x, Access::write).block()); });
}

PetscErrorCode setUp(KSP ksp) {
  return guarded([&] {
    if (!hasType(preconditionerOf(ksp), PCNONE))
      throw Error(PETSC_ERR_SUP,
                  "A preconditioner would give each shift its own Krylov space; use -pc_type none");
  });
}

PetscErrorCode buildSolution(KSP ksp, Vec storage, Vec* result) {
  return guarded([&] {
    if (ksp->vec_sol == nullptr)
      throw Error(PETSC_ERR_SUP, "KSPBuildSolution() needs KSPSolve(), not KSPMatSolve()");
    if (storage == nullptr) {
      call(KSPSetWorkVecs(ksp, 1));
      storage = ksp->work[0];
    }
    if (!State::of(ksp).currentSolution(Entries(storage, Access::write).block()))
      call(VecCopy(ksp->vec_sol, storage));
    give(result, storage);
  });
}

PetscErrorCode buildResidual(KSP ksp, Vec work, Vec storage, Vec* result) {
  return guarded([&] {
    const auto& settings = State::of(ksp).settings();
    const Complex shift = settings.shifts.front();
    if (!settings.weights.empty() || Complex(narrowTo<Scalar>(shift)) != shift) {
      throw Error(PETSC_ERR_SUP, "This solution has no residual vector; use KSPMSGMRESGetResidualNorms()");
    }
    Mat matrix = nullptr;
    call(KSPGetOperators(ksp, &matrix, nullptr));
    call(KSPBuildSolution(ksp, work, nullptr));
    call(MatMult(matrix, work, storage));
    call(VecAXPBYPCZ(storage, 1, -narrowTo<Scalar>(shift), -1, ksp->vec_rhs, work));
    give(result, storage);
  });
}

PetscErrorCode setFromOptions(KSP ksp, OptionItems PetscOptionsObject) {
  return guarded([&] {
    auto& settings = State::of(ksp).settings();
    PetscInt restart = settings.restart;
    PetscBool block = petscBool(settings.block);
    call(PetscOptionsInt("-ksp_msgmres_restart", "Steps in a cycle", "KSPMSGMRESSetRestart", restart,
                         &restart, nullptr));
    call(PetscOptionsBool("-ksp_msgmres_block", "One Krylov space for all right-hand sides",
                          "KSPMSGMRESSetBlock", block, &block, nullptr));
    call(KSPMSGMRESSetRestart(ksp, restart));
    call(KSPMSGMRESSetBlock(ksp, block));
  });
}

PetscErrorCode view(KSP ksp, PetscViewer viewer) {
  return guarded([&] {
    if (!isAscii(viewer)) return;
    const auto& settings = State::of(ksp).settings();
    printLine(viewer, format("%d shifts, %s, restart %d", sizeOf(settings.shifts),
                             settings.block ? "block" : "column-wise", settings.restart));
  });
}

PetscErrorCode create(KSP ksp) {
  return guarded([&] {
    State::attach(ksp);
    for (const PCSide side : {PC_LEFT, PC_RIGHT}) {
      call(KSPSetSupportedNorm(ksp, KSP_NORM_UNPRECONDITIONED, side, side == PC_LEFT ? 3 : 2));
      call(KSPSetSupportedNorm(ksp, KSP_NORM_PRECONDITIONED, side, 1));
      call(KSPSetSupportedNorm(ksp, KSP_NORM_NONE, side, 1));
    }
    // KSPSetFromOptions has chosen PETSc's default preconditioner by now; one that the user named stays.
    PetscBool named = PETSC_FALSE;
    call(PetscOptionsHasName(asObject(ksp)->options, asObject(ksp)->prefix, "-pc_type", &named));
    if (!named) call(PCSetType(preconditionerOf(ksp), PCNONE));
    ksp->ops->setup = setUp;
    ksp->ops->solve = [](KSP self) { return solveFor(self, self->vec_rhs, self->vec_sol); };
    ksp->ops->matsolve = solveFor<Mat>;
    ksp->ops->buildsolution = buildSolution;
    ksp->ops->buildresidual = buildResidual;
    ksp->ops->setfromoptions = setFromOptions;
    ksp->ops->view = view;
    ksp->ops->reset = [](KSP self) { return guarded([&] { State::of(self).reset(); }); };
    ksp->ops->destroy = [](KSP self) { return guarded([&] { State::detach(self); }); };
  });
}

std::vector<Complex> complexList(PetscInt count, const PetscReal* re, const PetscReal* im) {
  std::vector<Complex> values;
  for (PetscInt j = 0; j < count; ++j) {
    values.emplace_back(re == nullptr ? 0 : re[j], im == nullptr ? 0 : im[j]);
    if (!std::isfinite(std::abs(values.back())))
      throw Error(PETSC_ERR_ARG_OUTOFRANGE, "Shifts and weights must be finite");
  }
  return values;
}

template <class Change>
PetscErrorCode changeSettings(KSP ksp, Change change, const char* function = __builtin_FUNCTION()) {
  return State::change(
      ksp, [&](MultiShiftGmres& state) { change(state.settings()); }, function);
}

}  // namespace

void MultiShiftGmres::registerType() { call(KSPRegister(typeName, create)); }

}  // namespace zolo

using namespace zolo;

PetscErrorCode KSPMSGMRESSetShifts(KSP ksp, PetscInt n, const PetscReal re[], const PetscReal im[]) {
  return changeSettings(ksp, [&](auto& settings) {
    if (n < 1) throw Error(PETSC_ERR_ARG_OUTOFRANGE, "Give at least one shift");
    settings.shifts = complexList(n, re, im);
    settings.weights.clear();
  });
}

PetscErrorCode KSPMSGMRESGetShifts(KSP ksp, PetscInt* n, PetscReal re[], PetscReal im[]) {
  return guarded([&] {
    const std::vector<Complex>& shifts = State::require(ksp).settings().shifts;
    give(n, shifts.size());
    for (int j = 0; j < sizeOf(shifts); ++j) {
      if (re != nullptr) re[j] = shifts[j].real();
      if (im != nullptr) im[j] = shifts[j].imag();
    }
  });
}

PetscErrorCode KSPMSGMRESSetWeights(KSP ksp, PetscInt n, const PetscReal re[], const PetscReal im[]) {
  return changeSettings(ksp, [&](auto& settings) {
    if (n != 0 && n != sizeOf(settings.shifts)) {
      throw Error(PETSC_ERR_ARG_SIZ,
                  format("Give one weight for each of the %d shifts, or none", sizeOf(settings.shifts)));
    }
    settings.weights = complexList(n, re, im);
  });
}

PetscErrorCode KSPMSGMRESSetRestart(KSP ksp, PetscInt steps) {
  return changeSettings(ksp, [&](auto& settings) {
    if (steps < 1 || steps > 100000)
      throw Error(PETSC_ERR_ARG_OUTOFRANGE, "The restart must be from 1 to 100000 steps");
    settings.restart = static_cast<int>(steps);
  });
}

PetscErrorCode KSPMSGMRESGetRestart(KSP ksp, PetscInt* steps) {
  return guarded([&] { give(steps, State::require(ksp).settings().restart); });
}

PetscErrorCode KSPMSGMRESSetBlock(KSP ksp, PetscBool block) {
  return changeSettings(ksp, [&](auto& settings) { settings.block = block == PETSC_TRUE; });
}

PetscErrorCode KSPMSGMRESGetBlock(KSP ksp, PetscBool* block) {
  return guarded([&] { give(block, petscBool(State::require(ksp).settings().block)); });
}

PetscErrorCode KSPMSGMRESSetInnerProduct(KSP ksp, Mat B, PetscBool selfadjoint) {
  return changeSettings(ksp, [&](auto& settings) {
    settings.innerProduct = OwnedMat::share(B);
    settings.selfAdjoint = selfadjoint == PETSC_TRUE;
  });
}

PetscErrorCode KSPMSGMRESGetResidualNorms(KSP ksp, PetscInt* n, const PetscReal* norms[]) {
  return guarded([&] {
    give(n, State::require(ksp).residualNorms().size());
    give(norms, State::require(ksp).residualNorms().data());
  });
}

PetscErrorCode KSPMSGMRESGetSolution(KSP ksp, PetscInt shift, PetscInt column, Vec xr, Vec xi) {
  return guarded([&] {
    const auto deliver = [&](int part, Vec vector) {
      if (vector == nullptr) return;
      const Block kept =
          State::require(ksp).keptSolution(static_cast<int>(shift), static_cast<int>(column), part);
      const Entries entries(vector, Access::write);
      if (entries.block().rows != kept.rows)
        throw Error(PETSC_ERR_ARG_SIZ, "The vector must have the operator's layout");
      copy(kept, entries.block());
    };
    deliver(0, xr);
    if (!isComplex<Scalar>) deliver(1, xi);
    if (isComplex<Scalar> && xi != nullptr) call(VecSet(xi, 0));
  });
}
