// Reads the user's matrices into Rows, checking the entries on the way.
#include <array>

#include "pencil/aij_reader.h"
#include "pencil/conversion.h"
#include "pencil/promises.h"
#include "pencil/rows.h"
#include "pencil/statistics.h"
#include "petsc/events.h"
#include "petsc/methods.h"

namespace zolo {
namespace {

/// What cancellation in assembly leaves in a row that should be empty, over a typical off-diagonal entry.
constexpr double assemblyNoise = 64 * epsilon;

/// One of the user's matrices, and the first faults seen in its rows.
class Source : Pinned {
 public:
  Source(const Layout& layout, Mat given, const char* name)
      : name_(name), first_(layout.mine().begin), matrix_(given == nullptr ? OwnedMat() : asAij(given)) {
    if (given == nullptr) return;
    call(MatGetInfo(matrix_, MAT_LOCAL, &info_));
    checkByProduct(layout, given, matrix_, name);
    if (isExactlyHermitian(layout, matrix_)) return;
    call(MatHermitianTranspose(matrix_, MAT_INITIAL_MATRIX, adjoint_.out()));
    largest_.resize(layout.localRows());
    std::vector<double> couplings(largest_.size());  // off-diagonal only, to leave out penalties
    for (int i = 0; i < layout.localRows(); ++i) {
      const RowCursor row(matrix_, first_ + i);
      largest_[i] = std::max(row.largest(), RowCursor(adjoint_, first_ + i).largest());
      for (PetscInt k = 0; k < row.length(); ++k) {
        if (row.columns()[k] != first_ + i) couplings[i] = std::max(couplings[i], magnitude(row.values()[k]));
      }
    }
    noise_ = assemblyNoise * Magnitudes(layout.comm(), couplings).median();
  }

  [[nodiscard]] bool isExact() const { return !adjoint_; }
  [[nodiscard]] RowCursor row(int row) const { return {matrix_, row}; }
  /// On this rank.
  [[nodiscard]] std::size_t entries() const { return static_cast<std::size_t>(info_.nz_used); }
  /// The same row of the adjoint. A parallel matrix lends out one row at a time.
  [[nodiscard]] RowCursor mirrorOf(const RowCursor& own, int row) const {
    if (isExact()) return {own.length(), own.columns(), own.values()};
    return {adjoint_, row};
  }

  Scalar hermitianPart(int row, int column, Scalar entry, Scalar mirror) {
    if (entry != 0.0 && row != column) entriesInTriangle_[column > row ? 1 : 0] = 1;
    if (entry == mirror && std::isfinite(magnitude(entry))) return entry;
    if (!std::isfinite(magnitude(entry)) && notFinite_.empty()) {
      notFinite_ =
          format("%s(%d,%d) is NaN or infinite. Every entry must be finite; check the assembly of %s", name_,
                 row, column, name_);
    }
    const double difference = (magnitude(entry - mirror) - noise_) / largest_[row - first_];
    worstAsymmetry_ = std::max(worstAsymmetry_, difference);
    if (difference > summedAsymmetry && asymmetry_.empty()) {
      asymmetry_ = format("%s is not Hermitian (symmetric): entries (%d,%d) and (%d,%d) differ by %.3g",
                          name_, row, column, column, row, magnitude(entry - mirror));
    }
    return (entry + mirror) / 2.0;
  }

  /// After all rows have been read. Refuses entries that are not finite, and returns the asymmetry.
  double finish(Comm comm) {
    comm.together([&] {
      if (!notFinite_.empty()) throw Error(PETSC_ERR_FP, notFinite_);
    });
    comm.reduce(entriesInTriangle_.data(), 2, MPI_SUM);
    return comm.reduced(worstAsymmetry_, MPI_MAX);
  }

  /// Names the first entries that differ by more than summedAsymmetry, if any do.
  void refuseAsymmetry(Comm comm, const char* cure) const {
    const bool lower = entriesInTriangle_[0] > 0, upper = entriesInTriangle_[1] > 0;
    comm.together([&] {
      if (asymmetry_.empty()) return;
      throw Error(PETSC_ERR_ARG_WRONG,
                  asymmetry_ + (lower != upper
                                    ? format(". Only its %s triangle is stored; store both, or use MATSBAIJ",
                                             lower ? "lower" : "upper")
                                    : cure));
    });
  }

 private:
  const char* name_;
  int first_;
  OwnedMat matrix_, adjoint_;  ///< the adjoint is null if the matrix is exactly Hermitian
  MatInfo info_{};
  std::vector<double> largest_;  ///< magnitude in each row
  double noise_ = 0;
  double worstAsymmetry_ = 0;
  std::array<double, 2> entriesInTriangle_{};
  std::string notFinite_, asymmetry_;
};

/// A walk along one row of a matrix's Hermitian part.
class HermitianCursor {
 public:
  HermitianCursor(Source& source, int row)
      : source_(source), row_(row), own_(source.row(row)), mirror_(source.mirrorOf(own_, row)) {}

  [[nodiscard]] int column() const { return std::min(own_.column(), mirror_.column()); }
  Scalar take(int column) {
    return source_.hermitianPart(row_, column, own_.take(column), mirror_.take(column));
  }

 private:
  Source& source_;
  int row_;
  RowCursor own_, mirror_;
};

/// Explicit zeros off the diagonal are left out, so that they cause no fill.
template <class Cursor>
void appendRow(Rows& rows, int row, Cursor inA, Cursor inB, bool hasB) {
  for (int diagonal = row;;) {
    const int column = std::min({inA.column(), inB.column(), diagonal});
    if (column == RowCursor::finished) break;
    const Scalar aEntry = inA.take(column), bEntry = inB.take(column);
    if (column == row) {
      diagonal = RowCursor::finished;
      rows.bDiagonal.push_back(hasB ? std::real(bEntry) : 1);
    } else if (bEntry != 0.0) {
      rows.mass = Mass::general;
    } else if (aEntry == 0.0) {
      continue;
    }
    rows.pattern.column.push_back(column);
    rows.a.append(aEntry, isComplex<Scalar>);
    if (hasB) rows.b.append(bEntry, isComplex<Scalar>);
  }
  rows.pattern.start.push_back(rows.pattern.column.size());
}

/// The Hermitian parts of both matrices on one pattern.
class Merged {
 public:
  Merged(const Layout& layout, Mat a, Mat b) : a_(layout, a, "A"), b_(layout, b, "B") {
    const bool hasB = b != nullptr;
    layout.comm().together([&] {
      const std::size_t entries = a_.entries() + b_.entries() + layout.localRows();
      reserveLarge(rows.pattern.column, entries);
      reserveLarge(rows.a.re, entries);
      if (hasB) reserveLarge(rows.b.re, entries);
      for (int row = layout.mine().begin; row < layout.mine().end; ++row) {
        if (a_.isExact() && b_.isExact()) {
          appendRow(rows, row, a_.row(row), b_.row(row), hasB);
        } else {
          appendRow(rows, row, HermitianCursor(a_, row), HermitianCursor(b_, row), hasB);
        }
      }
    });
    rows.asymmetry = a_.finish(layout.comm());
    rows.asymmetry = std::max(rows.asymmetry, b_.finish(layout.comm()));
  }

  [[noreturn]] void refuse(Comm comm, const char* cure) const {
    a_.refuseAsymmetry(comm, cure);
    b_.refuseAsymmetry(comm, cure);
    throw Error(PETSC_ERR_ARG_WRONG,
                format("A or B is not Hermitian (symmetric): mirror entries differ by %.1e of their row. "
                       "If that is rounding, declare the problem Hermitian with EPSSetProblemType(); "
                       "otherwise use a solver for non-Hermitian problems",
                       rows.asymmetry));
  }

  Rows rows;

 private:
  Source a_, b_;
};

Rows hermitianRows(const Layout& layout, Mat a, Mat b, bool declared) {
  const Comm comm = layout.comm();
  Merged given(layout, a, b);
  if (given.rows.asymmetry <= (declared ? summedAsymmetry : roundingAsymmetry)) return std::move(given.rows);
  if (const std::vector<int> fixed = diagonalRows(layout, a, b); comm.any(!fixed.empty())) {
    Rows rows =
        Merged(layout, withClearedColumns(layout, a, fixed), withClearedColumns(layout, b, fixed)).rows;
    rows.cleared = fixed;
    if (rows.asymmetry <= roundingAsymmetry && !declared) return rows;
    if (rows.asymmetry <= roundingAsymmetry)
      given.refuse(
          comm,
          ". Fixed rows are cleared, but not their columns. Use MatZeroRowsColumns(), or declare the "
          "problem non-Hermitian, as with -eps_gen_non_hermitian");
  }
  given.refuse(comm, ". Symmetrize it, or use a solver for non-Hermitian problems");
}

/// Some codes give fixed unknowns the least positive mass. Such rows have no other mass.
void dropVanishingMass(Comm comm, int first, Rows& rows) {
  bool dropped = false, left = false;
  for (int i = 0; i < sizeOf(rows.bDiagonal); ++i) {
    const double mass = std::abs(rows.bDiagonal[i]);
    bool stays = mass > 0 && std::abs(rows.a.re[rows.diagonalOf(i, first)]) / mass <= largestEigenvalue;
    if (mass > 0 && !stays) {
      rows.forRow(
          i, [&](std::size_t e, int column) { stays = stays || (column != first + i && rows.b[e] != 0.0); });
      if (!stays) rows.bDiagonal[i] = rows.b.re[rows.diagonalOf(i, first)] = 0;
      dropped = true;
    }
    left = left || stays;
  }
  if (comm.any(dropped) && !comm.any(left))
    throw Error(PETSC_ERR_FP, format("The eigenvalues exceed %g. Scale A and B", largestEigenvalue));
}

bool anyDiffers(const std::vector<double>& values, double from) {
  return std::any_of(values.begin(), values.end(), [&](double value) { return value != from; });
}

}  // namespace

Rows importRows(const Layout& layout, Mat a, Mat b, bool hermitian) {
  const Timed timed(Phase::check);
  const Comm comm = layout.comm();
  // A and B are walked side by side, and a parallel matrix lends out one row at a time.
  OwnedMat copyOfA;
  if (b == a && hasType(a, MATMPIAIJ)) call(MatDuplicate(a, MAT_COPY_VALUES, copyOfA.out()));
  Rows rows = hermitianRows(layout, a, copyOfA ? copyOfA.get() : b, hermitian);
  if (b != nullptr) dropVanishingMass(comm, layout.mine().begin, rows);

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
