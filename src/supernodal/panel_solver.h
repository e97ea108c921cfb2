// The bodies of PanelSolver. Real and complex ones are compiled apart, since the kernels are large.
#pragma once

#include "supernodal/panel.h"
#include "supernodal/sweeps.h"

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

/// As runStage, for a stage that neither loads nor stores.
template <class E, class Stage>
void runSweep(RealOf<E>* panel, int columns, Stage stage, int lanes = simd::widestLanes()) {
  if constexpr (!isComplex<E>) {
    const int perVector = isSingle<E> ? 2 * lanes : lanes;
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
void PanelSolver<E>::sweep(const Factor<E>& factor, bool adjoint, int columns, int lanes) const {
  const Schedule& schedule = factor.schedule();
  schedule.peers().barrier();
  onThreads(schedule.threads(), [&](int thread) {
    const simd::FlushedDenormals flushed(isSingle<E>);
    sweepPanel(factor, adjoint, thread,
               [&](auto stage) { runSweep<E>(entries_.data(), columns, stage, lanes); });
  });
  schedule.finish();
}

template <class E>
void PanelSolver<E>::hold(const Schedule& schedule, int columns, int lanes) {
  const Peers& peers = schedule.peers();
  const int length = realsIn<E> * roundUp(columns, lanes * (isSingle<E> ? 2 : 1));
  // In another layout, a peer's rows overlap those that the others may still be reading.
  if (std::exchange(rowLength_, length) != length) peers.barrier();
  if (const std::size_t size = std::size_t{1} * length * schedule.rowsWithSpill(); size > entries_.size()) {
    entries_ = {};
    entries_ = {peers, size};
    if (peers.size() == 1) touchPages(entries_.data(), size * sizeof(RealOf<E>));
  }
}

template <class E>
template <class Block>
void PanelSolver<E>::solveByPanels(const Factor<E>& factor, bool adjoint, Complex weight, Block b, bool keep,
                                   Block y) {
  // M^-H b = conj(M^-T conj(b)), and M^T = U D L^T. With U = conj(L), the way up is taken by conj(x).
  const bool hermitian = factor.symmetry() == Symmetry::hermitian;
  const double sign = adjoint && !hermitian ? -1 : 1;
  const Peers& peers = factor.schedule().peers();
  if (widestLanes_ == 0) widestLanes_ = static_cast<int>(peers.least(simd::widestLanes()));
  // The layout of the panel depends on the lanes. Empty ones would double the traffic of a narrow panel.
  const int lanes = std::min(widestLanes_, isComplex<E> && b.cols <= 4 ? 4 : 8);
  for (int first = 0; first < b.cols; first += solvePanelWidth) {
    const int columns = std::min(solvePanelWidth, b.cols - first);
    hold(factor.schedule(), columns, lanes);
    const auto onRows = [&](Block whole, auto move) {
      forRows(whole.rows, columns, [&](int begin, int end) {
        const simd::FlushedDenormals flushed(isSingle<E>);
        const Block part = whole.block(begin, first, end - begin, columns);
        runStage<E>(
            entries_.data(), columns, [&](auto kernel) { move(kernel, factor.positions() + begin, part); },
            lanes);
      });
    };
    onRows(b, [&](auto kernel, const int* positions, Block part) { kernel.load(positions, part, sign); });
    sweep(factor, adjoint, columns, lanes);
    onRows(y, [&](auto kernel, const int* positions, Block part) {
      kernel.store(positions, weight, hermitian ? -1 : sign, keep, part);
    });
  }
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
