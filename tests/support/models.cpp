#include "support/models.h"

#include "dense/lapack.h"

namespace zolo::test {
namespace {

Sparse tridiagonal(int n, double centre, double side, Ends ends) {
  Sparse matrix = identity(n, centre);
  for (int i = 1; i < n; ++i) matrix.couple(i, i - 1, side);
  for (const int end : {0, n - 1}) matrix.add(end, end, ends == Ends::free ? -centre / 2 : 0);
  return matrix;
}

Sparse stiffness(int n, Ends ends) { return tridiagonal(n, 2, -1, ends); }
Sparse mass(int n, Ends ends) { return tridiagonal(n, 4.0 / 6, 1.0 / 6, ends); }

std::vector<double> lineSpectrum(int n, bool withElements, Ends ends) {
  std::vector<double> values;
  for (int k = 0; k < n; ++k) {
    const double fraction = ends == Ends::fixed ? (k + 1.0) / (n + 1) : k / (withElements ? n - 1.0 : n);
    const double c = std::cos(PETSC_PI * fraction);
    values.push_back((2 - 2 * c) / (withElements ? (2 + c) / 3 : 1));
  }
  return values;
}

}  // namespace

void Sparse::couple(int i, int j, Complex value) {
  add(i, j, value);
  add(j, i, std::conj(value));
}

Matrix<Complex> Sparse::dense() const {
  auto result = Matrix<Complex>::zeros(size, size);
  for (const auto& [at, value] : entries) result(at.first, at.second) = value;
  return result;
}

Sparse diagonal(const std::vector<double>& values) {
  Sparse matrix{sizeOf(values)};
  for (int i = 0; i < matrix.size; ++i) {
    if (values[i] != 0) matrix.add(i, i, values[i]);
  }
  return matrix;
}

Sparse identity(int size, double value) { return diagonal(std::vector<double>(size, value)); }

Sparse operator*(double factor, Sparse matrix) {
  for (auto& entry : matrix.entries) entry.second *= factor;
  return matrix;
}

Sparse operator+(Sparse sum, const Sparse& other) {
  for (const auto& [at, value] : other.entries) sum.entries[at] += value;
  return sum;
}

Sparse kronecker(const Sparse& x, const Sparse& y) {
  Sparse result{x.size * y.size};
  for (const auto& [outer, u] : x.entries) {
    for (const auto& [inner, v] : y.entries)
      result.add(outer.first * y.size + inner.first, outer.second * y.size + inner.second, u * v);
  }
  return result;
}

Sparse blockDiagonal(Sparse first, const Sparse& second) {
  for (const auto& [at, value] : second.entries)
    first.add(first.size + at.first, first.size + at.second, value);
  first.size += second.size;
  return first;
}

Sparse inUnits(Sparse matrix, const std::vector<double>& units) {
  for (auto& [at, value] : matrix.entries) value *= units[at.first] * units[at.second];
  return matrix;
}

Model laplacian(int nx, int ny, Ends ends) {
  return {kronecker(stiffness(nx, ends), identity(ny)) + kronecker(identity(nx), stiffness(ny, ends))};
}

Model elements(int nx, int ny, Ends ends) {
  return {kronecker(stiffness(nx, ends), mass(ny, ends)) + kronecker(mass(nx, ends), stiffness(ny, ends)),
          kronecker(mass(nx, ends), mass(ny, ends))};
}

std::vector<double> boxSpectrum(int nx, int ny, bool withElements, Ends ends) {
  std::vector<double> values;
  for (const double x : lineSpectrum(nx, withElements, ends)) {
    for (const double y : lineSpectrum(ny, withElements, ends)) values.push_back(x + y);
  }
  std::sort(values.begin(), values.end());
  return values;
}

Model beam(int count, bool clamped) {
  using Element = std::array<std::array<double, 4>, 4>;
  const Element bending{{{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}}};
  const Element inertia{{{156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}}};
  const double h = 1.0 / count;
  const int fixed = clamped ? 2 : 0, n = 2 * count + 2 - fixed;
  Model model{{n}, Sparse{n}};
  for (int first = -fixed; first + 4 <= n; first += 2) {
    for (int i = std::max(-first, 0); i < 4; ++i) {
      for (int j = std::max(-first, 0); j < 4; ++j) {
        const double lengths = std::pow(h, i % 2 + j % 2);
        model.a.add(first + i, first + j, bending[i][j] * lengths / (h * h * h));
        model.b->add(first + i, first + j, inertia[i][j] * lengths * h / 420);
      }
    }
  }
  return model;
}

std::vector<double> beamSpectrum(bool clamped, int count) {
  std::vector<double> values(clamped ? 0 : 2, 0.0);
  const auto equation = [&](double x) { return std::cos(x) + (clamped ? 1 : -1) / std::cosh(x); };
  for (int k = clamped ? 0 : 1; sizeOf(values) < count; ++k) {
    double low = k * PETSC_PI, high = low + PETSC_PI;
    for (int step = 0; step < 60; ++step)
      (equation((low + high) / 2) * equation(low) > 0 ? low : high) = (low + high) / 2;
    values.push_back(std::pow(low, 4));
  }
  return values;
}

Model withPhases(Model model) {
  const auto rotate = [](Sparse& matrix) {
    for (auto& [at, value] : matrix.entries)
      value *= std::polar(1.0, std::sin(at.first) - std::sin(at.second));
  };
  if (isComplex<Scalar>) rotate(model.a);
  if (isComplex<Scalar> && model.b) rotate(*model.b);
  return model;
}

std::vector<double> denseSpectrum(const Model& model) {
  const Matrix<Complex> whitening = model.b.value_or(identity(model.a.size)).dense();
  const std::vector<double> masses = hermitianEigen<Complex>(whitening);
  for (int j = 0; j < whitening.cols; ++j) scale(whitening.columns(j, 1), 1 / std::sqrt(masses[j]));
  return hermitianEigen<Complex>(
      product<Complex>(Op::adjoint, whitening, product<Complex>(model.a.dense(), whitening)));
}

std::vector<double> within(std::vector<double> spectrum, double a, double b) {
  std::sort(spectrum.begin(), spectrum.end());
  const double slack = 1e-13 * std::max(-spectrum.front(), spectrum.back());
  return {std::lower_bound(spectrum.begin(), spectrum.end(), a - slack),
          std::upper_bound(spectrum.begin(), spectrum.end(), b + slack)};
}

OwnedMat assemble(const Sparse& matrix, MatType type, int blockSize) {
  const Comm comm = PETSC_COMM_WORLD;
  const Range blocks = shareOf(matrix.size / blockSize, comm.rank(), comm.size());
  const Range mine{blocks.begin * blockSize, blocks.end * blockSize};
  std::vector<PetscInt> starts(mine.size() + 1, 0), columns;
  std::vector<Scalar> values;
  for (const auto& [at, value] : matrix.entries) {
    if (!mine.contains(at.first)) continue;
    ++starts[at.first - mine.begin + 1];
    columns.push_back(at.second);
    values.push_back(narrowTo<Scalar>(value));
  }
  for (int i = 0; i < mine.size(); ++i) starts[i + 1] += starts[i];
  OwnedMat aij = createAij(Layout(comm, mine.size()), starts, columns, values, blockSize), converted;
  if (std::string(type) == MATAIJ) return aij;
  if (std::string(type) == MATSBAIJ)
    call(MatSetOption(aij, blockSize == 1 ? MAT_HERMITIAN : MAT_SYMMETRIC, PETSC_TRUE));
  call(MatConvert(aij, type, MAT_INITIAL_MATRIX, converted.out()));
  return converted;
}

Matrix<Complex> gatherRows(const Layout& layout, Block local) {
  auto whole = Matrix<Complex>::zeros(layout.total(), local.cols);
  copy(local, whole.rowRange(layout.mine().begin, local.rows));
  layout.comm().sum(whole);
  return whole;
}

}  // namespace zolo::test
