// The matrices of the benchmarks, on PETSC_COMM_WORLD.
#pragma once

#include <array>

#include "petsc/shell.h"

namespace zolo::bench {

struct Matrices {
  OwnedMat a, b = {};
};

using Grid = std::array<int, 3>;

/// The paper's -Laplacian/2 plus three Gaussian wells, on n^3 points. Their depths, which lie in (0,1], are
/// multiplied by `depthFactor`, and then raised by `change`.
Matrices hamiltonian(int n, double change = 0, double depthFactor = 1);
/// Finite differences, with `flux` radians of magnetic phase through each cell.
Matrices laplacian(Grid grid, double flux = 0);
/// Multilinear finite elements.
Matrices elements(Grid grid);
/// Sites whose energies are `halfGap` or a little more, with the signs of a chessboard. No eigenvalue lies
/// nearer to 0.
Matrices insulator(Grid grid, double halfGap);
/// The Ising chain of so many spins in a transverse field, with 2^spins rows.
Matrices spinChain(int spins);
/// A chain of orbitals whose couplings and overlaps fill a wide band, as in quantum chemistry.
Matrices banded(int size, int halfWidth);
/// The same with smooth couplings, whose eigenvalues pile up at 0.
Matrices piledUp(int size, int halfWidth);
/// An extended Hueckel model: one Gaussian on each site of a periodic lattice with two kinds of atoms.
Matrices orbitals(Grid grid);
/// The adjacency matrix of a graph whose degrees follow a power law.
Matrices hubs(int size);
/// The same standard problem, known only by its products.
Matrices asShell(Matrices matrices);

}  // namespace zolo::bench
