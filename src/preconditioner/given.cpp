#include "petsc/events.h"
#include "preconditioner/preconditioner.h"

namespace zolo {
namespace {

class GivenPreconditioner : public Preconditioner {
 public:
  explicit GivenPreconditioner(const Pencil& pencil) : pencil_(pencil) {}

  [[nodiscard]] double seconds(int columns) const override { return CostModel(pencil_).multigrid(columns); }
  [[nodiscard]] bool takesPanels() const override { return false; }
  bool setUp() override { return true; }

  void apply(Block r, const double* /*values*/, Block y) override {
    const Timed timed(Phase::solve);
    multiply(pencil_.preconditioner(), Block(sideBySide(pencil_.layout(), r, {})), y);
  }

 private:
  const Pencil& pencil_;
};

}  // namespace

std::unique_ptr<Preconditioner> createGivenPreconditioner(const Pencil& pencil) {
  return std::make_unique<GivenPreconditioner>(pencil);
}

}  // namespace zolo
