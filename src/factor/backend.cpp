#include "factor/backend.h"

#include "dense/random.h"

namespace zolo {
namespace {

class Refined : public Backend {
 public:
  Refined(std::shared_ptr<OrderedPencil> ordered, std::unique_ptr<Backend> plain, Complex shift)
      : Backend(std::move(ordered)), plain_(std::move(plain)), shift_(shift) {}

  bool factor(Complex shift) override { return plain_->factor(shift_ = shift); }

  [[nodiscard]] std::optional<int> negatives() const override { return plain_->negatives(); }

  void solve(View<Complex> x, bool adjoint) override {
    refine(shifted(adjoint ? std::conj(shift_) : shift_), x, work_,
           [&](View<Complex> y) { plain_->solve(y, adjoint); });
  }

  using Backend::accumulate;
  void accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) override {
    if (keep || shift_.imag() != 0) return Backend::accumulate(adjoint, weight, b, keep, y);
    if (b.data != y.data) copy(b, y);
    refine(shifted(shift_), y, realWork_,
           [&](View<double> x) { plain_->accumulate(adjoint, 1, x, false, x); });
    scale(y, weight.real());
  }

 private:
  /// With plain sums, one step reaches the rounding error of the residual. Compensated sums remove that
  /// error, so each further step gains as many digits as the entries determine in the softest mode.
  template <class T, class Solve>
  void refine(const Combination& matrix, View<T> x, Matrix<T>& storage, Solve solveInPlace) {
    const View<T> work = pencil().layout().reshape(storage, 2 * x.cols), b = work.columns(0, x.cols),
                  excess = work.columns(x.cols, x.cols);
    const auto length = [&](View<T> v) { return std::sqrt(pencil().comm().reduced(realDot(v, v), MPI_SUM)); };
    copy(x, b);
    solveInPlace(x);
    for (double before = CompensatedSums::areOn() ? length(x) : 0, first = before;;) {
      pencil().apply(matrix, x, excess);
      addScaled(-1.0, b, excess);
      solveInPlace(excess);
      addScaled(-1.0, excess, x);
      if (first == 0) return;
      const double step = length(excess), rate = step / std::exchange(before, step);
      if (!(rate < 0.5) || rate * step <= epsilon * first) return;
    }
  }

  std::unique_ptr<Backend> plain_;
  Complex shift_;
  Matrix<Complex> work_;
  Matrix<double> realWork_;
};

}  // namespace

const char* nameOf(BackendKind kind) {
  switch (kind) {
    case BackendKind::supernodal: return "supernodal";
    case BackendKind::mumps: return "mumps";
    case BackendKind::superlu: return "superlu_dist";
    case BackendKind::ksp: return "ksp";
  }
  return "";
}

bool isBuilt(BackendKind kind) {
  if (kind == BackendKind::mumps) return ZOLO_HAVE_MUMPS != 0;
  return kind != BackendKind::superlu || ZOLO_HAVE_SUPERLU_DIST != 0;
}

void requireBuilt(BackendKind kind) {
  if (isBuilt(kind)) return;
  throw Error(PETSC_ERR_SUP, format("This libzolo has no %s back end, since its PETSc lacks that library. "
                                    "Rebuild both with it, or choose another -eps_zolo_solver",
                                    nameOf(kind)));
}

template <class Vectors>
void Backend::accumulateByCopy(bool adjoint, Complex weight, Vectors b, bool keep, Vectors y) {
  using T = std::decay_t<decltype(y(0, 0))>;
  const View<Complex> x = pencil().layout().reshape(work_, b.cols);
  forEntries(x, [=](int i, int j) { x(i, j) = b(i, j); });
  solve(x, adjoint);
  forEntries(x, [=](int i, int j) { y.set(i, j, (keep ? y(i, j) : T(0)) + narrowTo<T>(weight * x(i, j))); });
}

void Backend::accumulate(bool adjoint, Complex weight, View<double> b, bool keep, View<double> y) {
  accumulateByCopy(adjoint, weight, b, keep, y);
}

void Backend::accumulate(bool adjoint, Complex weight, View<Complex> b, bool keep, View<Complex> y) {
  accumulateByCopy(adjoint, weight, b, keep, y);
}

void Backend::solveParts(Complex weight, SplitView x) { accumulateByCopy(false, weight, x, false, x); }

std::unique_ptr<Backend> withRefinement(std::shared_ptr<OrderedPencil> ordered,
                                        std::unique_ptr<Backend> plain, Complex shift) {
  return std::make_unique<Refined>(std::move(ordered), std::move(plain), shift);
}

double measureBackwardError(const Pencil& pencil, Backend& backend, Complex shift) {
  const auto work = pencil.layout().allocate<Complex>(3);
  const View<Complex> b = work.columns(0, 1), x = work.columns(1, 1), image = work.columns(2, 1);
  const auto weight = [&, modulus = std::abs(shift)](int i) {
    return std::isinf(modulus) ? pencil.scales().b[i] : pencil.scales().weight(i, modulus);
  };
  RandomColumns().fill(b, pencil.layout().mine().begin);
  forEachRow(b.rows, 1, [&](int i) { b(i, 0) *= std::sqrt(weight(i)); });
  copy(b, x);
  backend.solve(x, false);
  pencil.apply(shifted(shift), x, image);
  std::vector<double> sums{sumOver(b.rows, [&](int i) { return squared(image(i, 0) - b(i, 0)) / weight(i); }),
                           sumOver(b.rows, [&](int i) { return squared(x(i, 0)) * weight(i); })};
  pencil.comm().sum(sums);
  const double error = std::sqrt(sums[0] / sums[1]);
  return std::isnan(error) ? infinity : error;
}

}  // namespace zolo
