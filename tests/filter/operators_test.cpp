// The pole pair, the inner operator and the filter, each against dense algebra.
#include "dense/lapack.h"
#include "dense/random.h"
#include "filter/filter.h"
#include "support/layers.h"

namespace zolo::test {
namespace {

INSTANTIATE_TEST_SUITE_P(Backends, Layers, testing::ValuesIn(builtBackends()),
                         [](const auto& test) { return nameOf(test.param); });

/// f(B^-1 A) x for a diagonal B.
template <class Function>
Matrix<Complex> applyDensely(const Model& model, const Function& f, Matrix<Complex> x) {
  std::vector<double> roots, inverses;
  for (const auto& entry : model.b->entries)
    inverses.push_back(1 / roots.emplace_back(std::sqrt(entry.second.real())));
  const Matrix<Complex> vectors = inUnits(model.a, inverses).dense();
  const std::vector<double> values = hermitianEigen<Complex>(vectors);
  for (int i = 0; i < x.rows; ++i) scale(x.rowRange(i, 1), roots[i]);
  const Matrix<Complex> parts = product<Complex>(Op::adjoint, vectors, x);
  for (int i = 0; i < x.rows; ++i) scale(parts.rowRange(i, 1), f(values[i]));
  x = product<Complex>(vectors, parts);
  for (int i = 0; i < x.rows; ++i) scale(x.rowRange(i, 1), inverses[i]);
  return x;
}

Model lumped() {
  std::vector<double> masses(56);
  for (int i = 0; i < 56; ++i) masses[i] = 1 + 0.5 * std::sin(i);
  return {laplacian(7, 8).a, diagonal(masses)};
}

template <class Function>
void expectActsAs(const Model& model, const Layout& layout, const Function& f,
                  const std::function<void(Mat, Block)>& apply) {
  const Dense x = layout.allocate(5), y = layout.allocate(5);
  RandomColumns().fill(x, layout.mine().begin);
  scale(x.columns(1, 1), narrowTo<Scalar>({0.6, 0.8}));
  apply(wrapDense(layout.comm(), x), y);
  const Matrix<Complex> difference = applyDensely(model, f, gatherRows(layout, x));
  addScaled<Complex>(-1.0, gatherRows(layout, y), difference);
  EXPECT_LT(frobeniusNorm(difference), 1e-10);
}

TEST_P(Layers, TheStIsItsRationalFunction) {
  const zolotarev::Pole pole{{2.5, 0.3}, {0.7, -1.1}};
  for (const Model& model : {lumped(), withPhases(lumped())}) {
    const Fixture fixture(model, GetParam());
    const std::shared_ptr<OrderedPencil>& ordered = fixture.teams->mine();
    const OwnedST st = Resolvent::create(asObject(fixture.a.get()), ordered, GetParam());
    EXPECT_TRUE(Resolvent::of(st).setPole(pole, 1e-13));
    EXPECT_LT(Resolvent::of(st).backwardError(), 1e-13);
    expectActsAs(
        model, ordered->pencil().layout(),
        [&](double x) { return 2 * std::real(pole.weight / (x - pole.position)); },
        [&](Mat x, Block y) {
          const Dense bx = Dense::copyOf(y);
          ordered->pencil().applyB<Scalar>(Entries(x, Entries::Access::read).block(), bx);
          call(STApplyMat(st, wrapDense(ordered->comm(), bx), wrapDense(ordered->comm(), y)));
        });
  }
}

TEST_P(Layers, ShellsApplyTheInnerFunctionAndTheFilter) {
  const zolotarev::Design design = zolotarev::composeFilter({1.9, 2.1, 3.9, 4.2}, 1e-9, {2, 0});
  for (const Model& model : {lumped(), withPhases(lumped())}) {
    const Fixture fixture(model, GetParam());
    const OwnedKSP ksp = Filter::createSolver(asObject(fixture.a.get()), PETSC_COMM_WORLD);
    Filter filter(asObject(fixture.a.get()), ksp, fixture.teams, GetParam());
    filter.setDesign(design, 1e-13);
    const auto product = [](Mat shell) {
      return [shell](Mat x, Block y) {
        OwnedMat result;
        call(MatMatMult(shell, x, MAT_INITIAL_MATRIX, PETSC_DEFAULT, result.out()));
        copy(Entries(result, Entries::Access::read).block(), y);
      };
    };
    const Layout& layout = filter.inner().pencil().layout();
    expectActsAs(
        model, layout, [&](double x) { return design.decayingPart(x); }, product(filter.inner().shell()));
    expectActsAs(model, layout, design, product(filter.shell()));
  }
}

}  // namespace
}  // namespace zolo::test
