#include "st/backend.h"
#include "supernodal/panel.h"

namespace zolo {
namespace {

using supernodal::Symmetry;

class SupernodalBackend : public Backend {
 public:
  explicit SupernodalBackend(std::shared_ptr<Site> where)
      : Backend(std::move(where)),
        factor_(site().analysis(), pencil().rows().complex ? Symmetry::general : Symmetry::symmetric) {}

  bool factor(Complex shift) override {
    const Combination matrix{1, -shift};
    const auto byRow = pencil().rows().complex ? pencil().values<Complex>(matrix) : std::vector<Complex>();
    return factor_.compute(pencil().rows().pattern, pencil().values<Complex>(matrix, true).data(),
                           byRow.data());
  }

  void solve(View<Complex> x, bool adjoint) override { solver_.solve(factor_, adjoint, 1, x, false, x); }

  void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) override {
    solver_.solve(factor_, adjoint, weight, b, keep, y);
  }

  void accumulate(bool adjoint, Complex weight, View<Complex> b, bool keep, View<Complex> y) override {
    solver_.solve(factor_, adjoint, weight, b, keep, y);
  }

 private:
  supernodal::Factor<Complex> factor_;
  supernodal::PanelSolver solver_;
};

}  // namespace

std::unique_ptr<Backend> createSupernodalBackend(std::shared_ptr<Site> site) {
  return std::make_unique<SupernodalBackend>(std::move(site));
}

}  // namespace zolo
