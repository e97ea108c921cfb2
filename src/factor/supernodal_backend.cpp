// A complex shift needs no pivoting: the imaginary part of A - sigma B is definite when B is.
#include "factor/backend.h"

#include "supernodal/panel.h"

namespace zolo {
namespace {

using supernodal::Symmetry;

class SupernodalBackend : public Backend {
 public:
  using Backend::Backend;

  bool factor(Complex shift) override {
    const bool complex = pencil().rows().complex;

    if (!factor_)
      factor_.emplace(ordered().analysis(), complex ? Symmetry::general : Symmetry::symmetric,
                      ordered().peers());
    const Combination matrix{1, -shift};
    return factor_->compute(
        pencil().rows().pattern,
        [&](int row, bool transposed, Complex* values) {
          pencil().rowValues(matrix, row, transposed, values);
        },
        pencil().layout().mine().begin);
  }

  void solve(View<Complex> x, bool adjoint) override { solver_.solve(*factor_, adjoint, 1, x, false, x); }

  void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) override {
    solver_.solve(*factor_, adjoint, weight, b, keep, y);
  }

  void accumulate(bool adjoint, Complex weight, View<Complex> b, bool keep, View<Complex> y) override {
    solver_.solve(*factor_, adjoint, weight, b, keep, y);
  }

  void solveParts(Complex weight, SplitView x) override { solver_.solve(*factor_, weight, x); }

 private:
  std::optional<supernodal::Factor<Complex>> factor_;
  supernodal::PanelSolver<Complex> solver_;
};

}  // namespace

std::unique_ptr<Backend> createSupernodalBackend(std::shared_ptr<OrderedPencil> ordered) {
  return std::make_unique<SupernodalBackend>(std::move(ordered));
}

}  // namespace zolo
