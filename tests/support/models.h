// Test matrices, held whole on every rank, and their spectra.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "petsc/handle.h"
#include "petsc/shell.h"

namespace zolo::test {

struct Sparse {
  int size = 0;
  std::map<std::pair<int, int>, Complex> entries = {};

  void add(int i, int j, Complex value) { entries[{i, j}] += value; }
  /// Also adds the conjugate across the diagonal.
  void couple(int i, int j, Complex value);
  [[nodiscard]] Matrix<Complex> dense() const;
};

Sparse diagonal(const std::vector<double>& values);
Sparse identity(int size, double value = 1);
Sparse operator*(double factor, Sparse matrix);
Sparse operator+(Sparse sum, const Sparse& other);
Sparse kronecker(const Sparse& x, const Sparse& y);
Sparse blockDiagonal(Sparse first, const Sparse& second);
/// D M D
Sparse inUnits(Sparse matrix, const std::vector<double>& units);

enum class Ends { fixed, free };

struct Model {
  Sparse a;
  std::optional<Sparse> b = std::nullopt;
};

/// Finite differences on an nx by ny grid.
Model laplacian(int nx, int ny, Ends ends = Ends::fixed);
/// Bilinear elements.
Model elements(int nx, int ny, Ends ends = Ends::fixed);
/// Of laplacian() or elements(), in closed form and ascending.
std::vector<double> boxSpectrum(int nx, int ny, bool withElements, Ends ends = Ends::fixed);
/// A unit beam of cubic elements, free or clamped at its start. With a power of two for `count`, its
/// stiffness is exact.
Model beam(int count, bool clamped);
/// The lowest of the continuous beam, rigid-body modes included.
std::vector<double> beamSpectrum(bool clamped, int count);
/// Gives the unknowns complex phases in a complex build, which keeps the spectrum.
Model withPhases(Model model);

/// By dense LAPACK; B must be definite.
std::vector<double> denseSpectrum(const Model& model);
/// Those in [a,b], to within 1e-13 of the largest.
std::vector<double> within(std::vector<double> spectrum, double a, double b);

/// On PETSC_COMM_WORLD.
OwnedMat assemble(const Sparse& matrix, MatType type = MATAIJ, int blockSize = 1);

/// The whole of some distributed vectors, on every rank.
Matrix<Complex> gatherRows(const Layout& layout, Block local);

}  // namespace zolo::test
