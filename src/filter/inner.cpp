#include "filter/inner.h"
#include "petsc/events.h"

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
  outerOrder = std::max(outerOrder, other.outerOrder);
  proofSteps += other.proofSteps;
  degree = std::max(degree, other.degree);
  products += other.products;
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
  poles_ = function.solvesWithMass() && pencil().rows().mass != Mass::general ? 0 : sizeOf(poles);
  active_ = 0;
  error_ = 0;
  if (function.peak()) degree_ = std::max(degree_, sizeOf(function.peak()->coefficients) - 1);
  if (poles_ == 0) return true;
  const int first = teams_->index() % poles_, mine = (poles_ - first + teams_->count() - 1) / teams_->count();
  bool singular = false;
  pencil().comm().together([&] {
    while (sizeOf(sts_) < mine) sts_.push_back(Resolvent::create(owner_, teams_->mine(), kind_));
    active_ = mine;
    for (int k = 0; k < active_; ++k) {
      Resolvent& resolvent = Resolvent::of(sts_[k]);
      if (resolvent.setPole(poles[first + k * teams_->count()], accuracy)) {
        error_ = std::max(error_, resolvent.backwardError());
      } else {
        singular = true;
      }
    }
  });
  error_ = pencil().comm().reduced(error_, MPI_MAX);
  worstError_ = std::max(worstError_, error_);
  return !pencil().comm().any(singular);
}

std::optional<int> InnerOperator::eigenvaluesBelow() const {
  if (!function_.hasRealPole() || kind_ == BackendKind::ksp) return std::nullopt;
  return pencil().comm().reduced(Resolvent::of(sts_.front()).negatives().value_or(0), MPI_MAX);
}

void InnerOperator::refine() {
  for (int k = 0; k < active_; ++k) Resolvent::of(sts_[k]).refine();
}

Resolvent* InnerOperator::onlyPair() const {
  if (poles_ != 1 || teams_->count() > 1 || pencil().rows().complex) return nullptr;
  return function_.isInvertible() || function_.peak() ? nullptr : &Resolvent::of(sts_.front());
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

double InnerOperator::errorNear(double theta) const {
  // The errors move an eigenvalue by at most this part of its row weights, and the value by the slope times
  // that.
  const Scales& scales = pencil().scales();
  const double error = std::max(error_, epsilon * scales.coarseness);
  if (const std::optional<zolotarev::Peak>& peak = function_.peak())
    return error * scales.largest * squared(sizeOf(peak->coefficients)) / peak->half;
  if (function_.isProduct()) return error * (scales.largest + std::abs(theta));
  double sum = 0;
  for (const auto& [position, weight] : function_.poles()) {
    const double distance = position.imag() == 0 ? function_.residue() / theta : position.imag();
    sum += error * (scales.largest + std::abs(position)) / distance * (2 * std::abs(weight) / distance);
  }
  return sum;
}

void InnerOperator::apply(Operand operand, Block y) {
  if (operand.x.cols == 0) return;
  if (function_.peak()) return applyPeak(operand.x, y);
  if (function_.isProduct()) return applyProduct(operand.x, y);
  solve(operand.bx.cols > 0 ? operand.bx : pencil().weighted(operand.x, weighted_), y);
}

void InnerOperator::applyProduct(Block x, Block y) {
  const Block image = poles_ == 0 ? y : pencil().layout().reshape(weighted_, x.cols);
  pencil().applyA(x, image);
  solve(image, y);
}

/// By Clenshaw's recurrence.
void InnerOperator::applyPeak(Block x, Block y) {
  const Timed timed(Phase::solve);
  const zolotarev::Peak& peak = function_.peak().value();
  const int degree = sizeOf(peak.coefficients) - 1;
  products_ += 1.0 * degree * x.cols;
  if (pencil().assembled() && poles_ == 0)
    return pencil().applySeries(peak.coefficients, peak.centre, peak.half, x, y);
  const Dense work = pencil().layout().allocate(2 * x.cols);
  Block next = work.columns(0, x.cols), last = work.columns(x.cols, x.cols);
  forEntries(x, [=, top = peak.coefficients.back()](int i, int j) {
    next(i, j) = top * x(i, j);
    last(i, j) = 0;
  });
  for (int k = degree - 1; k >= 0; --k, std::swap(next, last)) {
    applyProduct(next, y);
    forEntries(x, [=, own = peak.coefficients[k], factor = (k > 0 ? 2 : 1) / peak.half, centre = peak.centre](
                      int i, int j) {
      last(i, j) = own * x(i, j) + factor * (y(i, j) - centre * next(i, j)) - last(i, j);
    });
  }
  copy(next, y);
}

void InnerOperator::solve(Block load, Block y) {
  if (poles_ == 0) {
    if (load.data != y.data) copy(load, y);
    if (pencil().rows().mass == Mass::diagonal) pencil().scales().weighByMass(y, -1);
    return;
  }
  if (teams_->count() == 1) return pencil().comm().together([&] { applyMine(load, y); });

  const Range columns = myColumns(load.cols);
  const int count = columns.size();
  pencil().comm().together([&] { teams_->mine()->pencil().layout().reshape(teamColumns_, 2 * count); });
  const Block rhs = teamColumns_.columns(0, count), result = teamColumns_.columns(count, count);
  teams_->rows().spread(load, columns, rhs);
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
  Work work{sums[0], sums[1], worstError_, comm.any(fellBack)};
  work.degree = degree_;
  work.products = products_;
  return work;
}

}  // namespace zolo
