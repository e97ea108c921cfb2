// Matrix types that are built from others, and those whose entries are not what they multiply by.
#include "support/trial.h"

namespace zolo::test {
namespace {

const Model plate = withPhases(laplacian(6, 7));
constexpr int size = 42;

OwnedMat nestOf(const std::vector<Mat>& blocks) {
  const int side = blocks.size() == 1 ? 1 : 2;
  OwnedMat nest;
  call(MatCreateNest(PETSC_COMM_WORLD, side, nullptr, side, nullptr, blocks.data(), nest.out()));
  return nest;
}

OwnedMat adjointOf(Mat matrix) {
  OwnedMat adjoint;
  call(MatCreateHermitianTranspose(matrix, adjoint.out()));
  return adjoint;
}

void expectLikeModel(OwnedMat matrix, const Model& model) {
  Trial trial("-eps_interval 1,5");
  trial.setPencil(std::move(matrix), {});
  call(EPSSetFromOptions(trial.eps()));
  trial.expectSolves(within(denseSpectrum(model), 1, 5));
  EXPECT_GT(trial.report().work.factorizations, 0);
  EXPECT_TRUE(trial.report().plan.hasInertia());
}

TEST(MatrixTypes, AVirtualTransposeKeepsItsChanges) {
  std::vector<double> units(size);
  for (int i = 0; i < size; ++i) units[i] = 1 + 0.01 * i;
  OwnedVec weights;
  const OwnedMat weighting = assemble(diagonal(units));
  call(MatCreateVecs(weighting, weights.out(), nullptr));
  call(MatGetDiagonal(weighting, weights));
  // Before 3.22, PETSc has no such changes.
  for (int changes = 0; changes <= (PETSC_VERSION_GE(3, 22, 0) ? 4 : 0); ++changes) {
    SCOPED_TRACE(changes);
    OwnedMat changed = adjointOf(assemble(plate.a));
    Sparse expected = plate.a;
    if (changes > 0) call(MatScale(changed, 2));
    if (changes > 0) expected = 2 * expected;
    if (changes > 1) call(MatShift(changed, 0.25));
    if (changes > 1) expected = expected + identity(size, 0.25);
    if (changes > 2) call(MatDiagonalScale(changed, weights, weights));
    if (changes > 2) expected = inUnits(expected, units);
    if (changes > 3) call(MatDiagonalSet(changed, weights, ADD_VALUES));
    if (changes > 3) expected = expected + diagonal(units);
    expectLikeModel(nestOf({assemble(plate.a), nullptr, nullptr, changed}),
                    {blockDiagonal(plate.a, expected)});
    expectLikeModel(nestOf({nestOf({changed})}), {expected});
    expectLikeModel(std::move(changed), {expected});
  }
}

TEST(MatrixTypes, ANestMayHaveRectangularBlocks) {
  const OwnedMat first = assemble(plate.a), second = assemble(identity(3, 2));
  OwnedMat coupling;
  call(MatCreateAIJ(PETSC_COMM_WORLD, Layout::rowsOf(second).localRows(), Layout::rowsOf(first).localRows(),
                    3, size, 1, nullptr, 1, nullptr, coupling.out()));
  Sparse expected = blockDiagonal(plate.a, identity(3, 2));
  for (int i = 0; i < 3; ++i) {
    call(MatSetValue(coupling, i, 9 * i, 0.5, INSERT_VALUES));
    expected.couple(size + i, 9 * i, 0.5);
  }
  call(MatAssemblyBegin(coupling, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(coupling, MAT_FINAL_ASSEMBLY));
  expectLikeModel(nestOf({first, adjointOf(coupling), coupling, second}), {expected});
}

TEST(MatrixTypes, EntriesThatDisagreeWithTheProductAreRefused) {
  static Mat inner = nullptr;
  const OwnedMat entries = assemble(plate.a);
  inner = entries;
  OwnedMat shell = createUserShell(Layout::rowsOf(entries),
                                   [](Operand operand, Block y) { multiply(inner, operand.x, y); });
  const auto getRow = +[](Mat, PetscInt row, PetscInt* length, const PetscInt** columns,
                          const Scalar** values) { return MatGetRow(inner, row, length, columns, values); };
  const auto restoreRow =
      +[](Mat, PetscInt row, PetscInt* length, const PetscInt** columns, const Scalar** values) {
        return MatRestoreRow(inner, row, length, columns, values);
      };
  call(MatShellSetOperation(shell, MATOP_GET_ROW, reinterpret_cast<ShellOperation>(getRow)));
  call(MatShellSetOperation(shell, MATOP_RESTORE_ROW, reinterpret_cast<ShellOperation>(restoreRow)));
  expectLikeModel(OwnedMat::share(shell), plate);

  call(MatScale(shell, 1 + 1e-8));  // which a shell applies to its products alone
  Trial trial(plate, 1, 5);
  trial.setPencil(std::move(shell), {});
  EXPECT_CONTAINS(trial.attempt(), "disagree with its MatMult()");
}

}  // namespace
}  // namespace zolo::test
