// At an end of the spectrum, A - x B is definite or nearly so, and a rough inverse serves in place of a
// factor. All values here are of side * A, with side = 1 at the lower end and -1 at the upper, so that the
// wanted come first.
#pragma once

#include <memory>
#include <optional>

#include "petsc/tall.h"
#include "plan/cost.h"

namespace zolo {

/// What a preconditioner may adapt to.
struct Focus {
  Block vectors;                      ///< B-orthonormal Ritz vectors
  const std::vector<double>& values;  ///< theirs, ascending
  double lastWanted;
  double gain;  ///< by which an application should lower the error at that value
};

class Preconditioner : Pinned {
 public:
  virtual ~Preconditioner() = default;

  /// False if it turns out not to be definite.
  virtual bool setUp() = 0;
  virtual void adapt(const Focus& /*focus*/) {}
  /// Column j of y is roughly (side A - values[j] B)^-1 times that of r, away from the Ritz vectors. y may be
  /// r.
  virtual void apply(Block r, const double* values, Block y) = 0;
  /// Whether that map is Hermitian and definite by construction, for one value. Only then can it serve a
  /// proof.
  [[nodiscard]] virtual bool isDefinite() const { return false; }

  /// Forecasts on a nominal core: of an application, and of lowering a pair's error by a factor of e, if
  /// known.
  [[nodiscard]] virtual double seconds(int columns) const = 0;
  [[nodiscard]] virtual std::optional<double> secondsPerFold(int /*columns*/) const { return std::nullopt; }
  /// Whether an application takes as long for one column as for a panel.
  [[nodiscard]] virtual bool takesPanels() const { return true; }
  /// Whether it leaves so little of an error that earlier search directions add nothing.
  [[nodiscard]] virtual bool isFilter() const { return false; }
};

/// Rows far stiffer than the wanted values, such as penalties. A polynomial that keeps them is a filter, and
/// leaves such pencils to a factor.
enum class StiffRows { kept, lowered };

/// Chebyshev's polynomial in the pencil. B must be definite.
std::unique_ptr<Preconditioner> createPolynomial(const Pencil& pencil, double side,
                                                 StiffRows stiffRows = StiffRows::lowered);

/// What the user's matrix tells a preconditioner beyond its entries.
struct Structure {
  PetscObject owner;     ///< lends its options prefix
  Mat matrix = nullptr;  ///< for its block size and near-null space, if the rows have kept their numbers
};

/// PETSc's PC for side A - shift B: GAMG, or what is chosen by the options under "eps_zolo_st_".
std::unique_ptr<Preconditioner> createPetscPreconditioner(const Pencil& pencil, double side, double shift,
                                                          Structure structure);
/// Applies Pencil::preconditioner().
std::unique_ptr<Preconditioner> createGivenPreconditioner(const Pencil& pencil);
/// Whether the options choose a PC.
bool namesPreconditioner(PetscObject owner);

/// Calls work(x), which turns real columns from r into those of y. With complex entries, x has two rows for
/// each unknown. Otherwise there is a call for the real parts, and one for any imaginary parts.
template <class Work>
void forRealColumns(const Pencil& pencil, Block r, Block y, Work work) {
#if defined(PETSC_USE_COMPLEX)
  if (pencil.rows().complex) {
    if (y.data != r.data) copy(r, y);
    return work(asReal(y));
  }
  const Layout& layout = pencil.layout();
  const int parts = layout.comm().any(hasImaginaryPart(r)) ? 2 : 1;
  const Matrix<double> both = layout.allocate<double>(parts * r.cols);
  forEntries(r, [&](int i, int j) {
    both(i, j) = r(i, j).real();
    if (parts == 2) both(i, r.cols + j) = r(i, j).imag();
  });
  for (int k = 0; k < parts; ++k) work(both.columns(k * r.cols, r.cols));
  forEntries(y, [&](int i, int j) { y(i, j) = {both(i, j), parts == 2 ? both(i, r.cols + j) : 0}; });
#else
  (void)pencil;
  if (y.data != r.data) copy(r, y);
  work(y);
#endif
}

/// Single precision has a narrow range, so each column is first divided by its length, with row i times
/// factors[i]. A column of zeros gets 1.
inline std::vector<double> scaledLengths(Comm comm, const std::vector<double>& factors, View<double> x) {
  std::vector<double> lengths(x.cols);
  forEachOnThreads(x.cols, 1.0 * x.rows * x.cols, [&](int j, int /*thread*/) {
    lengths[j] = normOver(x.rows, [&, column = x.column(j)](int i) { return factors[i] * column[i]; });
  });
  joinNorms(comm, lengths);
  for (double& length : lengths) length = length > 0 ? length : 1;
  return lengths;
}

}  // namespace zolo
