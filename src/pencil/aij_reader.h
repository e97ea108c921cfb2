// Reads PETSc's AIJ matrices by rows.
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

/// Reads the rows of an AIJ matrix. A null matrix has empty rows.
class RowReader : Pinned {
 public:
  explicit RowReader(Mat matrix);
  ~RowReader();

  /// Whether the rows lie in the matrix's own arrays. They then last as long as this object, and any thread
  /// may read them.
  [[nodiscard]] bool inPlace() const { return starts_ != nullptr; }
  [[nodiscard]] std::size_t entries() const { return entries_; }

  [[nodiscard]] RowCursor row(int i) const {
    if (!inPlace()) return {matrix_, i};
    return {starts_[i + 1] - starts_[i], columns_ + starts_[i], values_ + starts_[i]};
  }

 private:
  Mat matrix_;
  std::size_t entries_ = 0;
  PetscInt rows_ = 0;
  const PetscInt *starts_ = nullptr, *columns_ = nullptr;
  const Scalar* values_ = nullptr;
};

/// Whether all entries are finite, and the conjugates of their mirror images.
bool isExactlyHermitian(const Layout& layout, const RowReader& reader);

}  // namespace zolo
