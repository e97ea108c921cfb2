// The threads of OpenBLAS, BLIS and MKL, whichever the program has loaded.
#pragma once

#include <array>

#include "dense/buffer.h"

namespace zolo {

/// While this object lives, the BLAS uses at most so many threads, and no more than the program has set.
/// BLIS and MKL keep that number for each calling thread.
class BlasThreads : Pinned {
 public:
  explicit BlasThreads(int most);
  ~BlasThreads();

  static constexpr int libraries = 3;

 private:
  std::array<int, libraries> saved_{};  ///< negative where nothing was changed
};

}  // namespace zolo
