#include "supernodal/panel_solver.h"

namespace zolo::supernodal {

template class RowDivider<Complex>;
template void PanelSolver<Complex>::solve(const Factor<Complex>&, Complex, SplitView);
template void PanelSolver<Complex>::solve(const Factor<Complex>&, bool, Complex, View<double>, bool,
                                          View<double>);
template void PanelSolver<Complex>::solve(const Factor<Complex>&, bool, Complex, View<Complex>, bool,
                                          View<Complex>);

}  // namespace zolo::supernodal
