// At a real shift, one factorization is both a count and a solver.
#include "factor/backend.h"
#include "factor/inertia.h"

namespace zolo {
namespace {

class HermitianBackend : public Backend {
 public:
  HermitianBackend(std::shared_ptr<OrderedPencil> ordered, bool trySupernodal)
      : Backend(ordered), inertia_(std::move(ordered), trySupernodal) {}

  bool factor(Complex shift) override {
    negatives_ = inertia_.negatives(shifted(shift));
    return negatives_.has_value();
  }

  [[nodiscard]] std::optional<int> negatives() const override { return negatives_; }
  void solve(View<Complex> x, bool /*adjoint*/) override { inertia_.solve(1, x, x); }

  using Backend::accumulate;
  void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) override {
    keep ? Backend::accumulate(adjoint, weight, b, keep, y) : inertia_.solve(weight.real(), b, y);
  }

 private:
  Inertia inertia_;

  std::optional<int> negatives_;
};

}  // namespace

std::unique_ptr<Backend> createHermitianBackend(std::shared_ptr<OrderedPencil> ordered, bool trySupernodal) {
  return std::make_unique<HermitianBackend>(std::move(ordered), trySupernodal);
}

}  // namespace zolo
