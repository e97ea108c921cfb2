#include "solver/solver.h"

#include "certificate/cutoff.h"
#include "form/deflation.h"
#include "solver/end_search.h"
#include "solver/interval.h"

namespace zolo {
namespace {

std::vector<Interval> passbandOf(const Selection& selection, const std::vector<Pair>& pairs) {
  double level = -infinity;
  for (const Pair& pair : pairs)
    level = std::max(level, selection.key(pair.value) + pair.errorRadius() * selection.slope(pair.value));
  return selection.within(level);
}

}  // namespace

Solver::Solver(StandardForm& form, Request request, const Settings& user, Dense initial, BV vectors)
    : form_(form),
      request_(std::move(request)),
      tolerance_(user.tolerance),
      settings_(form.settings(user)),
      vectors_(OwnedBV::share(vectors)),
      solved_(form.hasMultipliers() ? createBasis(form.problem().pencil().layout())
                                    : OwnedBV::share(vectors)) {
  if (settings_.options.certificate == EPS_ZOLO_CERTIFICATE_INERTIA)
    form.problem().requireInertia(settings_.options);
  initial = form.toStandard(std::move(initial));
  if (const Selection* asked = std::get_if<Selection>(&request_)) {
    selection_.emplace(form.selection(*asked));
    prepared_ = setUpEnds(form.problem(), *selection_, settings_, std::move(initial), solved_);
  } else {
    prepared_ = setUpIntervals(form.problem(), form.intervals(std::get<Region>(request_)), settings_,
                               std::move(initial), solved_);
  }
}

Report Solver::report() const {
  Report report = prepared_->report();
  report.notes = form_.notes();
  if (selection_)
    report.count = std::min({report.count, std::get<Selection>(request_).count, form_.given().size()});
  if (!selection_) report.passband = form_.intervals(std::get<Region>(request_));
  return report;
}

Solution Solver::solve(const Monitor& monitor) {
  const SpectralMap& map = form_.map();
  const auto proceed = [&](Progress progress) {
    for (Pair& pair : progress.pairs) pair.value = map.toUser(pair.value);
    return monitor.proceed(progress);
  };
  Solution solution = std::exchange(prepared_, nullptr)->solve({proceed, monitor.quietPasses});
  Report& report = solution.report;
  Evidence& evidence = solution.evidence;
  evidence.map = map;
  evidence.leastScale = std::max(evidence.leastScale, form_.leastScale());
  evidence.deflated =
      deflate(form_.problem().pencil(), settings_.tolerance, form_.invariant(), solved_, solution.pairs);
  report.count -= sizeOf(evidence.deflated);
  if (selection_) keepFirst(solution);
  report.passband =
      selection_ ? passbandOf(*selection_, solution.pairs) : form_.intervals(std::get<Region>(request_));
  report.notes = form_.notes();
  form_.restore(solution.pairs, solved_, vectors_);
  if (!solution.finished) return solution;

  const Dense deflation = form_.deflationSpace();
  passGate({form_.given(), request_, tolerance_, form_.isMassNormalized(), deflation, form_.droppedRows()},
           valuesOf(solution.pairs), Entries(vectors_).block().columns(0, sizeOf(solution.pairs)),
           report.certified ? std::optional(evidence) : std::nullopt);
  return solution;
}

void Solver::keepFirst(Solution& solution) const {
  const int count = std::get<Selection>(request_).count;
  std::vector<int> first = orderOf(*selection_, solution.pairs);
  first.resize(std::min(count, sizeOf(first)));
  while (!first.empty() && selection_->branchOf(solution.pairs[first.back()].value) == nullptr)
    first.pop_back();
  std::sort(first.begin(), first.end());
  LockedPairs pairs(form_.problem().pencil(), solved_);
  pairs.adopt(solution.pairs, infinity);
  pairs.keepIf([&](int j) {
    const bool kept = std::binary_search(first.begin(), first.end(), j);
    if (!kept) solution.evidence.unwanted.push_back(solution.pairs[j]);
    return kept;
  });
  solution.pairs = pairs.pairs();
  solution.report.count = solution.finished ? pairs.size() : count;
}

}  // namespace zolo
