// A singular pencil whose common null space is known.
#pragma once

#include "pencil/pencil.h"

namespace zolo {

/// An orthonormal basis of the directions among `candidates` that both A and B annihilate.
Dense commonNullSpace(const Pencil& pencil, Block candidates);

/// The same pencil with a spring on one unknown for each null vector. Those vectors become infinite
/// eigenvalues, and all other eigenvectors stay, with zeros at those unknowns.
Rows pinned(const Pencil& pencil, Block nullSpace);

}  // namespace zolo
