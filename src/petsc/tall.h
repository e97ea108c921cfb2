// Dense algebra on blocks of distributed vectors.
#pragma once

#include <vector>

#include "petsc/comm.h"

namespace zolo {

/// On this rank.
bool hasImaginaryPart(Block x);

/// x^H y
Dense innerProducts(Comm comm, Block x, Block y);

/// y = keep y + factor x coefficients, where keep is 0 or 1.
void combine(double factor, Block x, Block coefficients, double keep, Block y);

/// x -= q q^H bx. That projects out a B-orthonormal q, if bx is B x. Returns q^H bx.
Dense projectOut(Comm comm, Block q, Block bx, Block x);

/// Replaces the leading columns of x by x coefficients, and returns them.
Block transform(Block x, Block coefficients);

/// hermitianEigen of a matrix that all ranks hold, with bitwise the same result on each.
std::vector<double> sharedEigen(Comm comm, Dense& matrix);

}  // namespace zolo
