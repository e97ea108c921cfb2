// Ranks of one node, as peers that share memory.
#pragma once

#include <memory>

#include "dense/peers.h"
#include "petsc/comm.h"

namespace zolo {

/// The largest size of equal teams of neighbours in which the ranks can share memory.
int ranksSharingMemory(Comm comm);

/// Null unless all ranks can. It borrows the communicator.
std::shared_ptr<const Peers> createPeers(Comm comm);

}  // namespace zolo
