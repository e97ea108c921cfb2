// A singular pencil becomes regular when one unknown for each common null vector is fixed at zero. Every
// eigenvector has a twin that vanishes there, so the finite eigenvalues stay.
#pragma once

#include "form/problem.h"

namespace zolo {

/// A basis of the part of the candidates' span that both A and B annihilate.
Dense commonNullSpace(const Pencil& pencil, Block candidates);

/// Local rows on which the null vectors are independent. The columns of `twins` become their twins.
std::vector<int> pivotRows(const Pencil& pencil, Block nullSpace, Block twins);

/// Those local rows and their columns are left with a stiffness on the diagonal, and no mass.
std::shared_ptr<const Pencil> withFixedUnknowns(const Pencil& pencil, const std::vector<int>& rows);

/// The local rows that are empty in both matrices.
std::vector<int> unusedUnknowns(const Pencil& pencil);

/// The pivot rows of all other vectors that A and B annihilate to within nullProbe, found by factorizations.
std::vector<int> dependentUnknowns(Problem& problem, const Options& options, Block twins);

}  // namespace zolo
