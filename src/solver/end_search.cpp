#include "solver/end_search.h"

#include "certificate/lifting.h"
#include "petsc/events.h"

namespace zolo {

EndSearch::EndSearch(Problem& problem, const Selection& selection, const Settings& settings, BV vectors,
                     Route& ran)
    : SelectionSearch(problem.pencil(), selection, settings.tolerance, vectors, true, ran),
      problem_(problem),
      settings_(settings) {
  for (const End& end : endsOf(problem.summary(selection, settings.options), selection, settings.options))
    sides_.push_back({end, Lobpcg(store_, end.side, problem.solvesIteratively(settings.options))});
  open_ = &sides_.front();
  open_->wanted = std::min(selection.count, pencil_.size());
}

void EndSearch::use(const Stage& stage) {
  giveUpStage();
  stage_ = stage;
}

Dense EndSearch::vectors() const {
  Dense all;
  for (const Side& end : sides_) all = sideBySide(pencil_.layout(), all, end.lobpcg.vectors());
  return all;
}

void EndSearch::describe(Report& report) const {
  report.certificate = CertificateKind::conjugateGradients;
  report.curvatureSteps = curvatureSteps_;
  report.cuts = ledger_.cuts();
  report.copiesLeft = complete_ ? cutoff_.spareCopies() : 0;
  report.plan.bytes = stage_ ? sizeOf(sides_) * stage_->bytes : 0;
  report.work += work_;
  for (const Side& end : sides_) {
    report.work.steps += end.lobpcg.steps();
    report.work.panel = std::max(report.work.panel, sizeOf(end.lobpcg.values()));
    if (end.st) report.work.solves += Approximate::of(end.st).solves();
  }
}

bool EndSearch::isComplete() {
  while (!complete_) {
    const std::vector<Deficit> deficits = cutoff_.deficits();
    complete_ = deficits.empty();
    if (complete_) break;
    const auto lacks = [&](const End& end) {
      return std::any_of(deficits.begin(), deficits.end(),
                         [&](const Deficit& deficit) { return serves(end, *deficit.branch); });
    };
    open_ = &*std::find_if(sides_.begin(), sides_.end(), lacks);
    if (!cutoff_.hasEnough()) open_->wanted = std::max(open_->wanted, open_->lobpcg.locked() + 1);
    if (!open_->st || open_->widened || open_->lobpcg.locked() < open_->wanted) return false;
    count(*open_);
  }
  return true;
}

std::unique_ptr<Preconditioner> EndSearch::createPreconditioner(const End& end) {
  if (stage_->op == OperatorKind::polynomial)
    return createPolynomial(pencil_, end.side, stage_->lastResort ? StiffRows::lowered : StiffRows::kept);
  if (stage_->op == OperatorKind::given) return createGivenPreconditioner(pencil_);
  const double shift = end.shift.value_or(end.bound);
  std::shared_ptr<SingleFactor>& kept = problem_.keptFactor();
  if (stage_->op != OperatorKind::keptFactor) kept.reset();
  if (stage_->op == OperatorKind::petscPc)
    return createPetscPreconditioner(pencil_, end.side, shift, {settings_.owner, settings_.matrix});
  if (!kept) {
    kept = std::make_shared<SingleFactor>();
    kept->side = end.side;
    ++work_.factorizations;
  }
  return createFactorPreconditioner(problem_.ordered(), shift, kept);
}

Search::Readiness EndSearch::setUpOperator() {
  Side& end = *open_;
  if (!stage_) return Readiness::spent;
  if (end.st) return Readiness::ready;
  end.seconds = stage_->mostSeconds;
  end.tested = -infinity;
  end.st = Approximate::create(pencil_, createPreconditioner(end));
  end.st ? record(ran_, *stage_) : giveUpStage();
  return Readiness::askLedgerAgain;  // a count may be all that is missing
}

void EndSearch::giveUpStage() {
  stage_.reset();
  for (Side& end : sides_) {
    if (end.st) work_.solves += Approximate::of(end.st).solves();
    end.st = {};
  }
}

void EndSearch::apply(Remedy remedy) {
  if (remedy == Remedy::moveOperator) giveUpStage();
  if (remedy != Remedy::widenBlock) return;
  open_->lobpcg.widen(stage_->mostWidth);
  open_->widened = true;
}

PassResult EndSearch::pass(const Effort& effort) {
  Side& end = *open_;
  const double keyBefore = cutoff_.innerKey();
  const auto nearer = [&] {
    return std::count_if(ledger_.pairs().begin(), ledger_.pairs().end(),
                         [&](const Pair& pair) { return selection_.key(pair.value) < keyBefore; });
  };
  const auto nearerBefore = nearer();
  // Only exact solves could do better after an inaccurate pass.
  const bool lenient =
      effort.lenient || (problem_.solvesIteratively(settings_.options) && effort.tightening < 1);
  // A rigid-body mode lies within the margin of a target at zero.
  const double margin = roundingUnit * pencil_.scales().stiffest,
               floor = selection_.order == Selection::Order::nearest ? end.side * selection_.target - margin
                                                                     : -infinity;
  const PassResult result = end.lobpcg.pass(end.wanted, lenient, Approximate::of(end.st),
                                            {end.seconds, floor, stage_->mostWidth, stage_->keepsProducts});
  end.seconds -= end.lobpcg.seconds();
  end.tested = -infinity;
  end.widened = false;
  end.foundOnlyCopies = std::isfinite(keyBefore) && nearer() == nearerBefore;
  return result;
}

bool EndSearch::serves(const End& end, const Selection::Branch& branch) const {
  return sides_.size() == 1 || branch.direction() == end.side;
}

double EndSearch::reach(const End& end, double key) const {
  double point = -infinity;
  for (const Selection::Branch& branch : selection_.branches()) {
    if (serves(end, branch)) point = std::max(point, end.side * selection_.reach(branch, key));
  }
  return point;
}

/// CG is the faster the farther the unknown eigenvalues are, so this is just beyond the known ones. But
/// copies of the last wanted value may be too many to find.
double EndSearch::pointToCount(const Side& end) const {
  const int locked = end.lobpcg.locked();
  const std::vector<double>& values = end.lobpcg.values();
  double point = reach(end, cutoff_.copiesKey());
  const bool fillBlock = !values.empty() && values.back() <= point;
  if (fillBlock || (end.foundOnlyCopies && locked >= selection_.count + productPanel))
    return reach(end, cutoff_.innerKey());
  for (const Pair& pair : end.lobpcg.lockedPairs())
    point = std::max(point, end.side * pair.value + copiesMargin * std::sqrt(locked) * pair.errorRadius());
  return point;
}

/// Adds a count to the ledger, asks for more pairs, or gives up the stage.
void EndSearch::count(Side& end) {
  const double point = pointToCount(end);
  if (std::exchange(end.tested, point) == point) return giveUpStage();
  if (end.lobpcg.values().empty()) end.lobpcg.start(lobpcgWidth(0, true));
  const std::vector<double>& values = end.lobpcg.values();
  const auto known = static_cast<int>(std::lower_bound(values.begin(), values.end(), point) - values.begin());
  if (known <= end.lobpcg.locked()) {
    const Curvature test = testLifted({pencil_, end.side, point, end.lobpcg.vectors(), values, known},
                                      Approximate::of(end.st), end.seconds);
    curvatureSteps_ += test.steps;
    inform(format("%d steps of CG at %.17g, with %d pairs lifted: %s", test.steps, end.side * point, known,
                  nameOf(test.verdict)));
    if (test.verdict == Curvature::Verdict::undecided) return giveUpStage();
    if (test.verdict == Curvature::Verdict::positive)
      return ledger_.add({end.side * point, 0, end.side > 0 ? known : pencil_.size() - known});
    end.lobpcg.suggest(test.witness);
  }
  const int room = pencil_.size() - store_.locked.size() + end.lobpcg.locked();
  end.wanted = std::min(std::max({selection_.count, end.lobpcg.locked() + 1, known}), room);
}

}  // namespace zolo
