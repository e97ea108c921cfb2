#include "preconditioner/recurrence.h"

namespace zolo {
namespace {

/// Works on D^-1/2 t, in the pencil's own unknowns.
class BlockRecurrence : public Recurrence {
 public:
  BlockRecurrence(const Pencil& pencil, const std::vector<double>& lumped)
      : pencil_(pencil), lumped_(lumped) {}

  void setMatrix(double side, double shift, double unit) override {
    matrix_ = {side / unit, -shift / unit};
    unit_ = unit;
  }

  void lift(Block vectors, const std::vector<double>& amounts) override {
    lifted_ = sideBySide(pencil_.layout(), vectors, {});
    scaleRows(lifted_, lumped_.data());
    for (int k = 0; k < lifted_.cols; ++k) scale(lifted_.columns(k, 1), std::sqrt(amounts[k]));
  }

  void run(const Terms& terms, Block r, Block y) override {
    const Dense work = pencil_.layout().allocate(3 * r.cols);
    fill<Scalar>(work, 0);
    Block t = work.columns(0, r.cols), previous = work.columns(r.cols, r.cols);
    const Block image = work.columns(2 * r.cols, r.cols);
    for (int step = 0; step < sizeOf(terms.front()); ++step) {
      if (step > 0) pencil_.apply(matrix_, t, image);
      if (lifted_.cols > 0) combine(1, lifted_, innerProducts(pencil_.comm(), lifted_, t), 1, image);
      forPieces(r, [&, mass = lumped_.data()](int j, int begin, int end) {
        const Term term = terms[j][step];
        for (int i = begin; i < end; ++i) {
          previous(i, j) = term.current * t(i, j) + term.previous * previous(i, j) +
                           term.residual / mass[i] * (r(i, j) / unit_ - image(i, j));
        }
      });
      std::swap(t, previous);
    }
    copy(t, y);
  }

 private:
  const Pencil& pencil_;
  const std::vector<double>& lumped_;
  Combination matrix_;
  double unit_ = 1;
  Dense lifted_;
};

}  // namespace

std::unique_ptr<Recurrence> createBlockRecurrence(const Pencil& pencil, const std::vector<double>& lumped) {
  return std::make_unique<BlockRecurrence>(pencil, lumped);
}

std::vector<double> inverseRoots(std::vector<double> lumped) {
  for (double& entry : lumped) entry = 1 / std::sqrt(entry);
  return lumped;
}

}  // namespace zolo
