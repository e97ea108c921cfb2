#include "eps/group.h"

namespace zolo {
namespace {

/// A copy of the user's solver on the group's ranks; null if those are all the ranks.
OwnedKSP solverFor(const Brief& brief, Comm comm) {
  if (comm.size() == Comm(PetscObjectComm(asObject(brief.solver))).size()) return {};
  return Filter::copySolver(brief.owner, brief.solver, comm);
}

}  // namespace

Group::Group(const Brief& brief, const std::shared_ptr<const Teams>& teams)
    : brief_(brief),

      ownSolver_(solverFor(brief, teams->whole()->comm())),
      costs_(*teams->whole(), brief.plan.backend, teams->whole()->comm().size()),
      counter_(teams, brief.plan.unpivotedCounts()),
      filter_(brief.owner, ownSolver_ ? ownSolver_.get() : brief.solver, teams, brief.plan.backend) {
  if (brief.options.extraction == EPS_ZOLO_EXTRACTION_FILTER) counter_.measureGaps();
}

void Group::begin(const Slice& whole, const std::optional<std::vector<Slice>>& slices, BV vectors,
                  Tolerance tolerance) {
  if (vectors == nullptr) {
    call(BVCreate(pencil().comm(), ownVectors_.out()));
    call(BVSetSizes(ownVectors_, pencil().layout().localRows(), pencil().size(), std::max(whole.count(), 1)));
    call(BVSetType(ownVectors_, BVSVEC));
    vectors = ownVectors_;
  }
  judge_.emplace(pencil(), std::move(tolerance));
  found_.emplace(pencil(), vectors);
  const Workshop shop{brief_.options, brief_.plan, costs_,  slices ? &counter_ : nullptr,
                      filter_,        *judge_,     *found_, brief_.massRank};
  sweep_ = slices ? createCountedSweep(shop, whole, *slices,
                                       brief_.plan.partitions == 1 ? brief_.options.gaps : std::nullopt)
                  : createUncountedSweep(shop, whole);
}

Work Group::work() const {
  Work work = filter_.work();
  work.counts = counter_.factorizations();
  return work;
}

}  // namespace zolo
