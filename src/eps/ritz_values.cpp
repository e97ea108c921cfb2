#include "eps/ritz_values.h"

#include "dense/lapack.h"
#include "petsc/events.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double closeValues = 1e-3;

}  // namespace

RitzValues::RitzValues(Comm comm, const Arnoldi& arnoldi, double threshold)
    : threshold_(threshold), vectors_(arnoldi.size(), arnoldi.size()) {
  const Timed timed(Phase::ritz);
  const Block h = arnoldi.hessenberg();
  const int m = arnoldi.size();
  for (int j = 0; j < m; ++j) {
    for (int i = 0; i <= j; ++i) vectors_(i, j) = (h(i, j) + conjugate(h(j, i))) / 2.0;
  }
  values_ = sharedEigen(comm, vectors_);
  std::reverse(values_.begin(), values_.end());
  const Dense leftOver = product<Scalar>(h.rowRange(m, arnoldi.width()), vectors_);
  for (int i = 0; i < m; ++i)
    residuals_.push_back(frobeniusNorm(leftOver.columns(m - 1 - i, 1)) / std::abs(values_[i]));
  comm.broadcast(residuals_);
  while (wanted_ < m && values_[wanted_] >= threshold) ++wanted_;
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

bool RitzValues::saturated(int width) const {
  for (int i = 0; i + width <= wanted_; ++i) {
    if (residuals_[i] < 1e-3 && values_[i] - values_[i + width - 1] <= 1e-6 * values_[i]) return true;
  }
  return false;
}

std::vector<int> RitzValues::select(double target) const {
  int end = wanted_;
  while (end < size() && values_[end] >= (1 - closeValues) * threshold_) ++end;
  const auto convergedNear = [&](int i) {
    for (int j = 0; j < end; ++j) {
      if (residuals_[j] <= target && std::abs(values_[j] - values_[i]) <= closeValues * values_[i])
        return true;
    }
    return false;
  };
  std::vector<int> result;
  for (int i = 0; i < end; ++i) {
    if (residuals_[i] <= target || (residuals_[i] <= 100 * target && convergedNear(i))) result.push_back(i);
  }
  return result;
}

Dense RitzValues::coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const {
  const Dense picked(size(), sizeOf(chosen));
  for (int k = 0; k < picked.cols; ++k) {
    copy(vectors_.columns(size() - 1 - chosen[k], 1), picked.columns(k, 1));
    scale(picked.columns(k, 1), 1 / values_[chosen[k]]);
  }
  return product<Scalar>(arnoldi.hessenberg(), picked);
}

}  // namespace zolo
