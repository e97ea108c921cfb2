#pragma once

#include <slepc/private/stimpl.h>

namespace zolo {

/// For the `applymat` of an ST type. SLEPc logs STApply, but leaves STApplyMat to the type.
template <PetscErrorCode (*Apply)(ST, Mat, Mat)>
PetscErrorCode loggedApply(ST st, Mat x, Mat y) {
  (void)PetscLogEventBegin(ST_Apply, st, x, y, nullptr);
  const PetscErrorCode code = Apply(st, x, y);
  (void)PetscLogEventEnd(ST_Apply, st, x, y, nullptr);
  return code;
}

}  // namespace zolo
