#include "st/approximate.h"

#include "st/common.h"

namespace zolo {

void Approximate::registerType() {
  call(STRegister(typeName, [](ST st) { return guarded([&] { attachType<Approximate>(st); }); }));
}

Approximate& Approximate::of(ST st) { return TypeState<Approximate, ST>::of(st); }

OwnedST Approximate::create(const Pencil& pencil, std::unique_ptr<Preconditioner> preconditioner) {
  OwnedST st;
  call(STCreate(pencil.comm(), st.out()));
  call(STSetType(st, typeName));
  setMatrices(st, pencil);
  of(st).preconditioner_ = std::move(preconditioner);
  of(st).relay_.send([&] { return STSetUp(st); });
  return of(st).definite_ ? std::move(st) : OwnedST();
}

void Approximate::setUp() {
  if (!preconditioner_)
    throw Error(PETSC_ERR_SUP,
                "The ST type approximate works only inside -eps_type zolo; choose another -st_type");
  relay_.receive([&] { definite_ = preconditioner_->setUp(); });
}

void Approximate::solve(Block r, const double* values, Block y) {
  const Comm comm = PetscObjectComm(asObject(st_));
  const OwnedMat from = wrapDense(comm, r), to = wrapDense(comm, y);
  values_ = values;
  solves_ += r.cols;
  relay_.send([&] { return STApplyMat(st_, from, to); });
}

void Approximate::apply(Block r, Block y) {
  relay_.receive([&] { preconditioner_->apply(r, values_, y); });
}

}  // namespace zolo
