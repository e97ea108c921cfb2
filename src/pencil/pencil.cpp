#include "pencil/pencil.h"

#include "pencil/conversion.h"
#include "pencil/matrix_free.h"

namespace zolo {

Pencil::Pencil(Mat a, Mat b, Reading reading) : layout_(Layout::rowsOf(a)), imported_(true) {
  if (hasEntries(a) && hasEntries(b)) {
    rows_ = importRows(layout_, a, b, reading.hermitian);
    if (reading.earlier != nullptr) keepPattern(comm(), reading.earlier->rows_.pattern, rows_);
    scales_ = measureScales(layout_, rows_, product_.emplace(layout_, rows_.pattern),
                            std::vector<double>(layout_.localRows(), 1));
    if (reading.equilibrated) equilibrate(rows_, *product_, scales_);
  } else {
    userA_ = takingBlocks(layout_, a);
    userB_ = takingBlocks(layout_, b);
    rows_.mass = b == nullptr ? Mass::identity : Mass::general;
    rows_.complex = isComplex<Scalar>;
    inverse_ = takingBlocks(layout_, reading.inverse);
    preconditioner_ = takingBlocks(layout_, reading.preconditioner);
    if (inverse_) inverseShift_ = reading.inverseShift;
    if (b != nullptr && hasEntries(b)) {
      std::vector<double> diagonal = importRows(layout_, b, nullptr, reading.hermitian).a.re;
      const auto isPositive = [](double entry) { return entry > 0; };
      if (!comm().any(sizeOf(diagonal) != layout_.localRows() ||
                      !std::all_of(diagonal.begin(), diagonal.end(), isPositive)))
        std::tie(rows_.mass, rows_.bDiagonal) = std::pair(Mass::diagonal, std::move(diagonal));
    }
    scales_ =
        probeOperators(layout_, userA_, userB_, rows_.mass == Mass::diagonal ? &rows_.bDiagonal : nullptr);
  }
  finish();
}

Pencil::Pencil(Layout layout, Rows rows, std::vector<double> units)
    : Pencil(std::move(layout), std::move(rows), Scales()) {
  scales_ = measureScales(layout_, rows_, *product_, std::move(units));
}

Pencil::Pencil(Layout layout, Rows rows, Scales scales)
    : layout_(std::move(layout)),
      rows_(std::move(rows)),
      product_(std::in_place, layout_, rows_.pattern),
      scales_(std::move(scales)) {
  finish();
}

void Pencil::finish() {
  entries_ =
      assembled() ? comm().reduced(static_cast<double>(rows_.pattern.column.size()), MPI_SUM) : 7.0 * size();
  ghosts_ = assembled() ? comm().reduced<double>(product_->ghosts(), MPI_SUM) : 0;
  shellA_ = createShell(layout_, [this](Operand operand, Block y) { applyA(operand.x, y); });
  if (rows_.mass == Mass::identity) return;
  shellB_ = createShell(layout_, [this](Operand operand, Block y) { applyB(operand.x, y); });
}

template <class T>
void Pencil::applyA(View<T> x, View<T> y) const {
  assembled() ? product_->multiply(rows_.a, x, y) : multiplyByParts(layout_, userA_, x, y);
}

template <class T>
void Pencil::applyB(View<T> x, View<T> y) const {
  if (rows_.mass == Mass::identity) return copy(x, y);
  if (!assembled()) return multiplyByParts(layout_, userB_, x, y);
  if (rows_.mass == Mass::general) return product_->multiply(rows_.b, x, y);
  forEntries(x, [=, mass = rows_.bDiagonal.data()](int i, int j) { y(i, j) = mass[i] * x(i, j); });
}

template <class T>
View<T> Pencil::weighted(View<T> x, Matrix<T>& storage) const {
  if (rows_.mass == Mass::identity) return x;
  applyB(x, layout_.reshape(storage, x.cols));
  return storage;
}

template <class T>
void Pencil::apply(const Combination& matrix, View<T> x, View<T> y) const {
  Matrix<T> storage;
  const View<T> bx = matrix.b == 0.0 ? x : weighted(x, storage);
  matrix.a == 0 ? fill<T>(y, 0) : applyA(x, y);
  const T factor = narrowTo<T>(matrix.b);
  forEntries(x, [=, a = matrix.a, diagonal = matrix.diagonal.empty() ? nullptr : matrix.diagonal.data()](
                    int i, int j) {
    y(i, j) = a * y(i, j) + factor * bx(i, j);
    if (diagonal != nullptr) y(i, j) += diagonal[i] * x(i, j);
  });
}

void Pencil::applyMagnitudes(View<double> x, View<double> ax, View<double> bx) const {
  product_->multiplyMagnitudes(rows_.a, x, ax);
  if (rows_.mass == Mass::general) return product_->multiplyMagnitudes(rows_.b, x, bx);
  forEntries(x, [=, mass = rows_.bDiagonal.data()](int i, int j) { bx(i, j) = std::abs(mass[i]) * x(i, j); });
}

void Pencil::applySeries(const std::vector<double>& coefficients, double centre, double half, Block x,
                         Block y) const {
  std::vector<double> factors = rows_.bDiagonal;
  for (double& factor : factors) factor = 1 / (half * factor);
  product_->applySeries(rows_.a, factors, centre / half, coefficients, x, y);
}

std::vector<Complex> Pencil::values(const Combination& matrix) const {
  std::vector<Complex> result(rows_.pattern.column.size());
  for (int i = 0; i < layout_.localRows(); ++i) rowValues(matrix, i, false, &result[rows_.pattern.start[i]]);
  return result;
}

template void Pencil::applyA(Block, Block) const;
template void Pencil::applyB(Block, Block) const;
template Block Pencil::weighted(Block, Dense&) const;
template void Pencil::apply(const Combination&, View<double>, View<double>) const;
template void Pencil::apply(const Combination&, View<Complex>, View<Complex>) const;

}  // namespace zolo
