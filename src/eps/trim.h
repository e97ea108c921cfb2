// Where an end was moved past more eigenvalues, tells which of the pairs were asked for.
#pragma once

#include "eps/subspace.h"
#include "pencil/slicing.h"

namespace zolo {

/// For ascending pairs of `solved`, whether each belongs to `asked`. Values decide where they are accurate
/// enough. If the pairs are `complete`, the counts decide for the others.
std::vector<bool> askedFor(const std::vector<Pair>& pairs, const Slice& asked, const Slice& solved,
                           bool complete);

}  // namespace zolo
