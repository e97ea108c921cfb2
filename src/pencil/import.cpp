// Reads the user's matrices into Rows, checking the entries on the way.
#include <array>
#include <cstring>

#include "dense/random.h"
#include "pencil/conversion.h"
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
  /// The same columns with other values.
  RowCursor(const RowCursor& pattern, const Scalar* values)
      : matrix_(nullptr), row_(0), length_(pattern.length_), columns_(pattern.columns_), values_(values) {}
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

/// Whether all entries are finite and equal their mirror images, by a 64-bit checksum in which each pair
/// cancels. Looking the mirror images up would miss the cache at every entry of an unordered mesh.
bool isExactlyHermitian(const Layout& layout, Mat matrix) {
  const auto bitsOf = [](double x) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, &x, sizeof bits);
    return bits;
  };
  std::uint64_t sum = 0;
  bool sound = true;
  for (PetscInt i = layout.mine().begin; i < layout.mine().end; ++i) {
    const RowCursor row(matrix, static_cast<int>(i));
    for (PetscInt k = 0; k < row.length(); ++k) {
      const PetscInt j = row.columns()[k];
      const Complex entry = j < i ? conjugate(row.values()[k]) : row.values()[k];
      sound = sound && std::isfinite(magnitude(entry)) && (j != i || entry.imag() == 0);
      if (j == i || entry == 0.0) continue;
      std::uint64_t hash = RandomColumns::mix(static_cast<std::uint64_t>(std::min(i, j)) << 32 |
                                              static_cast<std::uint64_t>(std::max(i, j)));
      hash = RandomColumns::mix(hash ^ bitsOf(entry.real() + 0.0));
      if (isComplex<Scalar>) hash = RandomColumns::mix(hash ^ bitsOf(entry.imag() + 0.0));
      sum += j < i ? -hash : hash;
    }
  }
  const std::vector<std::uint64_t> sums = layout.comm().gather(sum);
  return !layout.comm().any(!sound) && std::accumulate(sums.begin(), sums.end(), std::uint64_t{0}) == 0;
}

/// Reads the columns of a sequential matrix with a symmetric pattern in turn, which saves transposing it.
class ColumnReader {
 public:
  /// Empty for any other matrix.
  static std::optional<ColumnReader> of(Mat matrix) {
    if (!hasType(matrix, MATSEQAIJ)) return std::nullopt;
    ColumnReader reader;
    for (int i = 0, n = Layout::rowsOf(matrix).total(); i < n; ++i) {
      const RowCursor row(matrix, i);
      reader.rows_.push_back({row.columns(), row.values(), row.length(), 0});
    }
    for (int i = 0; i < sizeOf(reader.rows_); ++i) {
      for (PetscInt k = 0; k < reader.rows_[i].length; ++k) {
        Row& other = reader.rows_[reader.rows_[i].columns[k]];
        if (other.next == other.length || other.columns[other.next++] != i) return std::nullopt;
      }
    }
    for (Row& row : reader.rows_) row.next = 0;
    return reader;
  }

  /// Conjugated. Each must be asked for once, in ascending order.
  const Scalar* column(int i) {
    column_.resize(rows_[i].length);
    for (PetscInt k = 0; k < rows_[i].length; ++k) {
      Row& other = rows_[rows_[i].columns[k]];
      column_[k] = conjugate(other.values[other.next++]);
    }
    return column_.data();
  }

 private:
  /// MATSEQAIJ lends out its own arrays, which last as long as the matrix.
  struct Row {
    const PetscInt* columns;
    const Scalar* values;
    PetscInt length, next;
  };

  std::vector<Row> rows_;
  std::vector<Scalar> column_;
};

/// One matrix beside its adjoint, and the first faults seen in it.
class Source {
 public:
  Source(const Layout& layout, Mat matrix, const char* name) : name_(name) {
    if (matrix == nullptr) return;
    matrix_ = asAij(matrix);
    MatInfo info{};
    call(MatGetInfo(matrix_, MAT_LOCAL, &info));
    entries_ = static_cast<std::size_t>(info.nz_used);
    exact_ = isExactlyHermitian(layout, matrix_);
    if (exact_) return;
    columns_ = ColumnReader::of(matrix_);
    if (!columns_) call(MatHermitianTranspose(matrix_, MAT_INITIAL_MATRIX, adjoint_.out()));
    for (int row = layout.mine().begin; row < layout.mine().end; ++row) {
      largest_.push_back(std::max(RowCursor(matrix_, row).largest(), RowCursor(adjoint_, row).largest()));
    }
    noise_ = assemblyNoise * typicalMagnitude(layout.comm(), largest_);
  }

  [[nodiscard]] Mat matrix() const { return matrix_; }
  [[nodiscard]] double asymmetry() const { return worstAsymmetry_; }
  [[nodiscard]] std::size_t entries() const { return entries_; }
  /// The same row of the adjoint.
  RowCursor mirrorOf(const RowCursor& cursor, int row) {
    if (exact_) return {cursor, cursor.values()};
    return columns_ ? RowCursor(cursor, columns_->column(row)) : RowCursor(adjoint_, row);
  }

  Scalar hermitianPart(int localRow, int row, int column, Scalar entry, Scalar mirror) {
    if (entry != 0.0 && row != column) entriesInTriangle_[column > row ? 1 : 0] = 1;
    if (entry == mirror && std::isfinite(magnitude(entry))) return entry;
    if (!std::isfinite(magnitude(entry)) && notFinite_.empty()) {
      notFinite_ =
          format("%s(%d,%d) is NaN or infinite. Every entry must be finite; check the assembly of %s", name_,
                 row, column, name_);
    }
    const double difference = (magnitude(entry - mirror) - noise_) / largest_[localRow];
    worstAsymmetry_ = std::max(worstAsymmetry_, difference);
    if (difference > singleAsymmetry) {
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
  OwnedMat matrix_, adjoint_;
  std::optional<ColumnReader> columns_;
  std::size_t entries_ = 0;
  bool exact_ = false;
  std::vector<double> largest_;
  double noise_ = 0, worstAsymmetry_ = 0;
  std::array<double, 2> entriesInTriangle_{};
  std::string notFinite_, asymmetry_;
};

/// Explicit zeros off the diagonal are left out, so that they cause no fill.
void appendRow(Rows& rows, int localRow, int row, Source& a, Source& b) {
  RowCursor inA(a.matrix(), row), mirrorA = a.mirrorOf(inA, row), inB(b.matrix(), row),
                                  mirrorB = b.mirrorOf(inB, row);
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
    rows.a.append(aEntry, isComplex<Scalar>);
    if (b.matrix() != nullptr) rows.b.append(bEntry, isComplex<Scalar>);
  }
  rows.pattern.start.push_back(rows.pattern.column.size());
}

/// Some codes give fixed unknowns the least positive mass, whose quotients overflow. Such rows have no other
/// mass.
void dropVanishingMass(Comm comm, int first, Rows& rows) {
  double largest = 0;
  for (const double mass : rows.bDiagonal) largest = std::max(largest, std::abs(mass));
  const double least = vanishingMass * comm.reduced(largest, MPI_MAX);
  for (int i = 0; i < sizeOf(rows.bDiagonal); ++i) {
    if (std::abs(rows.bDiagonal[i]) >= least) continue;
    bool coupled = false;
    rows.forRow(i, [&](std::size_t e, int column) {
      coupled = coupled || (column != first + i && rows.b[e] != 0.0);
    });
    if (!coupled) rows.bDiagonal[i] = rows.b.re[rows.diagonalOf(i, first)] = 0;
  }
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
    const std::size_t most = sourceA.entries() + sourceB.entries() + layout.localRows();
    reserveLarge(rows.pattern.column, most);
    reserveLarge(rows.a.re, most);
    if (b != nullptr) reserveLarge(rows.b.re, most);
    for (int i = 0; i < layout.localRows(); ++i)
      appendRow(rows, i, layout.mine().begin + i, sourceA, sourceB);
  });
  sourceA.refuseFaults(comm);
  sourceB.refuseFaults(comm);
  rows.asymmetry = comm.reduced(std::max(sourceA.asymmetry(), sourceB.asymmetry()), MPI_MAX);
  dropVanishingMass(comm, layout.mine().begin, rows);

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
