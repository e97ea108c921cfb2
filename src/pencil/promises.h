// The numbers that define what an answer promises. docs/guarantees.md states them for users.
#pragma once

#include "dense/matrix.h"

namespace zolo {

/// An eigenvalue's rounding is this multiple of x^H D x, for its B-normalized vector x and the row weights D
/// of A - lambda B. It exceeds the errors of a verified count, and of a few dozen operations of assembly.
inline constexpr double roundingUnit = 128 * epsilon;
/// That bound is generous, so an interval's end allows it only up to this fraction of the end or the width.
inline constexpr double invisibleRounding = 1e-10;
/// An end always allows this multiple of x^H D x for the entries' last digits. They move a rigid-body mode by
/// up to 0.15 epsilon as assembled, or 1 epsilon when printed with 16 digits. Computing its value adds 0.5.
inline constexpr double sharpRounding = 2 * epsilon;
/// The entries must determine the wanted values to this relative accuracy. No rounding moves an end by more.
inline constexpr double mostRounding = 1e-3;
/// An end also allows for a dense solver's error, relative to the largest eigenvalue, but only up to these
/// fractions of the end and of the width.
inline constexpr double denseRounding = 32 * epsilon, mostOfEnd = 1e-8, mostOfWidth = 1e-4;

/// A backward error that passes whatever the tolerance: about twice what Rayleigh-Ritz leaves.
inline constexpr double roundingLevel = 24 * epsilon;
/// The same level for the residual scaled by row weights, where a few stiff rows cannot hide the others.
inline constexpr double weightedRoundingLevel = 32 * epsilon;
/// Once refinement has failed, the rounding level is raised by this factor, and by its square in row weights.
inline constexpr double lenientFactor = 16;
/// The bound on inner products of eigenvectors, whatever the tolerance. The solve aims at a tenth of it.
inline constexpr double promisedOverlap = 1e-9, loosestOverlap = promisedOverlap / 10;

/// The error allowed in a deflation space's eigenvalues, relative to the largest. Vectors from a solve at the
/// default tolerance are within it, and move the other eigenvalues by its square.
inline constexpr double deflationError = 1e-6;

/// The growth of pivots, over the row weights, up to which a supernodal count is used. Whatever else holds,
/// it is then exact for a matrix that differs by about 1e-7, or 1e-2 in single precision.
inline constexpr double mostGrowth = 1e9, mostGrowthInSingle = 1e5;

/// Asymmetry that is taken for rounding in assembly, relative to the largest entry of the row.
inline constexpr double roundingAsymmetry = 1e-11;
/// The asymmetry left by a few operations in single precision, and by a sum of thousands of terms. If the
/// problem is declared Hermitian, the entries may have the second, as long as the eigenvalues move by no more
/// than the first.
inline constexpr double singleAsymmetry = 1e-6, summedAsymmetry = 1e-5;
/// B is definite if its eigenvalues exceed this part of its row weights, a few times the rounding of a count.
inline constexpr double definiteMass = 8 * epsilon;
/// Eigenvalues of B this small, after scaling its diagonal to 1, count as zero.
inline constexpr double negligibleMass = 1e-11;
/// Negative eigenvalues of B up to this size are put down to entries that were printed with eight digits.
inline constexpr double printedMass = 2e-7;

/// A row whose own A(i,i) / B(i,i) exceeds this has no mass: the horizon would overflow.
inline constexpr double largestEigenvalue = 1e260;

}  // namespace zolo
