// The bodies of PanelSolver. Real and complex ones are compiled apart, since the kernels are large.
#pragma once

#include "supernodal/panel.h"
#include "supernodal/panel_kernel.h"

namespace zolo::supernodal {

/// Runs one stage with the kernel for this CPU. The stages are compiled apart, since each sweep needs every
/// vector register.
template <class E, class Stage>
void runStage(RealOf<E>* panel, int columns, Stage stage) {
  simd::dispatch([&](auto doubles) {
    stage(PanelKernel<E, decltype(doubles)::template Of<RealOf<E>>::count>(panel, columns));
  });
}

inline constexpr int widestPanel = 16;  // wider ones fall out of cache

template <class E>
template <class T>
void PanelSolver<E>::solve(const Factor<E>& factor, bool adjoint, Complex weight, View<T> b, bool keep,
                           View<T> y) {
  constexpr bool single = std::is_same_v<E, float>;
  const simd::FlushedDenormals flushed(single);
  const int lanes = simd::widestLanes() * (single ? 2 : 1);
  for (int first = 0; first < b.cols; first += widestPanel) {
    const int count = std::min(widestPanel, b.cols - first);
    RealOf<E>* panel = panel_.reserve(std::size_t{realsIn<E>} * b.rows * roundUp(count, lanes));
    solvePanel([&](auto stage) { runStage<E>(panel, count, stage); }, factor, adjoint, weight,
               b.columns(first, count), keep, y.columns(first, count));
  }
}

template <class E>
void PanelSolver<E>::divideRows(const E* triangle, const E* inversePivots, bool conjugated, View<E> x) {
  while (sizeOf(identity_) < x.rows) identity_.push_back(sizeOf(identity_));
  RealOf<E>* panel = panel_.reserve(std::size_t{realsIn<E>} * x.rows * widestPanel);
  const double sign = conjugated ? -1 : 1;
  for (int first = 0; first < x.cols; first += widestPanel) {
    const View<E> part = x.columns(first, std::min(widestPanel, x.cols - first));
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.load(identity_.data(), part, sign); });
    runStage<E>(panel, part.cols, [&](auto kernel) {
      kernel.sweepDown({0, x.rows, x.rows, 0, 0}, identity_.data(), triangle, inversePivots, false);
    });
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.store(identity_.data(), 1, sign, false, part); });
  }
}

}  // namespace zolo::supernodal
