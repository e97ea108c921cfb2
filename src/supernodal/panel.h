// Solves with a complex factor for many right-hand sides at once.
#pragma once

#include "dense/matrix.h"
#include "supernodal/factor.h"

namespace zolo::supernodal {

class PanelSolver {
 public:
  /// y = keep y + weight M^-1 b, or with M^-H; a real y takes the real part. keep is 0 or 1, and y may be b.
  template <class T>
  void solve(const Factor<Complex>& factor, bool adjoint, Complex weight, View<T> b, bool keep, View<T> y);

 private:
  Buffer<double> panel_;
};

}  // namespace zolo::supernodal
