#include "filter/inner.h"

namespace zolo {

Work& Work::operator+=(const Work& other) {
  factorizations += other.factorizations;
  solves += other.solves;
  backwardError = std::max(backwardError, other.backwardError);
  fellBack = fellBack || other.fellBack;
  steps += other.steps;
  longestRun = std::max(longestRun, other.longestRun);
  panel = std::max(panel, other.panel);
  counts += other.counts;
  return *this;
}

InnerOperator::InnerOperator(PetscObject owner, std::shared_ptr<const Teams> teams, BackendKind kind)
    : owner_(owner),
      teams_(std::move(teams)),
      kind_(kind),
      shell_(createShell(pencil().layout(), [this](Operand operand, Block y) { apply(operand, y); })) {}

bool InnerOperator::set(const Operator& function, double accuracy) {
  function_ = function;
  const std::vector<zolotarev::Pole>& poles = function.poles();
  poles_ = function.isProduct() && pencil().rows().mass != Mass::general ? 0 : sizeOf(poles);
  active_ = 0;
  if (poles_ == 0) return true;
  const int first = teams_->index() % poles_, mine = (poles_ - first + teams_->count() - 1) / teams_->count();
  bool singular = false;
  pencil().comm().together([&] {
    while (sizeOf(sts_) < mine) sts_.push_back(Resolvent::create(owner_, teams_->mine(), kind_));
    active_ = mine;
    for (int k = 0; k < active_; ++k) {
      Resolvent& resolvent = Resolvent::of(sts_[k]);
      if (resolvent.setPole(poles[first + k * teams_->count()], accuracy)) {
        worstError_ = std::max(worstError_, resolvent.backwardError());
      } else {
        singular = true;
      }
    }
  });
  return !pencil().comm().any(singular);
}

std::optional<int> InnerOperator::eigenvaluesBelow() const {
  if (function_.isProduct() || kind_ == BackendKind::ksp) return std::nullopt;
  return pencil().comm().reduced(Resolvent::of(sts_.front()).negatives().value_or(0), MPI_MAX);
}

void InnerOperator::refine() {
  for (int k = 0; k < active_; ++k) Resolvent::of(sts_[k]).refine();
}

Resolvent* InnerOperator::onlyPair() const {
  if (poles_ != 1 || teams_->count() > 1 || pencil().rows().complex) return nullptr;
  return function_.isInvertible() ? nullptr : &Resolvent::of(sts_.front());
}

Range InnerOperator::myColumns(int columns) const {
  const int pole = teams_->index() % poles_;
  const int sharing = (teams_->count() - pole + poles_ - 1) / poles_;
  return shareOf(columns, teams_->index() / poles_, sharing);
}

void InnerOperator::applyMine(Block bx, Block y) {
  for (int k = 0; k < active_; ++k)
    Resolvent::of(sts_[k]).solve(k == 0 ? Resolvent::Mode::replace : Resolvent::Mode::add, bx, y);
}

void InnerOperator::apply(Operand operand, Block y) {
  if (operand.x.cols == 0) return;
  if (poles_ == 0) {
    pencil().applyA(operand.x, y);
    if (pencil().rows().mass == Mass::diagonal) pencil().scales().weighByMass(y, -1);
    return;
  }
  if (function_.isProduct()) pencil().applyA(operand.x, pencil().layout().reshape(weighted_, operand.x.cols));
  const Block bx = function_.isProduct() ? weighted_
                   : operand.bx.cols > 0 ? operand.bx
                                         : pencil().weighted(operand.x, weighted_);
  if (teams_->count() == 1) return pencil().comm().together([&] { applyMine(bx, y); });

  const Range columns = myColumns(bx.cols);
  const int count = columns.size();
  pencil().comm().together([&] { teams_->mine()->pencil().layout().reshape(teamColumns_, 2 * count); });
  const Block rhs = teamColumns_.columns(0, count), result = teamColumns_.columns(count, count);
  teams_->rows().spread(bx, columns, rhs);
  pencil().comm().together([&] {
    if (count > 0) applyMine(rhs, result);
  });
  if (poles_ == 1) return teams_->rows().collect(result, columns, y);
  fill<Scalar>(y, 0);
  teams_->rows().addBack(result, columns, y);
}

Work InnerOperator::work() const {
  std::vector<double> sums(2, 0.0);
  bool fellBack = false;
  for (const OwnedST& st : sts_) {
    const Resolvent& pair = Resolvent::of(st);
    fellBack = fellBack || pair.kind() != kind_;
    if (teams_->mine()->comm().rank() != 0) continue;
    sums[0] += pair.factorizations();
    sums[1] += pair.solves();
  }
  const Comm comm = pencil().comm();
  comm.sum(sums);
  return {sums[0], sums[1], comm.reduced(worstError_, MPI_MAX), comm.any(fellBack)};
}

}  // namespace zolo
