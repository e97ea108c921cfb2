// The pair (A,B) on one communicator: its entries, its scales and its products with blocks.
#pragma once

#include "pencil/product.h"
#include "pencil/scales.h"
#include "petsc/shell.h"

namespace zolo {

/// The matrix a A + b B + diag(diagonal); an empty diagonal is zero.
struct Combination {
  double a = 1;
  Complex b = 0;
  std::vector<double> diagonal = {};
};

class Pencil : Pinned {
 public:
  struct Reading {
    bool hermitian;         ///< the user declared the problem Hermitian
    bool equilibrated;      ///< rescale the unknowns; otherwise they keep the user's units
    const Pencil* earlier;  ///< the previous pencil of a sequence, whose pattern may be kept
    Mat inverse = nullptr;  ///< the program's own, of A - inverseShift B
    double inverseShift = 0;
    Mat preconditioner = nullptr;  ///< the program's own too
  };

  /// b is null for a standard problem.
  Pencil(Mat a, Mat b, Reading reading = {true, false, nullptr, nullptr, 0, nullptr});
  /// For rows that are already scaled to these units.
  Pencil(Layout layout, Rows rows, std::vector<double> units);
  Pencil(Layout layout, Rows rows, Scales scales);

  [[nodiscard]] const Layout& layout() const { return layout_; }
  [[nodiscard]] Comm comm() const { return layout_.comm(); }
  [[nodiscard]] int size() const { return layout_.total(); }
  /// The number of entries on all ranks together. A shell is assumed to have 7 in each row.
  [[nodiscard]] double entries() const { return entries_; }
  /// The rows that a product fetches from other ranks, summed over all ranks.
  [[nodiscard]] double ghosts() const { return ghosts_; }
  /// False if it was made from another pencil, which then takes as much memory beside it.
  [[nodiscard]] bool isImported() const { return imported_; }
  /// False if A or B is known only by its products. Then rows() holds only flags, and a B that is diagonal.
  [[nodiscard]] bool assembled() const { return !userA_; }
  /// Only a pencil that is not assembled keeps them.
  [[nodiscard]] Mat inverse() const { return inverse_; }
  [[nodiscard]] Mat preconditioner() const { return preconditioner_; }
  [[nodiscard]] std::optional<double> inverseShift() const { return inverseShift_; }
  [[nodiscard]] const Rows& rows() const { return rows_; }
  /// A's diagonal entry in local row i. The pencil must be assembled.
  [[nodiscard]] double diagonalOfA(int i) const {
    return rows_.a.re[rows_.diagonalOf(i, layout_.mine().begin)];
  }
  [[nodiscard]] const Scales& scales() const { return scales_; }

  template <class T>
  void applyA(View<T> x, View<T> y) const;
  template <class T>
  void applyB(View<T> x, View<T> y) const;
  /// B x in `storage`, or x itself for a standard problem.
  template <class T>
  View<T> weighted(View<T> x, Matrix<T>& storage) const;
  /// y = M x; a real T needs a real M.
  template <class T>
  void apply(const Combination& matrix, View<T> x, View<T> y) const;

  /// |A| x and |B| x, with the magnitudes of the entries of an assembled pencil.
  void applyMagnitudes(View<double> x, View<double> ax, View<double> bx) const;

  /// y = a Chebyshev series in (B^-1 A - centre) / half times x, for an assembled pencil with a diagonal B.
  void applySeries(const std::vector<double>& coefficients, double centre, double half, Block x,
                   Block y) const;

  [[nodiscard]] Mat shellA() const { return shellA_; }
  /// Null for the identity.
  [[nodiscard]] Mat shellB() const { return shellB_; }

  /// The pencil must be assembled.
  [[nodiscard]] const SparseProduct& product() const { return *product_; }

  /// Calls take(k, M(i,j)), or with M(j,i) when transposed, for each entry k of local row i.
  template <class T, class Take>
  void forRowValues(const Combination& matrix, int i, bool transposed, Take take) const {
    const std::size_t start = rows_.pattern.start[i];
    const T factor = narrowTo<T>(matrix.b);
    const bool general = rows_.mass == Mass::general;
    const int diagonal = layout_.mine().begin + i;
    rows_.forRow(i, [&](std::size_t e, int column) {
      T value = matrix.a * rows_.a.re[e];
      if (general) value += factor * rows_.b.re[e];
      if constexpr (isComplex<T>) {
        if (rows_.complex)
          value += Complex(0, transposed ? -1 : 1) *
                   (matrix.a * rows_.a.im[e] + (general ? factor * rows_.b.im[e] : 0));
      }
      if (column == diagonal && !general) value += factor * rows_.bDiagonal[i];
      if (column == diagonal && !matrix.diagonal.empty()) value += matrix.diagonal[i];
      take(static_cast<int>(e - start), value);
    });
  }
  template <class T>
  void rowValues(const Combination& matrix, int i, bool transposed, T* values) const {
    forRowValues<T>(matrix, i, transposed, [&](int k, T value) { values[k] = value; });
  }
  /// The value of the combination at each entry of the pattern.
  [[nodiscard]] std::vector<Complex> values(const Combination& matrix) const;

 private:
  void finish();

  Layout layout_;
  OwnedMat userA_, userB_;  ///< kept only when their entries cannot be read
  OwnedMat inverse_, preconditioner_;
  std::optional<double> inverseShift_;
  Rows rows_;
  mutable std::optional<SparseProduct> product_;
  Scales scales_;
  double entries_ = 0, ghosts_ = 0;
  bool imported_ = false;
  OwnedMat shellA_, shellB_;
};

}  // namespace zolo
