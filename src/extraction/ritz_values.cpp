#include "extraction/ritz_values.h"

#include "dense/lapack.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double closeValues = 1e-3;  // relative: nearer Ritz vectors may be mixtures of each other

}  // namespace

RitzValues::RitzValues(Comm comm, const Arnoldi& arnoldi, const Passband& passband)
    : passband_(passband), vectors_(arnoldi.size(), arnoldi.size()) {
  const Timed timed(Phase::ritz);
  const Block h = arnoldi.hessenberg();
  const int m = arnoldi.size();
  // The lower triangle is block tridiagonal, whatever reorthogonalization has added above.
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i <= j; ++i) vectors_(i, j) = conjugate(h(j, i));
  }
  const std::vector<double> ascending = sharedEigen(comm, vectors_);
  std::vector<int> order(m);
  std::iota(order.rbegin(), order.rend(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int i, int j) { return passband.level(ascending[i]) > passband.level(ascending[j]); });
  for (const int i : order) values_.push_back(ascending[i]);
  vectors_ = vectors(order);
  const Dense leftOver = product<Scalar>(h.rowRange(m, arnoldi.width()), vectors_);
  for (int i = 0; i < m; ++i) absolute_.push_back(frobeniusNorm(leftOver.columns(i, 1)));
  comm.broadcast(absolute_);
  for (int i = 0; i < m; ++i) residuals_.push_back(absolute_[i] / std::abs(values_[i]));
  while (wanted_ < m && level(wanted_) >= passband.threshold) ++wanted_;
  for (int i = 0; passband.leeway && i < wanted_; ++i) residuals_[i] /= passband.leeway(values_[i]);
}

int RitzValues::converged(double target) const { return wanted_ - sizeOf(unconverged(target)); }

std::vector<int> RitzValues::unconverged(double target) const {
  std::vector<int> result;
  for (int i = 0; i < wanted_; ++i) {
    if (residuals_[i] > target) result.push_back(i);
  }
  return result;
}

double RitzValues::residualOfBest(int count) const {
  if (count > wanted_) return 1;
  std::vector<double> sorted(residuals_.begin(), residuals_.begin() + wanted_);
  std::sort(sorted.begin(), sorted.end());
  return sorted[count - 1];
}

bool RitzValues::exhausted(double target, double part) const {
  if (converged(target) < wanted_ || wanted_ == size()) return false;
  const double distance = std::min((passband_.threshold - level(wanted_)) / std::abs(value(wanted_)), 1.0);
  return residual(wanted_) <= std::max(target, part * distance);
}

bool RitzValues::saturated(int width) const {
  for (int i = 0; i + width <= wanted_; ++i) {
    if (residuals_[i] < closeValues && areNear(i, i + width - 1, copies)) return true;
  }
  return false;
}

std::vector<int> RitzValues::select(double target) const {
  int end = wanted_;
  while (end < size() && level(end) >= (1 - closeValues) * passband_.threshold) ++end;
  const auto convergedNear = [&](int i) {
    for (int j = 0; j < end; ++j) {
      if (residuals_[j] <= target && areNear(i, j, closeValues)) return true;
    }
    return false;
  };
  std::vector<int> result;
  for (int i = 0; i < end; ++i) {
    if (residuals_[i] <= target || (residuals_[i] <= 100 * target && convergedNear(i))) result.push_back(i);
  }
  return result;
}

Dense RitzValues::vectors(const std::vector<int>& chosen) const {
  return selectColumns<Scalar>(vectors_, chosen);
}

Dense RitzValues::coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const {
  const int m = size();
  const Dense picked = vectors(chosen);

  // These are eigenvectors of H's tridiagonal part. A first-order correction makes their span invariant under
  // H itself, which undoes the basis's loss of orthogonality.
  const Dense parts =
      product<Scalar>(Op::adjoint, vectors_, product<Scalar>(arnoldi.hessenberg().rowRange(0, m), picked));
  for (int k = 0; k < picked.cols; ++k) {
    for (int j = 0; j < m; ++j) {
      const double gap = values_[chosen[k]] - values_[j];
      parts(j, k) = std::abs(parts(j, k)) < 1e-5 * std::abs(gap) ? parts(j, k) / gap : 0;
    }
    for (const int i : chosen) parts(i, k) = 0;
  }
  gemm<Scalar>(1, Op::plain, vectors_, Op::plain, parts, 1, picked);
  for (int k = 0; k < picked.cols; ++k) scale(picked.columns(k, 1), 1 / values_[chosen[k]]);
  return product<Scalar>(arnoldi.hessenberg(), picked);
}

}  // namespace zolo
