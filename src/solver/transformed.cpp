#include "solver/transformed.h"

#include "certificate/cutoff.h"
#include "extraction/rayleigh_ritz.h"
#include "petsc/tall.h"

namespace zolo {
namespace {

constexpr double margin = 1e-3;  // a fold brings eigenvalues closer, so its residuals must be smaller

}  // namespace

Solution solveTransformed(const Statement& statement, const BlockOperator& transform,
                          const Selection& selection, const Settings& settings, BV vectors,
                          const Monitor& monitor) {
  const Pencil& pencil = *statement.pencil;
  const OwnedMat weighted = createShell(pencil.layout(), [&](Operand operand, Block y) {
    const Dense image = pencil.layout().allocate(y.cols);
    transform(operand, image);
    pencil.applyB<Scalar>(image, y);
  });
  Settings inner = settings;
  inner.options.solver = EPS_ZOLO_SOLVER_AUTO;
  inner.tolerance.errorOf = [](double value, double residual) { return residual / std::abs(value); };
  inner.matrix = weighted;
  const auto function = std::make_shared<Pencil>(weighted, pencil.shellB());
  // The function may take two eigenvalues to one, so the last wanted may have partners to be told apart from.
  const Selection more(selection.order, selection.count + productPanel, selection.target);
  Solution solution;
  for (const double tolerance : {std::max(margin * settings.tolerance.value, epsilon), epsilon}) {
    inner.tolerance.value = tolerance;
    StandardForm form({function, true, {}, Dense::copyOf(statement.deflation), false}, more, inner, nullptr);
    solution = Solver(form, more, inner, {}, vectors).solve(monitor);
    const Entries entries(vectors);
    const Block x = rayleighRitz(pencil, entries.block().columns(0, sizeOf(solution.pairs)));
    const std::vector<Pair> images = ConvergenceTest(*function, inner.tolerance).assess(x, everywhere);
    const std::vector<Pair> pairs = ConvergenceTest(pencil, settings.tolerance).assess(x, everywhere);
    std::vector<int> first = orderOf(selection, images);
    first.resize(std::min(selection.count, x.cols));
    solution.report.count = sizeOf(first);
    first.erase(std::find_if(first.begin(), first.end(), [&](int j) { return !pairs[j].converged(); }),
                first.end());
    copy<Scalar, Scalar>(selectColumns(x, first), x.columns(0, sizeOf(first)));
    solution.pairs.clear();
    for (const int j : first) solution.pairs.push_back(pairs[j]);
    if (!solution.finished || sizeOf(first) == solution.report.count) break;
  }
  solution.finished = solution.finished && sizeOf(solution.pairs) == solution.report.count;
  solution.report.passband.clear();  // it is in terms of the function
  solution.report.notes.emplace_back("the eigenvalues are selected by the program's shell ST");
  if (solution.finished) {
    solution.report.rounding = passGate(
        {settings.matrix, settings.mass, pencil, selection, settings.tolerance, true, statement.deflation},
        {statement.hermitian}, valuesOf(solution.pairs),
        Entries(vectors).block().columns(0, sizeOf(solution.pairs)), std::nullopt);
  }
  return solution;
}

}  // namespace zolo
