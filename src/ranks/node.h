// Ranks of one node, as peers that share memory.
#pragma once

#include <memory>

#include "dense/peers.h"
#include "petsc/comm.h"

namespace zolo {

/// The groups of ranks that can share memory. They may differ in size, and need not be consecutive.
struct Nodes {
  std::vector<int> ofRank;  ///< numbered in the order of their first ranks
  int count = 1;
  const char* whyApart = nullptr;  ///< if some ranks of one machine cannot share memory

  [[nodiscard]] int fewestRanks() const;
};

Nodes nodesOf(Comm comm);

/// Numbers the distinct labels from 0, in the order in which they first appear.
std::vector<int> inOrderOfAppearance(std::vector<int> labels);

/// Null unless all ranks can share memory. The result borrows the communicator.
std::shared_ptr<const Peers> createPeers(Comm comm);

}  // namespace zolo
