#include "solver/solver.h"

#include "form/deflation.h"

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
      user_(user),
      settings_(form.settings(user)),
      vectors_(OwnedBV::share(vectors)),
      solved_(form.hasMultipliers() ? createBasis(form.problem().pencil().layout())
                                    : OwnedBV::share(vectors)) {
  if (settings_.options.certificate == EPS_ZOLO_CERTIFICATE_INERTIA)
    form.problem().requireInertia(settings_.options);
  if (const Selection* asked = std::get_if<Selection>(&request_)) selection_.emplace(form.selection(*asked));
  runner_.emplace(form.problem(),
                  selection_ ? Request(*selection_) : form.intervals(std::get<Region>(request_)), settings_,
                  form.toStandard(std::move(initial)), solved_);
}

Report Solver::report() const {
  Report report = runner_->report();
  report.notes = form_.notes();
  report.cuts = form_.toUser(report.cuts);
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
  Solution solution = runner_->solve({proceed, monitor.quietPasses});
  runner_.reset();
  Report& report = solution.report;
  Evidence& evidence = solution.evidence;
  evidence.deflated =
      deflate(form_.problem().pencil(), settings_.tolerance, form_.invariant(), solved_, solution.pairs);
  report.count -= sizeOf(evidence.deflated);
  if (selection_) keepFirst(solution);
  report.passband =
      selection_ ? passbandOf(*selection_, solution.pairs) : form_.intervals(std::get<Region>(request_));
  report.notes = form_.notes();
  report.cuts = form_.toUser(report.cuts);
  form_.restore(solution.pairs, solved_, vectors_);
  if (!solution.finished) return solution;
  if (settings_.options.certificate == EPS_ZOLO_CERTIFICATE_FILTER && !report.certified())
    throw Error(PETSC_ERR_CONV_FAILED,
                "The filter cannot prove this answer complete: B is singular, the solves are too inexact, or "
                "the last "
                "eigenvalue has too many copies. Use -eps_zolo_certificate auto");

  if (solution.pairs.empty() && !selection_) {
    for (const auto& [a, b] : std::get<Region>(request_)) checkSkewPartNear(form_, {a, b}, user_);
  }
  const Dense deflation = form_.deflationSpace();
  const auto factorizeAt = [&](double shift) { return form_.factorizeAt(settings_, shift); };
  Changes changes = form_.changes();
  changes.add(solution.changes);
  report.rounding = passGate({user_.matrix, user_.mass, form_.given(), request_, user_.tolerance,
                              form_.isMassNormalized(), deflation, factorizeAt},
                             changes, valuesOf(solution.pairs),
                             Entries(vectors_).block().columns(0, sizeOf(solution.pairs)),
                             report.certified() ? std::optional(evidence) : std::nullopt);
  return solution;
}

void Solver::keepFirst(Solution& solution) const {
  const int count = std::get<Selection>(request_).count;
  std::vector<int> first = orderOf(*selection_, solution.pairs);
  const auto isOutside = [&](int j) {
    const Pair& pair = solution.pairs[j];
    return selection_->branchOf(pair.value) == nullptr ||
           selection_->excludes(pair.value, pair.rounding, pair.uncertainty);
  };
  first.erase(std::remove_if(first.begin(), first.end(), isOutside), first.end());
  first.resize(std::min(count, sizeOf(first)));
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

void checkSkewPartNear(StandardForm& form, const std::vector<double>& points, const Settings& user) {
  if (form.given().rows().asymmetry <= roundingUnit) return;
  const Settings own = user.forSideRequest(form.given().comm());
  for (const double point : points) {
    if (std::isinf(point)) continue;
    const Selection nearest(Selection::Order::nearest, 2, point);
    if (!Solver(form, nearest, own, {}, createBasis(form.given().layout()))
             .solve(Monitor::patient())
             .finished)
      throw Error(PETSC_ERR_NOT_CONVERGED,
                  "A or B is not quite Hermitian, and the solve that would show what that does "
                  "did not converge. Symmetrize it");
  }
}

}  // namespace zolo
