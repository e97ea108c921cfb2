// Reads the user's matrices into Rows, checking the entries on the way.
#include <array>

#include "pencil/promises.h"
#include "pencil/rows.h"
#include "pencil/statistics.h"
#include "petsc/events.h"
#include "petsc/methods.h"

namespace zolo {
namespace {

/// Of a typical row: what cancellation in assembly leaves in a row that should be empty.
constexpr double assemblyNoise = 64 * epsilon;

/// A walk along one row of an AIJ matrix, or of none.
class RowCursor : Pinned {
 public:
  static constexpr int finished = std::numeric_limits<int>::max();

  RowCursor(Mat matrix, int row) : matrix_(matrix), row_(row) {
    if (matrix != nullptr) call(MatGetRow(matrix, row, &length_, &columns_, &values_));
  }
  ~RowCursor() {
    if (matrix_ != nullptr) (void)MatRestoreRow(matrix_, row_, &length_, &columns_, &values_);
  }

  [[nodiscard]] int column() const { return next_ < length_ ? static_cast<int>(columns_[next_]) : finished; }
  /// The entry in this column, which must not be beyond the cursor's.
  Scalar take(int column) { return column == this->column() ? values_[next_++] : Scalar(0); }

  /// Of the finite entries.
  [[nodiscard]] double largest() const {
    double result = 0;
    for (PetscInt k = 0; k < length_; ++k) {
      if (const double size = magnitude(values_[k]); std::isfinite(size)) result = std::max(result, size);
    }
    return result;
  }

 private:
  Mat matrix_;
  int row_;
  PetscInt length_ = 0, next_ = 0;
  const PetscInt* columns_ = nullptr;
  const Scalar* values_ = nullptr;
};

/// One matrix beside its adjoint, and the first faults seen in it.
class Source {
 public:
  Source(const Layout& layout, Mat matrix, const char* name) : name_(name), matrix_(matrix) {
    if (matrix == nullptr) return;
    if (!hasType(matrix, MATSEQAIJ, MATMPIAIJ)) {
      // Converting a parallel BAIJ matrix takes it apart and assembles it again, so a duplicate is converted.
      // That of an SBAIJ matrix would forget that it is Hermitian.
      OwnedMat duplicate = OwnedMat::share(matrix);
      if (!hasType(matrix, MATSEQSBAIJ, MATMPISBAIJ))
        call(MatDuplicate(matrix, MAT_COPY_VALUES, duplicate.out()));
      call(MatConvert(duplicate, MATAIJ, MAT_INITIAL_MATRIX, converted_.out()));
      matrix_ = converted_;
    }
    call(MatHermitianTranspose(matrix_, MAT_INITIAL_MATRIX, adjoint_.out()));
    for (int row = layout.mine().begin; row < layout.mine().end; ++row) {
      largest_.push_back(std::max(RowCursor(matrix_, row).largest(), RowCursor(adjoint_, row).largest()));
    }
    noise_ = assemblyNoise * typicalMagnitude(layout.comm(), largest_);
  }

  [[nodiscard]] Mat matrix() const { return matrix_; }
  [[nodiscard]] Mat adjoint() const { return adjoint_; }

  Scalar hermitianPart(int localRow, int row, int column, Scalar entry, Scalar mirror) {
    if (entry != 0.0 && row != column) ++entriesInTriangle_[column > row ? 1 : 0];
    if (entry == mirror && std::isfinite(magnitude(entry))) return entry;
    if (!std::isfinite(magnitude(entry)) && notFinite_.empty()) {
      notFinite_ =
          format("%s(%d,%d) is NaN or infinite. Every entry must be finite; check the assembly of %s", name_,
                 row, column, name_);
    }
    if (magnitude(entry - mirror) > roundingAsymmetry * largest_[localRow] + noise_) {
      if (asymmetry_.empty()) {
        asymmetry_ = format("%s is not Hermitian (symmetric): entries (%d,%d) and (%d,%d) differ by %.3g",
                            name_, row, column, column, row, magnitude(entry - mirror));
      }
    }
    return (entry + mirror) / 2.0;
  }

  void refuseFaults(Comm comm) {
    comm.together([&] {
      if (!notFinite_.empty()) throw Error(PETSC_ERR_FP, notFinite_);
    });
    comm.reduce(entriesInTriangle_.data(), 2, MPI_SUM);
    const bool lower = entriesInTriangle_[0] > 0, upper = entriesInTriangle_[1] > 0;
    comm.together([&] {
      if (asymmetry_.empty()) return;
      throw Error(PETSC_ERR_ARG_WRONG,
                  asymmetry_ + (lower != upper
                                    ? format(". Only its %s triangle is stored; store both, or use MATSBAIJ",
                                             lower ? "lower" : "upper")
                                    : ". Symmetrize it, or use a solver for non-Hermitian problems"));
    });
  }

 private:
  const char* name_;
  Mat matrix_;
  OwnedMat converted_, adjoint_;
  std::vector<double> largest_;
  double noise_ = 0;
  std::array<double, 2> entriesInTriangle_{};
  std::string notFinite_, asymmetry_;
};

void append(Values& values, Scalar value) {
  values.re.push_back(std::real(value));
  if (isComplex<Scalar>) values.im.push_back(std::imag(value));
}

/// Explicit zeros off the diagonal are left out, so that they cause no fill.
void appendRow(Rows& rows, int localRow, int row, Source& a, Source& b) {
  RowCursor inA(a.matrix(), row), mirrorA(a.adjoint(), row), inB(b.matrix(), row), mirrorB(b.adjoint(), row);
  for (int diagonal = row;;) {
    const int column = std::min({inA.column(), mirrorA.column(), inB.column(), mirrorB.column(), diagonal});
    if (column == RowCursor::finished) break;
    const Scalar aEntry = a.hermitianPart(localRow, row, column, inA.take(column), mirrorA.take(column));
    const Scalar bEntry = b.hermitianPart(localRow, row, column, inB.take(column), mirrorB.take(column));
    if (column == row) {
      diagonal = RowCursor::finished;
      rows.bDiagonal.push_back(b.matrix() == nullptr ? 1 : std::real(bEntry));
    } else if (bEntry != 0.0) {
      rows.mass = Mass::general;
    } else if (aEntry == 0.0) {
      continue;
    }
    rows.pattern.column.push_back(column);
    append(rows.a, aEntry);
    if (b.matrix() != nullptr) append(rows.b, bEntry);
  }
  rows.pattern.start.push_back(rows.pattern.column.size());
}

bool anyDiffers(const std::vector<double>& values, double from) {
  return std::any_of(values.begin(), values.end(), [&](double value) { return value != from; });
}

}  // namespace

Rows importRows(const Layout& layout, Mat a, Mat b) {
  const Timed timed(Phase::check);
  const Comm comm = layout.comm();
  Source sourceA(layout, a, "A"), sourceB(layout, b, "B");
  Rows rows;
  comm.together([&] {
    for (int i = 0; i < layout.localRows(); ++i)
      appendRow(rows, i, layout.mine().begin + i, sourceA, sourceB);
  });
  sourceA.refuseFaults(comm);
  sourceB.refuseFaults(comm);

  if (comm.any(rows.mass == Mass::general)) {
    rows.mass = Mass::general;
  } else {
    rows.mass = comm.any(anyDiffers(rows.bDiagonal, 1)) ? Mass::diagonal : Mass::identity;
    rows.b = {};
  }
  rows.complex = comm.any(anyDiffers(rows.a.im, 0) || anyDiffers(rows.b.im, 0));
  if (!rows.complex) {
    rows.a.im = std::vector<double>();
    rows.b.im = std::vector<double>();
  }
  return rows;
}

}  // namespace zolo
