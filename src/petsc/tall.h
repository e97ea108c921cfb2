// Dense algebra on blocks of distributed vectors.
#pragma once

#include <vector>

#include "petsc/layout.h"

namespace zolo {

/// On this rank.
bool hasImaginaryPart(Block x);

Dense sideBySide(const Layout& layout, Block left, Block right);

/// The 2-norm of term(i) for i < count. It is scaled first if the squares leave the range of a double.
template <class Term>
double normOver(int count, Term term) {
  const double squares = sumOver(count, [&](int i) { return squared(term(i)); });
  if (std::isnormal(squares) && std::isnormal(squared(epsilon) * squares)) return std::sqrt(squares);
  const double size = sumOver(count, [&](int i) { return magnitude(term(i)); });
  if (!(size >= std::numeric_limits<double>::min())) return size;
  return size *
         std::sqrt(sumOver(count, [&, inverse = 1 / size](int i) { return squared(inverse * term(i)); }));
}

/// Turns the 2-norms of this rank's rows into those of all.
void joinNorms(Comm comm, std::vector<double>& norms);

std::vector<double> columnNorms(Comm comm, Block x);

/// The real parts of the diagonal of x^H y.
std::vector<double> columnDots(Comm comm, Block x, Block y);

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
