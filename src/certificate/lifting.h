// A count at an end of the spectrum, without a factorization. If side A - point B is definite once the known
// pairs before the point are lifted, no other eigenvalue lies there.
#pragma once

#include "spectrum/conjugate_gradients.h"
#include "st/approximate.h"

namespace zolo {

/// `vectors` are B-orthonormal Ritz vectors with the ascending `values` of side A. The first `known` are
/// lifted. The others only speed up the test, however rough they are.
struct LiftedPencil {
  const Pencil& pencil;
  double side, point;
  Block vectors;
  const std::vector<double>& values;
  int known;
};

/// It gives up after about so many seconds of the preconditioner's forecast. A polynomial takes the place of
/// one that is not known to be definite.
Curvature testLifted(const LiftedPencil& lifted, Approximate& inverse, double mostSeconds);

}  // namespace zolo
