#include "eps/problem.h"

#include <petsc/private/petscimpl.h>

namespace zolo {

Problem::Problem(Mat a, Mat b, std::unique_ptr<Problem> previous)
    : identities_(identify(a, b)), pencil_(std::make_shared<Pencil>(a, b)) {
  (void)inspectMassDiagonal(*pencil_);  // before the costly ordering
  if (!previous) return;
  const Comm comm = pencil_->comm();
  const bool sameMass =
      !comm.any(identities_[2] != previous->identities_[2] || identities_[3] != previous->identities_[3]);
  if (sameMass && previous->massRank == MassRank::full) massRank = MassRank::full;
  const supernodal::Pattern &now = pencil_->rows().pattern, &before = previous->pencil_->rows().pattern;
  if (previous->site_ && !comm.any(now.start != before.start || now.column != before.column)) {
    site_ = std::make_shared<Site>(pencil_, previous->site_->structure());
  }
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
