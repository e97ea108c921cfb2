#include "problems.h"

#include <set>

#include "dense/random.h"

namespace zolo::bench {
namespace {

/// fillRow(row, add) calls add(column, value) in ascending order.
template <class FillRow>
OwnedMat assemble(int size, FillRow fillRow) {
  const Comm comm = PETSC_COMM_WORLD;
  const Range mine = shareOf(size, comm.rank(), comm.size());
  std::vector<PetscInt> starts{0}, columns;
  std::vector<Scalar> values;
  for (int row = mine.begin; row < mine.end; ++row) {
    fillRow(row, [&](int column, Complex value) {
      columns.push_back(column);
      values.push_back(narrowTo<Scalar>(value));
    });
    starts.push_back(static_cast<PetscInt>(columns.size()));
  }
  OwnedMat matrix = createAij(Layout(comm, mine.size()), starts, columns, values);
  call(MatSetOption(matrix, MAT_HERMITIAN, PETSC_TRUE));
  return matrix;
}

/// From 0 to 1, the same for the same seed.
double uniform(std::uint64_t seed) { return static_cast<double>(RandomColumns::mix(seed) >> 11) * 0x1p-53; }

Grid pointOf(int row, Grid grid) { return {row % grid[0], row / grid[0] % grid[1], row / grid[0] / grid[1]}; }

/// entry(point, offset) couples a grid point to a neighbour; zeros are not stored.
template <class Entry>
OwnedMat stencil(Grid grid, Entry entry) {
  return assemble(grid[0] * grid[1] * grid[2], [&](int row, auto add) {
    const Grid point = pointOf(row, grid);
    for (int k = 0; k < 27; ++k) {
      const Grid offset{k % 3 - 1, k / 3 % 3 - 1, k / 9 - 1};
      bool inside = true;
      for (int d = 0; d < 3; ++d) inside = inside && Range{0, grid[d]}.contains(point[d] + offset[d]);
      const Complex value = inside ? entry(point, offset) : Complex(0);
      if (value != 0.0) add(row + offset[0] + grid[0] * (offset[1] + grid[1] * offset[2]), value);
    }
  });
}

int hops(Grid offset) { return std::abs(offset[0]) + std::abs(offset[1]) + std::abs(offset[2]); }

}  // namespace

Matrices hamiltonian(int n, double change, double depthFactor) {
  // Each well's centre, then its depth.
  const std::array<std::array<double, 4>, 3> wells{
      {{0.27, 0.04, 0.02, 0.36}, {0.91, 0.61, 0.73, 0.19}, {0.44, 0.32, 0.55, 0.86}}};
  const double h = 1.0 / (n + 1);
  return {stencil({n, n, n}, [&](Grid point, Grid offset) {
    if (hops(offset) > 0) return hops(offset) == 1 ? -0.5 / (h * h) : 0;
    double value = 3 / (h * h);
    for (const auto& well : wells) {
      double distance = 0;
      for (int d = 0; d < 3; ++d) distance += squared(h * (point[d] + 1) - well[d]);
      value -= (depthFactor * well[3] + change) * std::exp(-distance / 0.08);
    }
    return value;
  })};
}

Matrices laplacian(Grid grid, double flux) {
  return {stencil(grid, [&](Grid point, Grid offset) -> Complex {
    if (hops(offset) == 0) return grid[2] > 1 ? 6 : 4;
    return hops(offset) == 1 ? -std::polar(1.0, flux * point[0] * offset[1]) : 0;
  })};
}

Matrices insulator(Grid grid, double halfGap) {
  return {stencil(grid, [&](Grid point, Grid offset) -> double {
    if (hops(offset) > 0) return hops(offset) == 1 ? -1 : 0;
    const std::uint64_t site = point[0] + grid[0] * (point[1] + grid[1] * point[2]);
    const double disorder = static_cast<double>(RandomColumns::mix(site) % 1024) / 4096;
    return (hops(point) % 2 == 0 ? 1 : -1) * halfGap * (1 + disorder);
  })};
}

Matrices elements(Grid grid) {
  const int dimensions = grid[2] > 1 ? 3 : 2;
  // The tensor product of one-dimensional masses, with a stiffness in direction `stiff`.
  const auto tensor = [&](Grid offset, int stiff) {
    double value = 1;
    for (int d = 0; d < dimensions; ++d)
      value *= d == stiff ? (offset[d] == 0 ? 2 : -1) : (offset[d] == 0 ? 4.0 : 1.0) / 6;
    return value;
  };
  return {stencil(grid,
                  [&](Grid /*point*/, Grid offset) {
                    return tensor(offset, 0) + tensor(offset, 1) + (dimensions == 3 ? tensor(offset, 2) : 0);
                  }),
          stencil(grid, [&](Grid /*point*/, Grid offset) { return tensor(offset, -1); })};
}

Matrices spinChain(int spins) {
  constexpr double field = 1.2;
  return {assemble(1 << spins, [&](int state, auto add) {
    const auto flip = [&](int spin, int from) {
      if ((state >> spin & 1) == from) add(state ^ 1 << spin, -field);
    };
    double energy = 0;
    for (int spin = 1; spin < spins; ++spin)
      energy -= (state >> spin & 1) == (state >> (spin - 1) & 1) ? 1 : -1;
    for (int spin = spins - 1; spin >= 0; --spin) flip(spin, 1);
    add(state, energy);
    for (int spin = 0; spin < spins; ++spin) flip(spin, 0);
  })};
}

Matrices orbitals(Grid grid) {
  constexpr int reach = 3;  // overlaps beyond are below 1e-4
  const int size = grid[0] * grid[1] * grid[2];
  const auto energy = [&](int site) {
    return (hops(pointOf(site, grid)) % 2 == 0 ? -1.2 : -0.6) + uniform(site) / 20;
  };
  const auto matrixOf = [&](auto entry) {
    return assemble(size, [&](int row, auto add) {
      for (int column = 0; column < size; ++column) {
        double squares = 0;
        for (int d = 0; d < 3; ++d)
          squares += squared(std::remainder(pointOf(row, grid)[d] - pointOf(column, grid)[d], grid[d]));
        if (squares <= reach * reach) add(column, entry(row, column) * std::exp(-squares));
      }
    });
  };
  return {matrixOf([&](int i, int j) { return (i == j ? 0.5 : 0.875) * (energy(i) + energy(j)); }),
          matrixOf([](int /*i*/, int /*j*/) { return 1.0; })};
}

Matrices hubs(int size) {
  constexpr int edgesPerNode = 4;
  std::vector<std::set<int>> neighbours(size);
  const auto node = [&](std::uint64_t seed) { return static_cast<int>(size * squared(uniform(seed))); };
  for (std::uint64_t edge = 0; edge < std::uint64_t{edgesPerNode} * size; ++edge) {
    const int i = node(2 * edge), j = node(2 * edge + 1);
    if (i == j) continue;
    neighbours[i].insert(j);
    neighbours[j].insert(i);
  }
  return {assemble(size, [&](int row, auto add) {
    for (const int column : neighbours[row]) add(column, 1);
  })};
}

Matrices asShell(Matrices matrices) {
  PetscErrorCode (*const product)(Mat, Vec, Vec) = [](Mat shell, Vec x, Vec y) {
    return guarded([&] {
      Mat entries = nullptr;
      call(MatShellGetContext(shell, &entries));
      call(MatMult(entries, x, y));
    });
  };
  const Layout layout = Layout::rowsOf(matrices.a);
  OwnedMat shell;
  call(MatCreateShell(layout.comm(), layout.localRows(), layout.localRows(), layout.total(), layout.total(),
                      matrices.a.get(), shell.out()));
  call(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<ShellOperation>(product)));
  call(PetscObjectCompose(asObject(shell.get()), "entries", asObject(matrices.a.get())));
  return {std::move(shell)};
}

namespace {

template <class Phase>
Matrices chain(int size, int halfWidth, Phase phase) {
  const auto band = [&](auto entry) {
    return assemble(size, [&](int row, auto add) {
      for (int column = std::max(0, row - halfWidth); column <= std::min(size - 1, row + halfWidth);
           ++column) {
        add(column, entry(row + column, std::abs(row - column)));
      }
    });
  };
  return {band([&](int sum, int distance) {
            return std::sin(phase(sum, distance)) * std::exp(-6.0 * distance / halfWidth);
          }),
          band([&](int /*sum*/, int distance) { return distance == 0 ? 1 : 0.2 / squared(1.0 + distance); })};
}

}  // namespace

Matrices banded(int size, int halfWidth) {
  return chain(size, halfWidth, [](int sum, int distance) { return 0.37 * sum * sum * (distance + 1); });
}

Matrices piledUp(int size, int halfWidth) {
  return chain(size, halfWidth, [](int sum, int distance) { return 0.37 * sum + distance * distance; });
}

}  // namespace zolo::bench
