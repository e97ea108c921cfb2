// What both ST types need.
#pragma once

#include <slepc/private/stimpl.h>

#include "pencil/pencil.h"
#include "petsc/methods.h"

namespace zolo {

inline void setMatrices(ST st, const Pencil& pencil) {
  std::array matrices{pencil.shellA(), pencil.shellB()};
  call(STSetMatrices(st, matrices[1] == nullptr ? 1 : 2, matrices.data()));
}

/// Gives the ST a state of this type, and the methods that hand over to it.
template <class Type>
void attachType(ST st) {
  using State = TypeState<Type, ST>;
  State::attach(st);
  st->usesksp = PETSC_FALSE;
  st->ops->setup = [](ST self) { return guarded([&] { State::of(self).setUp(); }); };
  st->ops->destroy = [](ST self) { return guarded([&] { State::detach(self); }); };
  // SLEPc logs STApply, but leaves STApplyMat to the type.
  st->ops->applymat = [](ST self, Mat x, Mat y) {
    (void)PetscLogEventBegin(ST_Apply, self, x, y, nullptr);
    const PetscErrorCode code = guarded([&] {
      call(STSetUp(self));
      State::of(self).apply(Entries(x, Entries::Access::read).block(),
                            Entries(y, Entries::Access::write).block());
    });
    (void)PetscLogEventEnd(ST_Apply, self, x, y, nullptr);
    return code;
  };
}

}  // namespace zolo
