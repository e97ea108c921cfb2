// The bodies of PanelSolver. Real and complex ones are compiled apart, since the kernels are large.
#pragma once

#include "supernodal/panel.h"
#include "supernodal/panel_kernel.h"

namespace zolo::supernodal {

ZOLO_BEGIN_KERNELS

/// Runs one stage with the kernel of this many lanes. The stages are compiled apart, since each sweep needs
/// every vector register.
template <class E, class Stage>
void runStage(RealOf<E>* panel, int columns, Stage stage, int lanes = simd::widestLanes()) {
  simd::dispatch(
      [&](auto doubles) {
        stage(PanelKernel<E, decltype(doubles)::template Of<RealOf<E>>::count>(panel, columns));
      },
      lanes);
}

template <class E>
template <class T>
void PanelSolver<E>::solve(const Factor<E>& factor, bool adjoint, Complex weight, View<T> b, bool keep,
                           View<T> y) {
  constexpr bool single = std::is_same_v<E, float>;
  const Peers& peers = factor.schedule().peers();
  // The layout of the panel depends on the lanes.
  const int lanes = static_cast<int>(peers.least(simd::widestLanes()));
  for (int first = 0; first < b.cols; first += solvePanelWidth) {
    const int count = std::min(solvePanelWidth, b.cols - first);
    const std::size_t size =
        std::size_t{realsIn<E>} * factor.analysis().size() * roundUp(count, lanes * (single ? 2 : 1));
    if (size > panel_.size()) {
      panel_ = {};
      panel_ = {peers, size};
      if (peers.size() == 1) touchPages(panel_.data(), size * sizeof(RealOf<E>));
    }
    const auto run = [&](auto stage) {
      const simd::FlushedDenormals flushed(single);
      runStage<E>(panel_.data(), count, stage, lanes);
    };
    solvePanel(run, factor, adjoint, weight, b.columns(first, count), keep, y.columns(first, count));
  }
}

template <class E>
void RowDivider<E>::divide(const E* triangle, const E* inversePivots, bool conjugated, View<E> x) {
  RealOf<E>* panel = panel_.data();
  const double sign = conjugated ? -1 : 1;
  for (int first = 0; first < x.cols; first += solvePanelWidth) {
    const View<E> part = x.columns(first, std::min(solvePanelWidth, x.cols - first));
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.load(identity_.data(), part, sign); });
    runStage<E>(panel, part.cols, [&](auto kernel) {
      kernel.solveDiagonal(x.rows, identity_.data(), triangle);
      kernel.divide(0, x.rows, inversePivots, 1);
    });
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.store(identity_.data(), 1, sign, false, part); });
  }
}

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
