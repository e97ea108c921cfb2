#include "supernodal/panel_solver.h"

namespace zolo::supernodal {

template class RowDivider<Complex>;
template void PanelSolver<Complex>::solveByPanels(const Factor<Complex>&, bool, Complex, SplitView, bool,
                                                  SplitView);
template void PanelSolver<Complex>::solveByPanels(const Factor<Complex>&, bool, Complex, View<double>, bool,
                                                  View<double>);
template void PanelSolver<Complex>::solveByPanels(const Factor<Complex>&, bool, Complex, View<Complex>, bool,
                                                  View<Complex>);
#if ZOLO_COMPLEX
template class RowDivider<SingleComplex>;
template void PanelSolver<SingleComplex>::solveByPanels(const Factor<SingleComplex>&, bool, Complex,
                                                        View<Complex>, bool, View<Complex>);
#endif

}  // namespace zolo::supernodal
