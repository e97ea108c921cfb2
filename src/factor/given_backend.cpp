// The program's own inverse of A - shift B, for one real shift.
#include "factor/backend.h"
#include "pencil/matrix_free.h"

namespace zolo {
namespace {

class GivenBackend : public Backend {
 public:
  using Backend::Backend;

  bool factor(Complex /*shift*/) override { return true; }

  void solve(View<Complex> x, bool /*adjoint*/) override {
    const auto b = Matrix<Complex>::copyOf(x);
    multiplyByParts<Complex>(pencil().layout(), pencil().inverse(), b, x);
  }
};

}  // namespace

std::unique_ptr<Backend> createGivenBackend(std::shared_ptr<OrderedPencil> ordered) {
  return std::make_unique<GivenBackend>(std::move(ordered));
}

}  // namespace zolo
