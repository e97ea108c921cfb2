// Triangular solves for many right-hand sides at once.
#pragma once

#include "dense/matrix.h"
#include "supernodal/factor.h"

namespace zolo::supernodal {

/// For factors with entries of type E.
template <class E>
class PanelSolver {
 public:
  /// y = keep y + weight M^-1 b, or with M^-H; a real y takes the real part. keep is 0 or 1, and y may be b.
  template <class T>
  void solve(const Factor<E>& factor, bool adjoint, Complex weight, View<T> b, bool keep, View<T> y);

  /// x = D^-1 L^-1 x, or with conj(L), for the unit lower triangle of a row-major square.
  void divideRows(const E* triangle, const E* inversePivots, bool conjugated, View<E> x);

 private:
  Buffer<RealOf<E>> panel_;
  std::vector<int> identity_;
};

}  // namespace zolo::supernodal
