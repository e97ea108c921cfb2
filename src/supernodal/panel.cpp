#include "supernodal/panel.h"

#include "supernodal/panel_kernel.h"

namespace zolo::supernodal {

template <class T>
void PanelSolver::solve(const Factor<Complex>& factor, bool adjoint, Complex weight, View<T> b, bool keep,
                        View<T> y) {
  constexpr int maxColumns = 16;  // wider panels fall out of cache
  for (int first = 0; first < b.cols; first += maxColumns) {
    const int count = std::min(maxColumns, b.cols - first);
    double* panel = panel_.reserve(std::size_t{2} * b.rows * roundUp(count, simd::widestLanes()));
    const auto run = [&](auto stage) {
      simd::dispatch([&](auto lanes) { stage(PanelKernel<decltype(lanes)::count>(panel, count)); });
    };
    solvePanel(run, factor, adjoint, weight, b.columns(first, count), keep, y.columns(first, count));
  }
}

template void PanelSolver::solve(const Factor<Complex>&, bool, Complex, View<double>, bool, View<double>);
template void PanelSolver::solve(const Factor<Complex>&, bool, Complex, View<Complex>, bool, View<Complex>);

}  // namespace zolo::supernodal
