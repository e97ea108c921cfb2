// Sparse matrix times block. Reading each entry once for eight columns is several times faster than
// PETSc's MatMatMult, and works on complex blocks in a real build.
#pragma once

#include <map>
#include <vector>

#include "pencil/rows.h"

namespace zolo {

/// The number of columns multiplied in one pass over the entries. As doubles, they fill a cache line.
inline constexpr int productPanel = 8;

/// While this object lives, the products that this thread starts are summed in twice the precision. On a soft
/// mode the terms of a stiff row cancel, and their rounding would otherwise stay in every residual.
class CompensatedSums : Pinned {
 public:
  CompensatedSums();
  ~CompensatedSums();

  [[nodiscard]] static bool areOn();
};

class SparseProduct : Pinned {
 public:
  /// The pattern must outlive this object.
  SparseProduct(const Layout& layout, const supernodal::Pattern& pattern);
  ~SparseProduct();

  /// y = M x for the matrix with these values, which must be real for a real T.
  template <class T>
  void multiply(const Values& values, View<T> x, View<T> y);
  /// y = |M| x, with the magnitudes of the entries.
  void multiplyMagnitudes(const Values& values, View<double> x, View<double> y);

  /// y = sum_k coefficients[k] T_k(F M - offset) x, with Chebyshev's T_k and the diagonal F of `factors`.
  void applySeries(const Values& values, const std::vector<double>& factors, double offset,
                   const std::vector<double>& coefficients, Block x, Block y);

  /// A value for each local row, followed by those of the other ranks' rows that the pattern refers to.
  [[nodiscard]] std::vector<double> withGhosts(std::vector<double> local) const;
  /// Where withGhosts puts the column of each entry.
  [[nodiscard]] const std::vector<int>& localColumns() const {
    return forest_ ? renumbered_ : pattern_.column;
  }
  [[nodiscard]] int ghosts() const { return ghosts_; }
  /// Fills the ghost rows of a panel, which follow its own rows. A row is as long as some doubles.
  void fetchGhosts(void* values, std::size_t rowBytes) const;

 private:
  template <class T, bool Magnitudes>
  void multiplyByPanels(const Values& values, View<T> x, View<T> y);
  template <int Width, class T, class Kernel>
  void run(Kernel kernel, const Values& values, View<T> x, View<T> y);
  /// For a pattern without a gap, whose values are then a dense matrix. It reads no indices.
  static void multiplyFull(const Values& values, View<double> x, View<double> y);

  const supernodal::Pattern& pattern_;
  int ghosts_ = 0;
  std::vector<int> renumbered_;
  OwnedSF forest_;
  mutable std::map<std::size_t, MPI_Datatype> rowTypes_;  ///< by their bytes
  Buffer<double> panel_;
};

}  // namespace zolo
