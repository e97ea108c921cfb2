// Operators whose rows differ by many decades, and proofs beside preconditioners that are not definite.
#include "pencil/pencil.h"
#include "petsc/tall.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

std::vector<double> firstOf(std::vector<double> spectrum, int count) {
  spectrum.resize(count);
  return spectrum;
}

Trial onShells(const Model& model, const std::string& options) {
  Trial trial(options);
  trial.setPencil(opaque(model.a), model.b ? opaque(*model.b) : OwnedMat());
  call(PetscObjectCompose(asObject(trial.matrixA()), "entries", asObject(assemble(model.a).get())));
  call(EPSSetFromOptions(trial.eps()));
  return trial;
}

/// A string of `size` free nodes, whose two ends are further nodes that are held by penalties.
Model heldString(int size, double left, double right, bool withElements) {
  Model model{Sparse{size + 2}};
  Sparse mass{size + 2};
  for (int i = 0; i <= size; ++i) {
    for (const int node : {i, i + 1}) {
      model.a.add(node, node, 1);
      mass.add(node, node, 1.0 / 3);
    }
    model.a.couple(i, i + 1, -1);
    mass.couple(i, i + 1, 1.0 / 6);
  }
  model.a.add(0, 0, left);
  model.a.add(size + 1, size + 1, right);
  if (withElements) model.b = mass;
  return withPhases(model);
}

std::vector<double> stringSpectrum(int size, bool withElements, int count) {
  std::vector<double> values;
  for (int k = 1; k <= count; ++k) {
    const double stiffness = 4 * squared(std::sin(k * PETSC_PI / (2 * (size + 1))));
    values.push_back(withElements ? stiffness / (1 - stiffness / 6) : stiffness);
  }
  return values;
}

void expectCertified(const Trial& trial, const std::vector<double>& expected) {
  trial.expectSolves(expected);
  EXPECT_EQ(trial.report().certificate, CertificateKind::conjugateGradients);
}

TEST(Shells, PenaltyRowsAreSolved) {
  // On the shorter string the basis fills the whole space, with the penalty rows in it.
  for (const int size : {12, 90}) {
    for (const auto& [left, right] : {std::pair(1e13, 1e13), {1e30, 1e30}, {1e12, 1e28}}) {
      for (const bool withElements : {false, true}) {
        SCOPED_TRACE(format("%d nodes, %g and %g, elements %d", size, left, right, withElements));
        expectCertified(
            onShells(heldString(size, left, right, withElements), "-eps_nev 3 -eps_smallest_real"),
            stringSpectrum(size, withElements, 3));
      }
    }
  }
}

TEST(Shells, MostRowsMayBePenalties) {
  const Model model{blockDiagonal(laplacian(7, 8).a, identity(200, 1e20))};
  expectCertified(onShells(model, "-eps_nev 3 -eps_smallest_real"), firstOf(boxSpectrum(7, 8, false), 3));
}

TEST(Shells, PenaltyRowsAreTheHighestEnd) {
  expectCertified(onShells(heldString(40, 1e20, 3e20, false), "-eps_nev 2 -eps_largest_real"), {3e20, 1e20});
}

TEST(Shells, PenaltyRowsAndOthersMayBothBeWanted) {
  const Trial trial = onShells(heldString(40, -1e20, -3e20, false), "-eps_nev 4 -eps_smallest_real");
  const std::vector<double> others = stringSpectrum(40, false, 2);
  expectCertified(trial, {-3e20, -1e20, others[0], others[1]});
  EXPECT_NEAR(trial.values().at(2), others[0], 1e-11);
  EXPECT_NEAR(trial.values().at(3), others[1], 1e-11);
}

TEST(Shells, PenaltyRowsDoNotStallShiftedSolves) {
  const std::vector<double> values = stringSpectrum(40, false, 4);
  const Model model = heldString(40, 1e20, 1e20, false);
  onShells(model, "-eps_nev 3 -eps_target 0 -eps_target_magnitude").expectSolves(firstOf(values, 3));
  onShells(model, format("-eps_interval 0,%g", (values[2] + values[3]) / 2)).expectSolves(firstOf(values, 3));
}

TEST(Shells, UnknownsMayHaveAnyUnits) {
  const Model model = elements(8, 9);
  std::vector<double> units(model.a.size, 1);
  for (int i = 0; i < sizeOf(units); i += 2) units[i] = 1e8;
  expectCertified(
      onShells({inUnits(model.a, units), inUnits(*model.b, units)}, "-eps_nev 3 -eps_smallest_real"),
      firstOf(boxSpectrum(8, 9, true), 3));
}

TEST(Shells, PenaltyRowsHideNoConvection) {
  Model model = heldString(60, 1e20, 1e20, false);
  for (int i = 1; i < 60; ++i) model.a.add(i, i + 1, 0.01);
  EXPECT_CONTAINS(onShells(model, "-eps_nev 2 -eps_smallest_real").attempt(), "A is not Hermitian");
}

TEST(Shells, RowsThatCancelAreNotTakenForAsymmetry) {
  // As under a projector, row 0 is zero but for the rounding of the others.
  const OwnedMat whole = assemble(laplacian(9, 10).a);
  const Layout layout = Layout::rowsOf(whole);
  const OwnedMat rest = assemble(blockDiagonal(identity(1, 0), laplacian(89, 1).a));
  const OwnedMat shell = createShell(layout, [&](Operand operand, Block y) {
    const Dense large = layout.allocate(y.cols);
    multiply(whole, operand.x, large);
    multiply(rest, operand.x, y);
    for (int j = 0; j < y.cols && layout.mine().begin == 0; ++j)
      y(0, j) = large(0, j) / 3.0 - large(0, j) * (1.0 / 3);
  });
  const Pencil pencil(shell, nullptr);
  EXPECT_LT(pencil.scales().largest, 1e4 * pencil.scales().smallest);
}

TEST(Shells, RoundingThatSpreadsFromLightUnknownsIsNotTakenForAsymmetry) {
  // A reflection that is made twice spreads the rounding of each unknown over all.
  const Layout layout(PETSC_COMM_WORLD, 100);
  const Dense u = layout.allocate(1);
  fill<Scalar>(u, 1 / std::sqrt(layout.total()));
  std::vector<double> decay(layout.localRows());
  for (int i = 0; i < sizeOf(decay); ++i) decay[i] = std::pow(0.5, layout.mine().begin + i);
  Trial trial("-eps_nev 2 -eps_largest_real");
  trial.setPencil(createShell(layout,
                              [&](Operand operand, Block y) {
                                copy(operand.x, y);
                                for (int k = 0; k < 2; ++k)
                                  combine(-2, u, innerProducts(layout.comm(), u, y), 1, y);
                                scaleRows(y, decay.data());
                              }),
                  {});
  call(EPSSetFromOptions(trial.eps()));
  expectCertified(trial, {1, 0.5});
}

TEST(Shells, ACountJustBeforeManyCopiesIsDecided) {
  const Model model{kronecker(identity(40), laplacian(5, 1).a)};
  expectCertified(onShells(model, "-eps_nev 2 -eps_smallest_real -eps_tol 1e-14"),
                  std::vector(2, boxSpectrum(5, 1, false)[0]));
}

TEST(Shells, TheBoundHoldsWhereThePowerMethodHasNotSettled) {
  // A dense direction gives all rows the same weight, and a random vector has little of it.
  const Layout layout(PETSC_COMM_WORLD, 50000);
  const Dense u = layout.allocate(1);
  fill<Scalar>(u, 1 / std::sqrt(layout.total()));
  for (const double top : {1.1, 1.3, 1.6}) {
    const OwnedMat shell = createShell(layout, [&](Operand operand, Block y) {
      copy(operand.x, y);
      combine(top - 1, u, innerProducts(layout.comm(), u, operand.x), 1, y);
    });
    const Pencil pencil(shell, nullptr);
    EXPECT_GT(pencil.scales().highest, top);
    EXPECT_LT(pencil.scales().highest, 200 * top);  // four steps leave the fourth root of the chance
    EXPECT_EQ(pencil.scales().smallest, pencil.scales().largest);
  }
}

TEST(Proofs, AFactorThatIsNotDefiniteHidesNoState) {
  // One deep well, and a positive diagonal.
  const int size = 400;
  Model model{heldString(size - 2, 1, 1, false).a};
  model.a.add(160, 160, -0.5);
  for (const char* type : {"ilu", "redundant"}) {
    expectCertified(
        Trial::asking(
            model,
            format("-eps_nev 1 -eps_smallest_real -eps_zolo_solver ksp -eps_zolo_st_pc_type %s", type)),
        {2 - std::sqrt(4.25)});
  }
}

TEST(Proofs, PenaltyRowsAreCertifiedBesideAPreconditionerOfPetsc) {
  expectCertified(
      Trial::asking(heldString(90, 1e25, 1e25, true),
                    "-eps_nev 3 -eps_smallest_real -eps_zolo_solver ksp -eps_zolo_st_pc_type bjacobi"),
      stringSpectrum(90, true, 3));
}

}  // namespace
}  // namespace zolo::test
