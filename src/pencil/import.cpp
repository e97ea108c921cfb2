// Reads the user's matrices into Rows, checking the entries on the way.
#include <array>

#include "pencil/aij_reader.h"
#include "pencil/cleared_rows.h"
#include "pencil/conversion.h"
#include "pencil/product_check.h"
#include "pencil/promises.h"
#include "pencil/rows.h"
#include "pencil/statistics.h"
#include "petsc/events.h"
#include "petsc/methods.h"

namespace zolo {
namespace {

/// What cancellation in assembly leaves in a row that should be empty, over a typical off-diagonal entry.
constexpr double assemblyNoise = 64 * epsilon;

/// One of the user's matrices, with its adjoint unless it is exactly Hermitian.
struct Source : Pinned {
  Source(const Layout& whole, Mat given, const char* called)
      : layout(whole), name(called), matrix(given == nullptr ? OwnedMat() : asAij(given)), rows(matrix) {
    if (given == nullptr) return;
    checkByProduct(layout, given, rows, name);
    if (isExactlyHermitian(layout, rows)) return;
    call(MatHermitianTranspose(matrix, MAT_INITIAL_MATRIX, adjoint.out()));
    largest.resize(layout.localRows());
    std::vector<double> couplings(largest.size());  // off-diagonal only, to leave out penalties
    const int first = layout.mine().begin;
    for (int i = 0; i < layout.localRows(); ++i) {
      const RowCursor row = rows.row(first + i);
      largest[i] = std::max(row.largest(), RowCursor(adjoint, first + i).largest());
      for (PetscInt k = 0; k < row.length(); ++k) {
        if (row.columns()[k] != first + i) couplings[i] = std::max(couplings[i], magnitude(row.values()[k]));
      }
    }
    noise = assemblyNoise * Magnitudes(layout.comm(), couplings).median();
  }

  /// The mean length of a row, to share work among threads; 0 if only the calling thread may read rows.
  [[nodiscard]] double widthForThreads() const {
    if (!matrix) return 1;
    return rows.inPlace() && !adjoint ? static_cast<double>(rows.entries()) / std::max(layout.localRows(), 1)
                                      : 0;
  }

  const Layout& layout;
  const char* name;
  OwnedMat matrix, adjoint;
  RowReader rows;
  std::vector<double> largest;  ///< magnitude in each row
  double noise = 0;
};

/// Reads consecutive rows of a source, and records the first faults seen in them.
class Reading {
 public:
  explicit Reading(const Source& source) : source_(source), first_(source.layout.mine().begin) {}

  [[nodiscard]] const RowReader& rows() const { return source_.rows; }
  /// The same row of the adjoint. A parallel matrix lends out one row at a time.
  RowCursor mirrorOf(const RowCursor& own, int row) {
    if (source_.adjoint) return {source_.adjoint, row};
    return {own.length(), own.columns(), own.values()};
  }

  /// Merges in the faults found in later rows.
  void append(const Reading& later) {
    worstAsymmetry_ = std::max(worstAsymmetry_, later.worstAsymmetry_);
    for (int k = 0; k < 2; ++k) entriesInTriangle_[k] += later.entriesInTriangle_[k];
    if (notFinite_.empty()) notFinite_ = later.notFinite_;
    if (asymmetry_.empty()) asymmetry_ = later.asymmetry_;
  }

  Scalar hermitianPart(int row, int column, Scalar entry, Scalar mirror) {
    if (entry != 0.0 && row != column) entriesInTriangle_[column > row ? 1 : 0] = 1;
    if (entry == mirror && std::isfinite(magnitude(entry))) return entry;
    if (!std::isfinite(magnitude(entry)) && notFinite_.empty()) {
      notFinite_ =
          format("%s(%d,%d) is NaN or infinite. Every entry must be finite; check the assembly of %s",
                 source_.name, row, column, source_.name);
    }
    const double difference = (magnitude(entry - mirror) - source_.noise) / source_.largest[row - first_];
    worstAsymmetry_ = std::max(worstAsymmetry_, difference);
    if (difference > singleAsymmetry && asymmetry_.empty()) {
      asymmetry_ = format("%s is not Hermitian (symmetric): entries (%d,%d) and (%d,%d) differ by %.3g",
                          source_.name, row, column, column, row, magnitude(entry - mirror));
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

  /// Names the first entries that differ by more than singleAsymmetry, if any do.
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
  const Source& source_;
  int first_;
  double worstAsymmetry_ = 0;
  std::array<double, 2> entriesInTriangle_{};
  std::string notFinite_, asymmetry_;
};

/// A walk along one row of a matrix's Hermitian part.
class HermitianCursor {
 public:
  HermitianCursor(Reading& source, int row)
      : source_(source), row_(row), own_(source.rows().row(row)), mirror_(source.mirrorOf(own_, row)) {}

  [[nodiscard]] int column() const { return std::min(own_.column(), mirror_.column()); }
  Scalar take(int column) {
    return source_.hermitianPart(row_, column, own_.take(column), mirror_.take(column));
  }

 private:
  Reading& source_;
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

struct Piece {
  Piece(const Source& ofA, const Source& ofB) : a(ofA), b(ofB) {}

  Reading a, b;
  Rows rows;
};

std::unique_ptr<Piece> mergeRows(Range range, const Source& a, const Source& b) {
  const bool hasB = b.matrix != nullptr;
  const auto entriesOf = [&](const Source& source) {
    return source.rows.entries() * range.size() / std::max(source.layout.localRows(), 1);
  };
  auto piece = std::make_unique<Piece>(a, b);
  Rows& rows = piece->rows;
  const auto expect = [&](auto& items) {
    reserveTouched(items, entriesOf(a) + entriesOf(b) + range.size(), entriesOf(a));
  };
  expect(rows.pattern.column);
  expect(rows.a.re);
  if (hasB) expect(rows.b.re);
  for (int row = range.begin; row < range.end; ++row) {
    if (!a.adjoint && !b.adjoint) {
      appendRow(rows, row, a.rows.row(row), b.rows.row(row), hasB);
    } else {
      appendRow(rows, row, HermitianCursor(piece->a, row), HermitianCursor(piece->b, row), hasB);
    }
  }
  // Explicit zeros can make up most of a matrix.
  const auto trim = [](auto& items) {
    discardPages(items.data() + items.size(), (items.capacity() - items.size()) * sizeof(items[0]));
  };
  trim(rows.pattern.column);
  trim(rows.a.re);
  trim(rows.b.re);
  return piece;
}

/// The Hermitian parts of both matrices on one pattern.
class Merged {
 public:
  Merged(const Layout& layout, Mat a, Mat b)
      : a_(layout, a, "A"), b_(layout, b, "B"), faultsOfA_(a_), faultsOfB_(b_) {
    layout.comm().together([&] {
      const int n = layout.localRows(),
                shares = threadsFor(b_.widthForThreads() > 0 ? n * a_.widthForThreads() : 0);
      std::vector<std::unique_ptr<Piece>> pieces(shares);
      onThreads(shares, [&, first = layout.mine().begin](int k) {
        pieces[k] =
            mergeRows({first + firstRowOf(k, shares, n), first + firstRowOf(k + 1, shares, n)}, a_, b_);
      });
      std::vector<Rows> parts;
      for (const std::unique_ptr<Piece>& piece : pieces) {
        faultsOfA_.append(piece->a);
        faultsOfB_.append(piece->b);
        parts.push_back(std::move(piece->rows));
      }
      rows = joined(std::move(parts));
    });
    rows.asymmetry = faultsOfA_.finish(layout.comm());
    rows.asymmetry = std::max(rows.asymmetry, faultsOfB_.finish(layout.comm()));
  }

  [[noreturn]] void refuse(Comm comm, const char* cure) const {
    faultsOfA_.refuseAsymmetry(comm, cure);
    faultsOfB_.refuseAsymmetry(comm, cure);
    throw Error(PETSC_ERR_ARG_WRONG,
                format("A or B is not Hermitian (symmetric): mirror entries differ by %.1e of their row. "
                       "If that is rounding, declare the problem Hermitian with EPSSetProblemType(); "
                       "otherwise use a solver for non-Hermitian problems",
                       rows.asymmetry));
  }

  Rows rows;

 private:
  Source a_, b_;
  Reading faultsOfA_, faultsOfB_;
};

Rows hermitianRows(const Layout& layout, Mat a, Mat b, bool declared) {
  const Comm comm = layout.comm();
  Merged given(layout, a, b);
  if (given.rows.asymmetry <= (declared ? singleAsymmetry : roundingAsymmetry)) return std::move(given.rows);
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
