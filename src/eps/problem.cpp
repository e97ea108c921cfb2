#include "eps/problem.h"

#include <petsc/private/petscimpl.h>

#include "pencil/definiteness.h"

namespace zolo {

Problem::Problem(Mat a, Mat b) : identities_(identify(a, b)) {
  constexpr double solvesInASlice = 300;
  const auto pencil = std::make_shared<Pencil>(a, b);
  (void)inspectMassDiagonal(*pencil);
  site_ = std::make_shared<Site>(pencil, orderPencil(*pencil, solvesInASlice));
}

Problem::Identities Problem::identify(Mat a, Mat b) {
  if (b == nullptr) return {asObject(a)->id, asObject(a)->state, -1, -1};
  return {asObject(a)->id, asObject(a)->state, asObject(b)->id, asObject(b)->state};
}

}  // namespace zolo
