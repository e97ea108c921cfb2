// Ranks of one node, as peers that share memory.
#pragma once

#include <memory>

#include "dense/peers.h"
#include "petsc/comm.h"

namespace zolo {

/// The largest g such that the ranks divide into groups of g consecutive ones that can each share memory.
int ranksSharingMemory(Comm comm);

/// Null unless all ranks can share memory. The result borrows the communicator.
std::shared_ptr<const Peers> createPeers(Comm comm);

}  // namespace zolo
