// Triangular solves for many right-hand sides at once.
#pragma once

#include "dense/matrix.h"
#include "supernodal/factor.h"

namespace zolo::supernodal {

inline constexpr int solvePanelWidth = 16;  // wider ones fall out of cache

/// Solves with a factor whose entries have type E. Among peers it is collective, and each gives its own rows.
template <class E>
class PanelSolver {
 public:
  /// y = keep y + weight M^-1 b, or with M^-H; a real y takes the real part. keep is 0 or 1, and y may be b.
  template <class T>
  void solve(const Factor<E>& factor, bool adjoint, Complex weight, View<T> b, bool keep, View<T> y) {
    solveByPanels(factor, adjoint, weight, b, keep, y);
  }

  /// x = weight M^-1 x, for a complex M that is not Hermitian.
  void solve(const Factor<E>& factor, Complex weight, SplitView x) {
    solveByPanels(factor, false, weight, x, false, x);
  }

 private:
  /// Lays out the panel for so many columns.
  void hold(const Schedule& schedule, int columns, int lanes);
  template <class Block>
  void solveByPanels(const Factor<E>& factor, bool adjoint, Complex weight, Block b, bool keep, Block y);
  /// Both sweeps, once every peer has loaded its rows.
  void sweep(const Factor<E>& factor, bool adjoint, int columns, int lanes) const;

  SharedArray<RealOf<E>> entries_;
  int rowLength_ = 0;
  int widestLanes_ = 0;  ///< the widest SIMD width that all peers support
};

template <class E>
class RowDivider {
 public:
  RowDivider() { std::iota(identity_.begin(), identity_.end(), 0); }

  /// x = D^-1 L^-1 P x, or with conj(L), for the unit lower triangle of a supernode's row-major square.
  void divide(const E* triangle, const E* inversePivots, const Exchange* exchanges, bool conjugated,
              View<E> x);

 private:
  Buffer<RealOf<E>> panel_{realsIn<E> * maxWidth * solvePanelWidth};
  std::array<int, maxWidth> identity_;
};

}  // namespace zolo::supernodal
