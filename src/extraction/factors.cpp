#include "extraction/factors.h"

#include "extraction/rayleigh_ritz.h"

namespace zolo {

Factors::Factors(PetscObject owner, KSP solver, std::shared_ptr<const Teams> teams, const Plan& plan,
                 std::optional<InertiaCounter> counter, MassRank massRank)
    : owner_(owner),
      solver_(OwnedKSP::share(solver)),
      teams_(std::move(teams)),
      backend_(plan.backend),
      counter_(std::move(counter)),
      massRank_(massRank),
      costs_(measure(teams_->whole()->pencil(), *teams_->whole()->symbolic()),
             {teams_->whole()->comm().size()}, backend_) {
  teams_->whole()->symbolic()->mostBytes = plan.roomForFactor();
}

Filter& Factors::filter() {
  if (!filter_) filter_.emplace(owner_, solver_, teams_, backend_);
  return *filter_;
}

void Factors::releaseFilter() {
  if (filter_) released_ += filter_->work();
  filter_.reset();
}

void Factors::purify(Block x) {
  constexpr int panel = 16;  // the widest that the solves take at once
  multiplyInPlace(inner().shell(), inner().pencil().layout(), x, panel);
  normalize(inner().pencil(), x);
}

void Factors::releaseCounter() {
  if (counter_) counter_->release();
}

Work Factors::work() const {
  Work all = released_;
  if (filter_) all += filter_->work();
  if (counter_) all.counts += counter_->factorizations();
  return all;
}

std::vector<zolotarev::Design> Factors::designs() const {
  return filter_ ? filter_->history() : std::vector<zolotarev::Design>();
}

}  // namespace zolo
