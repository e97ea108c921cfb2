// The inner operator has the same value on either side of a slice's centre, so its Ritz vectors may be
// mixtures. The resolvent tells them apart in the coordinates of the basis, which saves Rayleigh-Ritz.
#pragma once

#include "filter/both_parts.h"

namespace zolo {

/// Turns the coordinates of converged Ritz vectors into those of the pencil's, by ascending eigenvalue.
/// False, with no change, if the resolvent is not known on the whole basis.
[[nodiscard]] bool separateMixtures(Comm comm, const BothParts& bothParts, Block coordinates);

}  // namespace zolo
