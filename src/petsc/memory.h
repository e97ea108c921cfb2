#pragma once

#include "petsc/comm.h"

namespace zolo {

/// The bytes that every rank can still allocate, if the ranks on a node share equally. Takes account of the
/// machine, of a container's limit and of the address-space limit; infinite when none is known.
double availableMemory(Comm comm);

}  // namespace zolo
