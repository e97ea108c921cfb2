#pragma once

#include "dense/peers.h"
#include "supernodal/ordering.h"

namespace zolo::supernodal {

/// The row at each position, by nested dissection. The first peer has the pattern, and gets the result, which
/// does not depend on the number of peers or threads.
std::vector<int> dissectionOrder(const Pattern& pattern, const Peers& peers);

}  // namespace zolo::supernodal
