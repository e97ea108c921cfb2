// The numbers that define what an answer promises. docs/guarantees.md states them for users.
#pragma once

#include "dense/matrix.h"

namespace zolo {

/// An eigenvalue's rounding is this multiple of x^H D x, for its B-normalized vector x and the row weights D
/// of A - lambda B. It exceeds the errors of a verified count, and of a few dozen operations of assembly.
inline constexpr double roundingUnit = 128 * epsilon;
/// That is generous, and stands at an end only while it is this small a part of the end or of the width.
inline constexpr double invisibleRounding = 1e-10;
/// Beyond that, an end keeps what the last digits of the entries can move. They move a rigid-body mode by up
/// to 0.15 epsilon as assembled, and by up to 1 when printed with 16 digits. Its computed value adds 0.5.
inline constexpr double sharpRounding = 2 * epsilon;
/// Of the wanted values. The entries must fix them this well, and no rounding moves an end by more.
inline constexpr double mostRounding = 1e-3;
/// An end also takes in a dense solver's error, relative to the largest eigenvalue; but no part of the end or
/// of the width that would show.
inline constexpr double denseRounding = 32 * epsilon, mostOfEnd = 1e-8, mostOfWidth = 1e-4;

/// A backward error that passes whatever the tolerance: about twice what Rayleigh-Ritz leaves.
inline constexpr double roundingLevel = 24 * epsilon;
/// The same in row weights, which a few stiff rows do not flatter.
inline constexpr double weightedRoundingLevel = 32 * epsilon;
/// Once refinement has failed, this much more passes, and its square in row weights.
inline constexpr double lenientFactor = 16;
/// For the inner products of eigenvectors, whatever the tolerance. The solve aims at a tenth of the promise.
inline constexpr double promisedOverlap = 1e-9, loosestOverlap = promisedOverlap / 10;

/// Of the largest value in a deflation space. Vectors from a solve at the default tolerance are within it,
/// and move the other eigenvalues by its square.
inline constexpr double deflationError = 1e-6;

/// The growth of pivots, over the row weights, up to which a supernodal count is used. Whatever else holds,
/// it is then exact for a matrix that differs by about 1e-7, or 1e-2 in single precision.
inline constexpr double mostGrowth = 1e9, mostGrowthInSingle = 1e5;

/// Asymmetry that is taken for rounding in assembly, relative to the largest entry of the row.
inline constexpr double roundingAsymmetry = 1e-11;
/// The same for a few operations in single precision. It is accepted from a problem that is declared
/// Hermitian.
inline constexpr double singleAsymmetry = 1e-6;
/// B is definite if its eigenvalues exceed this part of its row weights, a few times the rounding of a count.
inline constexpr double definiteMass = 8 * epsilon;
/// Eigenvalues of B this small, after scaling its diagonal to 1, count as zero.
inline constexpr double negligibleMass = 1e-11;
/// Negative ones up to this size are put down to entries that were printed with eight digits.
inline constexpr double printedMass = 2e-7;

/// A row whose own A(i,i) / B(i,i) exceeds this has no mass: the horizon would overflow.
inline constexpr double largestEigenvalue = 1e260;

}  // namespace zolo
