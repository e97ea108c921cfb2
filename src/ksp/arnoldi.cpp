#include "ksp/arnoldi.h"

namespace zolo {

Arnoldi::Arnoldi(const Layout& layout, Mat innerProduct, bool selfAdjoint)
    : layout_(layout), orthonormalizer_(layout, innerProduct), selfAdjoint_(selfAdjoint) {}

Dense Arnoldi::start(Block first, int capacity, Block locked) {
  capacity = std::max(first.cols, std::min(capacity, layout_.total()));
  layout_.reshape(basis_, capacity + first.cols);
  layout_.comm().together([&] { hessenberg_.reshape(capacity + first.cols, capacity); });
  locked_ = locked;
  copy(first, basis_.columns(0, first.cols));
  Orthonormalizer::Result result =
      orthonormalizer_.run({locked}, basis_.columns(0, first.cols), weighted_[0]);
  newest_ = result.vectors;
  previousWeighted_ = {};
  offsets_ = {0, width()};
  return std::move(result.factor);
}

void Arnoldi::extend() {
  Orthonormalizer::Against against{locked_, basis()};
  if (selfAdjoint_) against.recent = {newest_.bx};
  if (selfAdjoint_ && steps() > 0) against.recent.push_back(previousWeighted_);
  const Orthonormalizer::Result result = orthonormalizer_.run(against, image(), weighted_[(steps() + 1) % 3]);

  const Block column = hessenberg_.columns(size(), width());
  fill<Scalar>(column, 0);
  copy(result.coefficients, column.rowRange(0, result.coefficients.rows));
  copy(result.factor, column.rowRange(result.coefficients.rows, result.factor.rows));
  previousWeighted_ = newest_.bx;
  newest_ = result.vectors;
  offsets_.push_back(offsets_.back() + width());
}

}  // namespace zolo
