// The solver's own copy of the entries of A and B: this rank's rows, on one symmetric pattern.
#pragma once

#include <functional>
#include <vector>

#include "petsc/layout.h"
#include "supernodal/ordering.h"

namespace zolo {

/// One value for each entry of the pattern; `im` is empty for a real matrix.
struct Values {
  std::vector<double> re, im;

  void append(Complex value, bool complex) {
    re.push_back(value.real());
    if (complex) im.push_back(value.imag());
  }
  [[nodiscard]] Complex operator[](std::size_t e) const { return {re[e], im.empty() ? 0 : im[e]}; }
};

enum class Mass { identity, diagonal, general };

/// Flags are the same on all ranks.
struct Rows {
  supernodal::Pattern pattern;  ///< with global column numbers
  Values a;
  Values b;  ///< empty unless the mass is general
  std::vector<double> bDiagonal;
  Mass mass = Mass::identity;
  bool complex = false;           ///< whether a, and a general b, have imaginary parts
  double asymmetry = 0;           ///< removed by the import, relative to a row's largest entry
  std::vector<int> cleared = {};  ///< local rows whose columns the import has cleared; see diagonalRows

  /// Calls visit(entry, column) along local row i.
  template <class Visit>
  void forRow(int i, Visit visit) const {
    for (std::size_t e = pattern.start[i]; e < pattern.start[i + 1]; ++e) visit(e, pattern.column[e]);
  }

  /// The entry on the diagonal of local row i, where local rows begin at `first`.
  [[nodiscard]] std::size_t diagonalOf(int i, int first) const {
    const int* columns = pattern.column.data();
    return std::lower_bound(columns + pattern.start[i], columns + pattern.start[i + 1], first + i) - columns;
  }

  [[nodiscard]] Complex massEntry(int i, std::size_t e, bool onDiagonal) const {
    return mass == Mass::general ? b[e] : onDiagonal ? bDiagonal[i] : 0;
  }
};

/// Copies the Hermitian parts of A and B (null for the identity), whatever their storage. Refuses entries
/// that are not finite, and asymmetry beyond rounding. A problem declared `hermitian` may have the asymmetry
/// of single precision. Any other may have fixed rows whose columns were not cleared.
Rows importRows(const Layout& layout, Mat a, Mat b, bool hermitian);

/// In a sequence of pencils, an entry may pass through zero. If the rows lack only a few entries of the
/// earlier pattern, those are added as zeros, so that the earlier ordering and factor can be reused.
void keepPattern(Comm comm, const supernodal::Pattern& earlier, Rows& rows);

/// A and B become F A F and F B F. `factors` and `columns` are as in SparseProduct::withGhosts.
void scaleBothSides(Rows& rows, const std::vector<double>& factors, const std::vector<int>& columns);

/// The pencil (0,B) on the pattern of a general B, for rows that begin at the first.
Rows massAlone(const Rows& rows);
/// The pencil (m[0] A + m[1] B, m[2] A + m[3] B), for local rows that begin at `first`.
Rows combineRows(const Rows& rows, int first, const std::array<double, 4>& m);

supernodal::Pattern spreadPattern(const supernodal::Pattern& pattern, const Redistribution& redistribution);
/// Calls `use` on all ranks. The first rank gets the whole pattern, and the others an empty one.
void withWholePattern(const Layout& layout, const supernodal::Pattern& pattern,
                      const std::function<void(const supernodal::Pattern&)>& use);
Rows spreadRows(const Rows& rows, const Redistribution& redistribution);

}  // namespace zolo
