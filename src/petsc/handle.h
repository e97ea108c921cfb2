// Owned PETSc objects. Destruction is collective, so all ranks leave a scope together.
#pragma once

#include <petscksp.h>
#include <petscsf.h>
#include <slepcbv.h>
#include <slepcst.h>

#include <utility>

namespace zolo {

template <class T, PetscErrorCode (*Destroy)(T*)>
class Handle {
 public:
  Handle() = default;
  Handle(const Handle&) = delete;
  Handle(Handle&& other) noexcept : raw_(std::exchange(other.raw_, nullptr)) {}
  Handle& operator=(const Handle&) = delete;
  Handle& operator=(Handle&& other) noexcept {
    std::swap(raw_, other.raw_);
    return *this;
  }
  ~Handle() { (void)Destroy(&raw_); }

  /// One more reference to a PETSc object, or to none.
  static Handle share(T object) {
    Handle handle;
    if (PetscObjectReference(reinterpret_cast<PetscObject>(object)) == 0) handle.raw_ = object;
    return handle;
  }

  operator T() const { return raw_; }
  [[nodiscard]] T get() const { return raw_; }
  [[nodiscard]] T release() { return std::exchange(raw_, nullptr); }
  /// For XxxCreate(..., handle.out()).
  T* out() {
    (void)Destroy(&raw_);
    return &raw_;
  }

 private:
  T raw_ = nullptr;
};

using OwnedBV = Handle<BV, BVDestroy>;
using OwnedKSP = Handle<KSP, KSPDestroy>;
using OwnedMat = Handle<Mat, MatDestroy>;
using OwnedSF = Handle<PetscSF, PetscSFDestroy>;
using OwnedST = Handle<ST, STDestroy>;
using OwnedVec = Handle<Vec, VecDestroy>;

}  // namespace zolo
