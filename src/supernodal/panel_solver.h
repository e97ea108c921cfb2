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

/// The same for a stage that neither loads nor stores.
template <class E, class Stage>
void runSweep(RealOf<E>* panel, int columns, Stage stage, int lanes = simd::widestLanes()) {
  if constexpr (!isComplex<E>) {
    const int perVector = std::is_same_v<E, float> ? 2 * lanes : lanes;
    if (roundUp(columns, perVector) % (2 * perVector) == 0) {
      return simd::dispatch(
          [&](auto doubles) {
            stage(PanelKernel<E, decltype(doubles)::template Of<E>::count, 2>(panel, columns));
          },
          lanes);
    }
  }
  runStage<E>(panel, columns, stage, lanes);
}

template <class E>
void PanelSolver<E>::sweep(const Factor<E>& factor, bool adjoint, int columns, int lanes) {
  sweepPanel(factor, adjoint, [&](auto stage) {
    const simd::FlushedDenormals flushed(std::is_same_v<E, float>);
    runSweep<E>(panel_.data(), columns, stage, lanes);
  });
}

template <class E>
template <class Load, class Store>
void PanelSolver<E>::solveByPanels(const Factor<E>& factor, bool adjoint, int rows, int columns, Load load,
                                   Store store) {
  constexpr bool single = std::is_same_v<E, float>;
  const Peers& peers = factor.schedule().peers();
  // The layout of the panel depends on the lanes. Empty ones would double the traffic of a narrow panel.
  const int lanes =
      static_cast<int>(peers.least(std::min(simd::widestLanes(), isComplex<E> && columns <= 4 ? 4 : 8)));
  for (int first = 0; first < columns; first += solvePanelWidth) {
    const int count = std::min(solvePanelWidth, columns - first);
    const std::size_t size = std::size_t{realsIn<E>} * factor.schedule().rowsWithSpill() *
                             roundUp(count, lanes * (single ? 2 : 1));
    if (size > panel_.size()) {
      panel_ = {};
      panel_ = {peers, size};
      if (peers.size() == 1) touchPages(panel_.data(), size * sizeof(RealOf<E>));
    }
    const auto onRows = [&](auto move) {
      forRows(rows, count, [&](int begin, int end) {
        const simd::FlushedDenormals flushed(single);
        runStage<E>(
            panel_.data(), count,
            [&](auto kernel) { move(kernel, factor.positions() + begin, begin, first, end - begin, count); },
            lanes);
      });
    };
    onRows(load);
    sweep(factor, adjoint, count, lanes);
    onRows(store);
    peers.barrier();  // the next panel may have another layout
  }
}

template <class E>
template <class T>
void PanelSolver<E>::solve(const Factor<E>& factor, bool adjoint, Complex weight, View<T> b, bool keep,
                           View<T> y) {
  // M^-H b = conj(M^-T conj(b)), and M^T = U D L^T. With U = conj(L), the way up is taken by conj(x).
  const bool hermitian = factor.symmetry() == Symmetry::hermitian;
  const double sign = adjoint && !hermitian ? -1 : 1;
  solveByPanels(
      factor, adjoint, b.rows, b.cols,
      [&](auto kernel, const int* positions, auto... block) {
        kernel.load(positions, b.block(block...), sign);
      },
      [&](auto kernel, const int* positions, auto... block) {
        kernel.store(positions, weight, hermitian ? -1 : sign, keep, y.block(block...));
      });
}

template <class E>
void PanelSolver<E>::solve(const Factor<E>& factor, Complex weight, SplitView x) {
  solveByPanels(
      factor, false, x.rows(), x.cols(),
      [&](auto kernel, const int* positions, auto... block) { kernel.load(positions, x.block(block...)); },
      [&](auto kernel, const int* positions, auto... block) {
        kernel.store(positions, weight, x.block(block...));
      });
}

template <class E>
void RowDivider<E>::divide(const E* triangle, const E* inversePivots, const Exchange* exchanges,
                           bool conjugated, View<E> x) {
  RealOf<E>* panel = panel_.data();
  const double sign = conjugated ? -1 : 1;
  std::array<int, maxWidth> stepOf;
  std::iota(stepOf.begin(), stepOf.begin() + x.rows, 0);
  exchangeBack(exchanges, x.rows, [&](int i, int j) { std::swap(stepOf[i], stepOf[j]); });
  for (int first = 0; first < x.cols; first += solvePanelWidth) {
    const View<E> part = x.columns(first, std::min(solvePanelWidth, x.cols - first));
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.load(stepOf.data(), part, sign); });
    runSweep<E>(panel, part.cols, [&](auto kernel) {
      kernel.solveDiagonal(x.rows, identity_.data(), triangle);
      kernel.divide(0, x.rows, inversePivots, 1);
    });
    runStage<E>(panel, part.cols, [&](auto kernel) { kernel.store(identity_.data(), 1, sign, false, part); });
  }
}

ZOLO_END_KERNELS

}  // namespace zolo::supernodal
