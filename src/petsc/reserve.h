#pragma once

#include <new>

#include "dense/buffer.h"

namespace zolo {

/// Large arrays are allocated under Comm::together, so that a failure reaches all ranks. Smaller ones are
/// everywhere, and a rank that threw alone would leave the others waiting. While this object lives, a failed
/// allocation is served from spare address space, and fails all ranks at their next Comm::together.
class MemoryReserve : Pinned {
 public:
  MemoryReserve();
  ~MemoryReserve();

  /// Throws std::bad_alloc, once, if the reserve has been drawn on.
  static void throwIfSpent();

 private:
  std::new_handler previous_;
  Arena arena_;
};

}  // namespace zolo
