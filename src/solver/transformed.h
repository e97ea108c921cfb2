// A selection among the eigenvalues of the user's own function of the pencil, such as spectrum folding.
#pragma once

#include "solver/solver.h"

namespace zolo {

/// `transform` applies f(B^-1 A). Its Lanczos vectors are turned into eigenpairs of the pencil. The
/// certificate is that of the function.
Solution solveTransformed(const Statement& statement, const BlockOperator& transform,
                          const Selection& selection, const Settings& settings, BV vectors,
                          const Monitor& monitor);

}  // namespace zolo
