#include "solver/stretches.h"

namespace zolo {

Stretches::Stretches(const SlicedInterval& sliced, std::shared_ptr<const Teams> partitions,
                     const Settings& settings, BV vectors, Dense initial)
    : sliced_(sliced), partitions_(std::move(partitions)) {
  const Comm comm = partitions_->whole()->comm();
  const int index = partitions_->index();
  comm.together([&] { createWorkspace(settings, vectors); });
  WarmStart seeds(std::move(initial), partitions_->whole()->pencil(), sliced.whole, settings.tolerance);
  if (sliced.shares.size() > 1)
    seeds = seeds.partIn(stretchOf(sliced.whole, sliced.shares, index), *partitions_);
  workspace_->test.noteMagnitude(seeds.largestWanted());
  search_.emplace(*workspace_, sliced, index, settings.options, std::move(seeds));
  comm.together([&] { search_->setUp(); });
}

/// The only stretch works with the user's own KSP and BV.
void Stretches::createWorkspace(const Settings& settings, BV vectors) {
  const bool alone = sliced_.shares.size() == 1;
  const std::shared_ptr<OrderedPencil>& ordered = partitions_->mine();
  const Plan& plan = sliced_.plan;
  const auto teams = Teams::reusing(sliced_.teams, ordered, plan.teamsAmong(ordered->comm().size()));
  workspace_.emplace(
      Workspace::Solves{settings.owner,
                        alone ? OwnedKSP::share(settings.solver)
                              : Filter::copySolver(settings.owner, settings.solver, ordered->comm()),
                        teams, plan.backend},
      sliced_.counted() ? std::optional(InertiaCounter(teams, plan.supernodalCounts(), sliced_.massRank))
                        : std::nullopt,
      sliced_.massRank, settings.tolerance,
      alone ? OwnedBV::share(vectors) : createBasis(ordered->pencil().layout()),
      stretchOf(sliced_.whole, sliced_.shares, partitions_->index()).count());
}

int Stretches::advance(int quietPasses) {
  if (state_ != State::searching) return 0;
  int passes = 0;
  const bool complete = search_->run([&](bool /*complete*/) {
    ++passes;
    return search_->idlePasses() < quietPasses;
  });
  state_ = complete ? State::complete : search_->isHopeless() ? State::givenUp : State::searching;
  return passes;
}

Report Stretches::report(int count, const std::vector<Cut>& innerCuts) const {
  const Comm comm = partitions_->whole()->comm();
  const auto [a, b] = sliced_.interval;
  Report report{sliced_.plan, comm.size(), count};
  for (const std::vector<Slice>& share : sliced_.shares) report.slices += sizeOf(share);
  if (!sliced_.counted()) report.estimate = sliced_.whole.count();
  report.certified = sliced_.counted();
  report.work = sliced_.work;
  for (const Work& work : partitions_->fromEach(std::vector{workspace_->work()})) report.work += work;
  report.designs = workspace_->designs();
  report.outerFunctions = sliced_.plan.byFilter && comm.any(!report.designs.empty());
  report.cuts = {{a, 0, sliced_.whole.lower.below}};
  for (const Cut& cut : innerCuts) {
    if (cut.at > report.cuts.back().at && cut.at < b) report.cuts.push_back(cut);
  }
  report.cuts.push_back({b, 0, sliced_.whole.lower.below + count});
  return report;
}

}  // namespace zolo
