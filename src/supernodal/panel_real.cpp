#include "supernodal/panel_solver.h"

namespace zolo::supernodal {

template class RowDivider<float>;
template class RowDivider<double>;
template void PanelSolver<float>::solveByPanels(const Factor<float>&, bool, Complex, View<double>, bool,
                                                View<double>);
template void PanelSolver<double>::solveByPanels(const Factor<double>&, bool, Complex, View<double>, bool,
                                                 View<double>);

}  // namespace zolo::supernodal
