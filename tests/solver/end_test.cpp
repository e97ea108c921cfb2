// A few pairs at an end of the spectrum, with each preconditioner, and the ways from one to the next.
#include <petsc/private/pcimpl.h>

#include "support/machines.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

constexpr OperatorKind polynomial = OperatorKind::polynomial, singleFactor = OperatorKind::singleFactor;

std::vector<double> lowest(std::vector<double> spectrum, int count) {
  spectrum.resize(count);
  return spectrum;
}

std::vector<double> highest(const std::vector<double>& spectrum, int count) {
  return {spectrum.rbegin(), spectrum.rbegin() + count};
}

void expectRoute(const Trial& trial, const std::vector<double>& values, OperatorKind last) {
  trial.expectSolves(values);
  EXPECT_EQ(trial.report().lastStage().op, last);
  EXPECT_EQ(trial.report().certificate, CertificateKind::conjugateGradients);
  PetscBool certified = PETSC_FALSE;
  call(EPSZoloGetCertified(trial.eps(), &certified));
  EXPECT_TRUE(certified);
}

void expectTrueInertias(const Trial& trial, const std::vector<double>& spectrum) {
  PetscInt count = 0, *below = nullptr;
  PetscReal* shifts = nullptr;
  call(EPSKrylovSchurGetInertias(trial.eps(), &count, &shifts, &below));
  EXPECT_GE(count, 3);
  for (int k = 0; k < count; ++k)
    EXPECT_EQ(below[k], std::lower_bound(spectrum.begin(), spectrum.end(), shifts[k]) - spectrum.begin());
  call(PetscFree(shifts));
  call(PetscFree(below));
}

TEST(Ends, OneKrylovSpaceFindsTheLargestMagnitudesOfHubs) {
  const MachineScope model(favouringPolynomials());
  Model stars{Sparse{600}};
  for (int leaf = 4; leaf < stars.a.size; ++leaf) {
    stars.a.couple(leaf % 7 % 3, leaf, 1);
    stars.a.couple(leaf - 1, leaf, 0.5);
  }
  std::vector<double> spectrum = denseSpectrum(stars);
  std::sort(spectrum.begin(), spectrum.end(), [](double x, double y) { return std::abs(x) > std::abs(y); });
  const Trial trial = Trial::asking(withPhases(stars), "-eps_nev 5");
  trial.expectSolves(lowest(spectrum, 5));
  EXPECT_EQ(trial.operators(), std::vector{OperatorKind::product});
  EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
}

TEST(Ends, BunchedMagnitudesGoFromLanczosToAPolynomial) {
  const MachineScope model(favouringPolynomials());
  const double shift = 4.0001;
  std::vector<double> spectrum = boxSpectrum(60, 61, false);
  for (double& value : spectrum) value -= shift;
  std::sort(spectrum.begin(), spectrum.end(), [](double x, double y) { return std::abs(x) > std::abs(y); });
  const Sparse matrix = blockDiagonal(laplacian(60, 61).a + identity(60 * 61, -shift), identity(1));
  const Trial trial = Trial::asking({matrix}, "-eps_nev 4");
  trial.expectSolves(lowest(spectrum, 4));
  EXPECT_EQ(trial.operators(), (std::vector{OperatorKind::product, polynomial}));
}

TEST(Ends, HalfAPanelInsideAClusterWidensAndKeepsItsPolynomial) {
  MachineModel rates = favouringPolynomials();
  // The trial then allows a few hundred products, and half a panel needs 1500.
  rates.product *= 6.0 * Comm(PETSC_COMM_WORLD).size() / realsIn<Scalar>;
  const MachineScope model(rates);
  Model bumps = laplacian(24, 25);
  for (const int row : {106, 118, 306, 318, 481, 493}) bumps.a.add(row, row, 8 + 1e-3 * row / 600);
  const std::vector<double> spectrum = denseSpectrum(bumps);
  const Trial trial = Trial::asking(bumps, "-eps_nev 2 -eps_largest_real");
  trial.expectSolves({spectrum[599], spectrum[598]});
  EXPECT_EQ(trial.report().work.panel, productPanel);
  EXPECT_EQ(trial.operators(), std::vector{polynomial});
}

TEST(Ends, APolynomialServesBothEndsWithoutAFactor) {
  const MachineScope model(favouringPolynomials());
  for (const bool generalized : {false, true}) {
    const Model pencil = withPhases(generalized ? elements(24, 24) : laplacian(24, 24));
    const std::vector<double> spectrum = boxSpectrum(24, 24, generalized);
    for (const bool low : {true, false}) {
      const Trial trial = Trial::asking(pencil, low ? "-eps_nev 5 -eps_smallest_real" : "-eps_nev 5");
      expectRoute(trial, low ? lowest(spectrum, 5) : highest(spectrum, 5), polynomial);
      expectTrueInertias(trial, spectrum);
      EXPECT_EQ(trial.factorizations(), 0);
    }
  }
}

TEST(Ends, TheLargestMagnitudesComeFromBothEnds) {
  const MachineScope model(favouringPolynomials());
  std::vector<double> spectrum = boxSpectrum(20, 21, false);
  for (double& value : spectrum) value -= 4.01;
  std::vector<double> wanted = spectrum;
  std::sort(wanted.begin(), wanted.end(), [](double x, double y) { return std::abs(x) > std::abs(y); });
  const Trial trial = Trial::asking({laplacian(20, 21).a + identity(420, -4.01)}, "-eps_nev 6");
  expectRoute(trial, lowest(wanted, 6), polynomial);
  expectTrueInertias(trial, spectrum);
}

TEST(Ends, OneSinglePrecisionFactorServesSearchAndCount) {
  const MachineScope model(favouringSingleFactors());
  for (const Ends ends : {Ends::fixed, Ends::free}) {
    const Trial trial = Trial::asking(elements(24, 25, ends), "-eps_nev 7 -eps_target 0");
    expectRoute(trial, lowest(boxSpectrum(24, 25, true, ends), 7), singleFactor);
    EXPECT_EQ(trial.factorizations(), 1);
  }
}

TEST(Ends, AFactorThatIsTooInexactGivesWayToOneInDoublePrecision) {
  MachineModel rates = favouringSingleFactors();
  rates.factorization = 25 * realsIn<Scalar>;  // it allows about 70 steps, and this beam needs 120
  const MachineScope model(rates);
  const Trial trial = Trial::asking(beam(2048, true), "-eps_nev 3 -eps_target 0");
  ASSERT_EQ(trial.attempt(), "");
  ASSERT_EQ(trial.values().size(), 3);
  EXPECT_NEAR(trial.values()[2], beamSpectrum(true, 3)[2], 0.1);
  EXPECT_EQ(trial.operators(), (std::vector{singleFactor, OperatorKind::realShift}));
  EXPECT_TRUE(trial.report().certified());
}

TEST(Ends, ATargetThatIsInsideAfterAllIsServed) {
  const Model shifted{laplacian(20, 21).a + identity(420, -1)};
  std::vector<double> wanted = boxSpectrum(20, 21, false);
  for (double& value : wanted) value -= 1;
  std::sort(wanted.begin(), wanted.end(), [](double x, double y) { return std::abs(x) < std::abs(y); });
  for (const MachineModel& rates : {favouringPolynomials(), favouringSingleFactors()}) {
    const MachineScope model(rates);
    Trial::asking(shifted, "-eps_nev 4 -eps_target 0").expectSolves(lowest(wanted, 4));
  }
}

TEST(Ends, InertiaIsGivenWhenAskedFor) {
  const MachineScope model(favouringPolynomials());
  const std::string request = "-eps_nev 3 -eps_smallest_real -eps_zolo_certificate inertia ";
  const Trial trial = Trial::asking(laplacian(20, 21), request);
  trial.expectSolves(lowest(boxSpectrum(20, 21, false), 3));
  EXPECT_EQ(trial.report().certificate, CertificateKind::inertia);
  EXPECT_CONTAINS(Trial::asking(laplacian(20, 21), request + "-eps_zolo_solver ksp").attempt(),
                  "needs inertia");
}

/// The start spans an invariant subspace, so no iteration leaves it. Only the certificate can see the first
/// pair.
TEST(Ends, APairOrthogonalToTheStartIsFound) {
  const Model pencil = laplacian(20, 21);
  const Trial exact(pencil, 0, 1);
  ASSERT_EQ(exact.attempt(), "");
  for (const auto& [name, op] : {std::pair("polynomial", polynomial), {"preconditioner", singleFactor}}) {
    const Trial trial =
        Trial::asking(pencil, format("-eps_nev 4 -eps_smallest_real -eps_zolo_operator %s", name));
    trial.setSpace(EPSSetInitialSpace, exact.vectors().columns(1, 8));
    expectRoute(trial, lowest(exact.values(), 4), op);
  }
}

TEST(Ends, MoreCopiesThanTheBlockHoldsNeedNotAllBeFound) {
  const MachineScope model(favouringPolynomials());
  const Model pencil{blockDiagonal(laplacian(20, 21).a, identity(300, 0.08))};
  const Trial trial = Trial::asking(pencil, "-eps_nev 3 -eps_smallest_real");
  expectRoute(trial, {boxSpectrum(20, 21, false)[0], 0.08, 0.08}, polynomial);
}

TEST(Ends, AClusterThatIsWiderThanTheBlockIsResolvedWithoutFactors) {
  std::vector<double> spectrum(300);
  for (int k = 0; k < sizeOf(spectrum); ++k) spectrum[k] = k < 40 ? 1 + 1e-8 * k : 1 + 0.05 * k;
  const Trial trial = Trial::asking(
      {diagonal(spectrum)},
      "-eps_nev 2 -eps_smallest_real -eps_zolo_solver ksp -eps_zolo_st_pc_type none -eps_tol 1e-12");
  expectRoute(trial, lowest(spectrum, 2), OperatorKind::petscPc);
  EXPECT_LT(trial.solves(), 3000);
}

TEST(Ends, OnlyCopiesThatWereFoundAreSaidToBeLeftOut) {
  const MachineScope model(favouringPolynomials());
  const Trial trial = Trial::asking(laplacian(20, 20), "-eps_nev 2 -eps_smallest_real");
  expectRoute(trial, lowest(boxSpectrum(20, 20, false), 2), polynomial);
  EXPECT_CONTAINS(trial.view(), "copies of the last eigenvalue left out: at least 1\n");
}

TEST(Ends, BothEndsOfShellsWithAMassAreCertified) {
  Model pencil = elements(12, 13);
  std::vector<double> wanted = boxSpectrum(12, 13, true);
  const double middle = (wanted[0] + wanted.back()) / 2 - 0.01;
  pencil.a = pencil.a + -middle * *pencil.b;
  for (double& value : wanted) value -= middle;
  std::sort(wanted.begin(), wanted.end(), [](double x, double y) { return std::abs(x) > std::abs(y); });
  Trial trial("-eps_nev 6");
  trial.setPencil(opaque(pencil.a), opaque(*pencil.b));
  call(EPSSetFromOptions(trial.eps()));
  expectRoute(trial, lowest(wanted, 6), polynomial);
}

TEST(Ends, ShellsAreCertified) {
  const Model pencil = withPhases(elements(16, 17));
  Trial trial("-eps_nev 4 -eps_smallest_real");
  trial.setPencil(opaque(pencil.a), opaque(*pencil.b));
  call(EPSSetFromOptions(trial.eps()));
  expectRoute(trial, lowest(boxSpectrum(16, 17, true), 4), polynomial);
}

TEST(Ends, AnyPreconditionerOfPetscServes) {
  for (const char* type : {"gamg", "jacobi"}) {
    const Trial trial = Trial::asking(
        elements(24, 25),
        format("-eps_nev 4 -eps_smallest_real -eps_zolo_solver ksp -eps_zolo_st_pc_type %s", type));
    expectRoute(trial, lowest(boxSpectrum(24, 25, true), 4), OperatorKind::petscPc);
  }
}

PetscInt seenBlockSize = 0;
MatNullSpace seenSpace = nullptr;

PetscErrorCode createWatcher(PC pc) {
  pc->ops->setup = [](PC self) {
    PetscCall(MatGetBlockSize(self->pmat, &seenBlockSize));
    return MatGetNearNullSpace(self->pmat, &seenSpace);
  };
  pc->ops->apply = [](PC /*self*/, Vec x, Vec y) { return VecCopy(x, y); };
  return success;
}

TEST(Ends, ThePreconditionerGetsTheBlockSizeAndTheNearNullSpace) {
  call(PCRegister("watcher", createWatcher));
  Trial trial("-eps_nev 2 -eps_smallest_real -eps_zolo_solver ksp -eps_zolo_st_pc_type watcher");
  trial.setPencil(assemble(kronecker(laplacian(6, 7).a, identity(3)), MATBAIJ, 3), {});
  Handle<MatNullSpace, MatNullSpaceDestroy> space;
  call(MatNullSpaceCreate(PETSC_COMM_WORLD, PETSC_TRUE, 0, nullptr, space.out()));
  call(MatSetNearNullSpace(trial.matrixA(), space));
  call(EPSSetFromOptions(trial.eps()));
  expectRoute(trial, std::vector(2, boxSpectrum(6, 7, false)[0]), OperatorKind::petscPc);
  EXPECT_EQ(seenBlockSize, 3);
  EXPECT_EQ(seenSpace, space.get());
}

TEST(Ends, AnEndIsSolvedWhereNoFactorFits) {
  const Sparse line = laplacian(14, 1).a,
               cube = kronecker(laplacian(14, 15).a, identity(14)) + kronecker(identity(210), line);
  const std::string limit =
      format("-eps_zolo_memory %g ", (isComplex<Scalar> ? 5.0 : 3.5) / Comm(PETSC_COMM_WORLD).size());
  const Trial counted = Trial::asking({cube}, "-eps_nev 2 -eps_smallest_real");
  ASSERT_EQ(counted.attempt(), "");
  EXPECT_CONTAINS(
      Trial::asking({cube}, limit + "-eps_nev 2 -eps_smallest_real -eps_zolo_certificate inertia").attempt(),
      "would need about");
  const Trial limited = Trial::asking({cube}, limit + "-eps_nev 2 -eps_smallest_real");
  limited.expectSolves(counted.values());
  EXPECT_EQ(limited.report().lastStage().extraction, ExtractionKind::lobpcg);
}

TEST(Sequence, AFactorIsKeptUntilANewOnePays) {
  MachineModel rates = favouringSingleFactors();
  const MachineScope model(rates);
  Trial trial = Trial::asking(elements(24, 25), "-eps_nev 4 -eps_target 0");
  expectRoute(trial, lowest(boxSpectrum(24, 25, true), 4), singleFactor);
  Model changed = elements(24, 25);
  for (int i = 0; i < 100; ++i) changed.a.add(i, i, 0.01);
  trial.setPencil(changed);
  expectRoute(trial, lowest(denseSpectrum(changed), 4), OperatorKind::keptFactor);
  EXPECT_EQ(trial.factorizations(), 0);

  // The next pencil is far away, and costs many solves more than a factor does on this machine.
  for (int i = 0; i < 600; i += 2) changed.a.add(i, i, 100);
  rates.singleFactorization = 0;
  const MachineScope cheaper(rates);
  const std::vector<double> values = lowest(denseSpectrum(changed), 4);
  trial.setPencil(changed);
  expectRoute(trial, values, singleFactor);
  EXPECT_EQ(trial.factorizations(), 1);
}

int orderings = 0;

void countOrderings(const char* event, PetscInt /*converged*/, PetscReal /*forecast*/, void* /*context*/) {
  if (std::string(event) == "ZoloOrder") ++orderings;
}

TEST(Sequence, NeitherACountNorAnEntryAtZeroCausesAnOrdering) {
  Model pencil = laplacian(14, 15);
  Trial trial(pencil, 1, 2, "-eps_zolo_partitions 1");
  call(EPSZoloSetProgress(trial.eps(), countOrderings, nullptr));
  call(EPSZoloCount(trial.eps(), 1, 2, nullptr));
  EXPECT_GT(std::exchange(orderings, 0), 0);
  for (const double entry : {-1.0, 0.0, 1.0}) {
    pencil.a.entries[{20, 21}] = pencil.a.entries[{21, 20}] = entry;
    trial.setPencil(pencil);
    trial.expectSolves(within(denseSpectrum(pencil), 1, 2));
  }
  EXPECT_EQ(orderings, 0);
}

}  // namespace
}  // namespace zolo::test
