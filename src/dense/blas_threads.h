// The threads of OpenBLAS, BLIS and MKL, whichever the program has loaded.
#pragma once

#include <array>
#include <string>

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

/// The file that holds the BLAS, with its links resolved.
const std::string& blasFile();

/// Debian's BLIS exports no call that sets its threads. It takes their number from the environment, and its
/// pthread build starts them in each call, also inside ours. For any other BLAS this is 1.
int threadsOfHiddenBlas(const std::string& file);

}  // namespace zolo
