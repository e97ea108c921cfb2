// Reads PETSc's AIJ matrices by rows, and checks what was read.
#pragma once

#include "pencil/statistics.h"
#include "petsc/layout.h"

namespace zolo {

/// Walks along one row of an AIJ matrix. A null matrix gives an empty row.
class RowCursor : Pinned {
 public:
  static constexpr int finished = std::numeric_limits<int>::max();

  RowCursor(Mat matrix, int row) : matrix_(matrix), row_(row) {
    if (matrix != nullptr) call(MatGetRow(matrix, row, &length_, &columns_, &values_));
  }
  RowCursor(PetscInt length, const PetscInt* columns, const Scalar* values)
      : matrix_(nullptr), row_(0), length_(length), columns_(columns), values_(values) {}
  ~RowCursor() {
    if (matrix_ != nullptr) (void)MatRestoreRow(matrix_, row_, &length_, &columns_, &values_);
  }

  [[nodiscard]] int column() const { return next_ < length_ ? static_cast<int>(columns_[next_]) : finished; }
  /// Returns the entry in this column, or 0, and steps past it. The column must not be beyond column().
  Scalar take(int column) { return column == this->column() ? values_[next_++] : Scalar(0); }

  /// The largest magnitude among the finite entries.
  [[nodiscard]] double largest() const {
    double result = 0;
    for (PetscInt k = 0; k < length_; ++k) {
      if (const double size = magnitude(values_[k]); std::isfinite(size)) result = std::max(result, size);
    }
    return result;
  }

  [[nodiscard]] PetscInt length() const { return length_; }
  [[nodiscard]] const PetscInt* columns() const { return columns_; }
  [[nodiscard]] const Scalar* values() const { return values_; }

 private:
  Mat matrix_;
  int row_;
  PetscInt length_ = 0, next_ = 0;
  const PetscInt* columns_ = nullptr;
  const Scalar* values_ = nullptr;
};

/// Whether all entries are finite, and the conjugates of their mirror images.
bool isExactlyHermitian(const Layout& layout, Mat aij);

/// Refuses the matrix unless its own product with a random vector is that of its AIJ copy. Some of PETSc's
/// types hand out other entries than those that they multiply by.
void checkByProduct(const Layout& layout, Mat given, Mat aij, const char* name);

}  // namespace zolo
