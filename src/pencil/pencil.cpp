#include "pencil/pencil.h"

#include "pencil/conversion.h"
#include "pencil/matrix_free.h"

namespace zolo {

Pencil::Pencil(Mat a, Mat b) : layout_(Layout::rowsOf(a)) {
  if (hasEntries(a) && hasEntries(b)) {
    rows_ = importRows(layout_, a, b);
    scales_ = measureScales(layout_, rows_, product_.emplace(layout_, rows_.pattern));
  } else {
    userA_ = OwnedMat::share(a);
    userB_ = OwnedMat::share(b);
    rows_.mass = b == nullptr ? Mass::identity : Mass::general;
    rows_.complex = isComplex<Scalar>;
    scales_ = probeOperators(layout_, a, b);
  }
  createShells();
}

Pencil::Pencil(Layout layout, Rows rows)
    : layout_(std::move(layout)),
      rows_(std::move(rows)),
      product_(std::in_place, layout_, rows_.pattern),
      scales_(measureScales(layout_, rows_, *product_)) {
  createShells();
}

Pencil::Pencil(Layout layout, Rows rows, Scales scales)
    : layout_(std::move(layout)),
      rows_(std::move(rows)),
      product_(std::in_place, layout_, rows_.pattern),
      scales_(std::move(scales)) {
  createShells();
}

void Pencil::createShells() {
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
  for (int j = 0; j < x.cols; ++j) {
    for (int i = 0; i < x.rows; ++i) y(i, j) = rows_.bDiagonal[i] * x(i, j);
  }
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
  for (int j = 0; j < x.cols; ++j) {
    for (int i = 0; i < x.rows; ++i) y(i, j) = matrix.a * y(i, j) + factor * bx(i, j);
    for (int i = 0; i < sizeOf(matrix.diagonal); ++i) y(i, j) += matrix.diagonal[i] * x(i, j);
  }
}

template <class T>
void Pencil::rowValues(const Combination& matrix, int i, bool transposed, T* values) const {
  const std::size_t start = rows_.pattern.start[i];
  const int length = static_cast<int>(rows_.pattern.start[i + 1] - start);
  const T factor = narrowTo<T>(matrix.b);
  const auto entry = [&](const Values& of, int k) {
    const Complex z = of[start + k];
    return narrowTo<T>(transposed ? std::conj(z) : z);
  };
  for (int k = 0; k < length; ++k) values[k] = matrix.a * entry(rows_.a, k);
  for (int k = 0; rows_.mass == Mass::general && k < length; ++k) values[k] += factor * entry(rows_.b, k);
  T& diagonal = values[rows_.diagonalOf(i, layout_.mine().begin) - start];
  if (rows_.mass != Mass::general) diagonal += factor * rows_.bDiagonal[i];
  if (!matrix.diagonal.empty()) diagonal += matrix.diagonal[i];
}

std::vector<Complex> Pencil::values(const Combination& matrix) const {
  std::vector<Complex> result(rows_.pattern.column.size());
  for (int i = 0; i < layout_.localRows(); ++i) rowValues(matrix, i, false, &result[rows_.pattern.start[i]]);
  return result;
}

template void Pencil::applyA(View<double>, View<double>) const;
template void Pencil::applyA(View<Complex>, View<Complex>) const;
template void Pencil::applyB(View<double>, View<double>) const;
template void Pencil::applyB(View<Complex>, View<Complex>) const;
template View<double> Pencil::weighted(View<double>, Matrix<double>&) const;
template View<Complex> Pencil::weighted(View<Complex>, Matrix<Complex>&) const;
template void Pencil::apply(const Combination&, View<double>, View<double>) const;
template void Pencil::apply(const Combination&, View<Complex>, View<Complex>) const;
template void Pencil::rowValues(const Combination&, int, bool, double*) const;
template void Pencil::rowValues(const Combination&, int, bool, Complex*) const;

}  // namespace zolo
