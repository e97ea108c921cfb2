// What both ST types need.
#pragma once

#include <slepc/private/stimpl.h>

#include "pencil/pencil.h"

namespace zolo {

inline void setMatrices(ST st, const Pencil& pencil) {
  std::array matrices{pencil.shellA(), pencil.shellB()};
  call(STSetMatrices(st, matrices[1] == nullptr ? 1 : 2, matrices.data()));
}

/// For the `applymat` of an ST type. SLEPc logs STApply, but leaves STApplyMat to the type.
template <PetscErrorCode (*Apply)(ST, Mat, Mat)>
PetscErrorCode loggedApply(ST st, Mat x, Mat y) {
  (void)PetscLogEventBegin(ST_Apply, st, x, y, nullptr);
  const PetscErrorCode code = Apply(st, x, y);
  (void)PetscLogEventEnd(ST_Apply, st, x, y, nullptr);
  return code;
}

}  // namespace zolo
