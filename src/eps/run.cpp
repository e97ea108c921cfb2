#include "eps/run.h"

#include "pencil/definiteness.h"

namespace zolo {
namespace {

bool hasSingularMass(Problem& problem, Counter& counter, bool check) {
  if (check && !problem.singularMass) problem.singularMass = counter.inspectMass();
  return problem.singularMass ? *problem.singularMass : inspectMassDiagonal(counter.pencil());
}

}  // namespace

Run::Run(PetscObject owner, KSP solver, Problem& problem, const Options& options, double a, double b)
    : owner_(owner),
      solver_(solver),
      options_(options),
      site_(problem.site()),
      plan_(planFactors(*site_, options)),
      costs_(*site_, plan_.backend),
      teams_(std::make_shared<Teams>(site_, plan_.teams)),
      counter_(teams_, plan_.backend == BackendKind::supernodal),
      singularMass_(hasSingularMass(problem, counter_, options.check)),
      a_(a),
      b_(b) {
  if (options.extraction == EPS_ZOLO_EXTRACTION_FILTER) counter_.measureGaps();
  asked_ = enclose(counter_, a, b, singularMass_);
  reportedCount_ = asked_.count();
  if (asked_.count() == 0) return;
  planVectors(plan_, *site_, options, asked_.count());
  slices_ = options.gaps && asked_.count() <= 4 * plan_.sliceCount
                ? std::vector{asked_}
                : divide(counter_, asked_, plan_.sliceCount);
}

void Run::begin(BV vectors, Tolerance tolerance) {
  filter_.emplace(owner_, solver_, teams_, plan_.backend);
  judge_.emplace(site_->pencil(), std::move(tolerance));
  found_.emplace(site_->pencil(), vectors);
  sweep_.emplace(Workshop{options_, plan_, costs_, counter_, *filter_, *judge_, *found_, singularMass_},
                 asked_, slices_, options_.gaps);
}

std::vector<Pair> Run::finish() {
  const bool complete = sweep_->finished();
  sweep_->abandon();
  // Where an end was moved past more eigenvalues, their values decide which of them were asked for.
  const Slice& solved = sweep_->whole();
  const bool trimBelow = solved.lower.below != asked_.lower.below,
             trimAbove = solved.upper.below != asked_.upper.below;
  found_->keepIf([&](const Pair& pair) {
    return (!trimBelow || asked_.lower.offsetOf(pair.value, pair.rounding) >= -pair.rounding / 2) &&
           (!trimAbove || asked_.upper.offsetOf(pair.value, pair.rounding) <= pair.rounding / 2);
  });
  if (complete) reportedCount_ = found_->size();
  return found_->pairs();
}

Report Run::report() const {
  Report report;
  report.plan = plan_;
  report.count = reportedCount_;
  report.slices = sizeOf(slices_);
  report.countFactorizations = counter_.factorizations();
  report.cuts = {{a_, 0, asked_.lower.below}};
  if (sweep_) {
    const std::vector<Cut>& inner = sweep_->finishedCuts();
    if (!inner.empty()) report.slices = sizeOf(inner);
    std::copy_if(inner.begin(), inner.end(), std::back_inserter(report.cuts),
                 [&](const Cut& cut) { return cut.at > a_ && cut.at < b_; });
    if (!filter_->design().poles.empty()) report.design = filter_->design();
    report.work = filter_->inner().work();
    report.steps = filter_->steps();
    report.longestRun = filter_->longestRun();
  }
  report.cuts.push_back({b_, 0, asked_.lower.below + reportedCount_});
  return report;
}

}  // namespace zolo
