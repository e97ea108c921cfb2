// The layers under the eigensolver, each against dense algebra.
#include "dense/lapack.h"
#include "dense/random.h"
#include "filter/filter.h"
#include "pencil/ends.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

struct Fixture {
  Fixture(const Model& model, BackendKind kind)
      : a(assemble(model.a)), b(model.b ? assemble(*model.b) : OwnedMat()) {
    const auto pencil = std::make_shared<Pencil>(a, b);
    const int count = kind == BackendKind::supernodal ? pencil->comm().size() : 1;
    teams = std::make_shared<Teams>(std::make_shared<Site>(pencil, orderPencil(*pencil, 100)), count);
  }

  OwnedMat a, b;
  std::shared_ptr<Teams> teams;
};

class Layers : public testing::TestWithParam<BackendKind> {
 protected:
  static bool unpivoted() { return GetParam() == BackendKind::supernodal; }
};

std::vector<BackendKind> builtBackends() {
  std::vector<BackendKind> kinds;
  for (const BackendKind kind : {BackendKind::supernodal, BackendKind::mumps, BackendKind::superlu}) {
    if (isBuilt(kind)) kinds.push_back(kind);
  }
  return kinds;
}

INSTANTIATE_TEST_SUITE_P(Backends, Layers, testing::ValuesIn(builtBackends()),
                         [](const auto& test) { return nameOf(test.param); });

TEST_P(Layers, InertiaCountsAndFindsNeighbours) {
  const std::vector<double> spectrum = boxSpectrum(9, 11, true);
  for (const Model& model : {elements(9, 11), withPhases(elements(9, 11))}) {
    Counter counter(Fixture(model, GetParam()).teams, unpivoted());
    counter.measureGaps();
    std::vector<Cut> cuts;
    for (const int below : {1, 30, 61, 98})
      cuts.push_back({0.6 * spectrum[below - 1] + 0.4 * spectrum[below], 0, below});
    const std::vector<Cut> expected = cuts;
    counter.count(cuts);
    for (int k = 0; k < sizeOf(cuts); ++k) {
      const int below = expected[k].below;
      const double gap = spectrum[below] - spectrum[below - 1];
      EXPECT_EQ(cuts[k].below, below);
      EXPECT_NEAR(cuts[k].neighbours->below, spectrum[below - 1], 0.05 * gap);
      EXPECT_NEAR(cuts[k].neighbours->above, spectrum[below], 0.05 * gap);
    }
  }
}

TEST_P(Layers, InertiaSurvivesZeroPivotsAndSingularShifts) {
  Counter counter(Fixture(laplacian(12, 12), GetParam()).teams, unpivoted());
  EXPECT_EQ(counter.countAt(4, -1).below, 66);
  EXPECT_EQ(counter.countAt(4, 1).below, 78);
  Counter exact(Fixture({diagonal({1, 2, 2, 3})}, GetParam()).teams, unpivoted());
  const Cut moved = exact.countAt(2);
  EXPECT_GT(moved.at, 2);
  EXPECT_EQ(moved.below, 3);
}

TEST_P(Layers, SlicesPartitionAGradedSpectrum) {
  std::vector<double> spectrum(300);
  for (int i = 0; i < 300; ++i) spectrum[i] = std::pow(10.0, i / 40.0);
  Counter counter(Fixture({diagonal(spectrum)}, GetParam()).teams, unpivoted());
  int below = 0;
  for (const Slice& slice : divide(counter, enclose(counter, {-infinity, infinity}, MassRank::full), 40)) {
    EXPECT_EQ(slice.lower.below, below);
    EXPECT_EQ(sizeOf(within(spectrum, slice.lower.at, slice.upper.at)), slice.count());
    EXPECT_LE(slice.count(), 56);
    below = slice.upper.below;
  }
  EXPECT_EQ(below, 300);
}

/// f(B^-1 A) x for a diagonal B.
template <class Function>
Matrix<Complex> applyDensely(const Model& model, Function f, Matrix<Complex> x) {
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
void expectActsAs(const Model& model, const Layout& layout, Function f,
                  const std::function<void(Mat, Block)>& apply) {
  const Dense x = layout.allocate(5), y = layout.allocate(5);
  RandomColumns().fill(x, layout.mine().begin);
  scale(x.columns(1, 1), narrowTo<Scalar>({0.6, 0.8}));
  apply(wrapDense(layout.comm(), x), y);
  const Matrix<Complex> difference = applyDensely(model, f, gatherRows(layout, x));
  addScaled<Complex>(-1.0, gatherRows(layout, y), difference);
  EXPECT_LT(frobeniusNorm(difference), 1e-10);
}

TEST_P(Layers, PolePairIsItsRationalFunction) {
  const zolotarev::Pole pole{{2.5, 0.3}, {0.7, -1.1}};
  for (const Model& model : {lumped(), withPhases(lumped())}) {
    const Fixture fixture(model, GetParam());
    const std::shared_ptr<Site>& site = fixture.teams->mine();
    const OwnedST st = PolePair::create(asObject(fixture.a.get()), site, GetParam());
    EXPECT_TRUE(PolePair::of(st).setPole(pole, 1e-13));
    EXPECT_LT(PolePair::of(st).backwardError(), 1e-13);
    expectActsAs(
        model, site->pencil().layout(),
        [&](double x) { return 2 * std::real(pole.weight / (x - pole.position)); },
        [&](Mat x, Block y) { call(STApplyMat(st, x, wrapDense(site->comm(), y))); });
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
