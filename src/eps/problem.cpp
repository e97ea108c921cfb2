#include "eps/problem.h"

#include <petsc/private/petscimpl.h>

#include "pencil/definiteness.h"

namespace zolo {

Problem::Problem(Mat a, Mat b) : identities_(identify(a, b)), pencil_(std::make_shared<Pencil>(a, b)) {
  (void)inspectMassDiagonal(*pencil_);  // before the costly ordering
}

std::shared_ptr<Site> Problem::site(bool ordered) {
  constexpr double solvesInASlice = 300;
  if (!ordered || !pencil_->assembled())
    return std::make_shared<Site>(pencil_, std::make_shared<Structure>());
  if (!site_) site_ = std::make_shared<Site>(pencil_, orderPencil(*pencil_, solvesInASlice));
  return site_;
}

Problem::Identities Problem::identify(Mat a, Mat b) {
  if (b == nullptr) return {asObject(a)->id, asObject(a)->state, -1, -1};
  return {asObject(a)->id, asObject(a)->state, asObject(b)->id, asObject(b)->state};
}

}  // namespace zolo
