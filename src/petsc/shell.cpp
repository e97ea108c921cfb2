#include "petsc/shell.h"

#include <memory>

namespace zolo {
namespace {

using Access = Entries::Access;

BlockOperator& operatorOf(Mat shell) {
  BlockOperator* apply = nullptr;
  call(MatShellGetContext(shell, &apply));
  return *apply;
}

PetscErrorCode multiplyVector(Mat shell, Vec x, Vec y) {
  return guarded(
      [&] { operatorOf(shell)(Entries(x, Access::read).block(), Entries(y, Access::write).block()); });
}

PetscErrorCode multiplyDense(Mat shell, Mat x, Mat y, void* /*productData*/) {
  return guarded(
      [&] { operatorOf(shell)(Entries(x, Access::read).block(), Entries(y, Access::write).block()); });
}

PetscErrorCode destroyShell(Mat shell) {
  return guarded([&] {
    delete &operatorOf(shell);
    call(PetscObjectComposeFunction(asObject(shell), "ZoloMultiplyBlock_C", nullptr));
  });
}

Block blockOf(const Scalar* data, PetscInt rows, PetscInt cols, PetscInt stride) {
  return {const_cast<Scalar*>(data), static_cast<int>(rows), static_cast<int>(cols),
          std::max<PetscInt>(stride, 1)};
}

}  // namespace

OwnedMat createShell(const Layout& layout, BlockOperator apply) {
  auto context = std::make_unique<BlockOperator>(std::move(apply));
  OwnedMat shell;
  call(MatCreateShell(layout.comm(), layout.localRows(), layout.localRows(), layout.total(), layout.total(),
                      context.get(), shell.out()));
  call(MatShellSetOperation(shell, MATOP_DESTROY, reinterpret_cast<ShellOperation>(destroyShell)));
  (void)context.release();  // the shell owns it now
  call(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<ShellOperation>(multiplyVector)));
  call(MatShellSetMatProductOperation(shell, MATPRODUCT_AB, nullptr, multiplyDense, nullptr, MATDENSE,
                                      MATDENSE));
  call(PetscObjectComposeFunction(asObject(shell.get()), "ZoloMultiplyBlock_C", multiplyDense));
  return shell;
}

void multiply(Mat matrix, Operand operand, Block y) {
  void (*ours)() = nullptr;
  call(PetscObjectQueryFunction(asObject(matrix), "ZoloMultiplyBlock_C", &ours));
  if (ours != nullptr) return operatorOf(matrix)(operand, y);
  forEachColumn(PetscObjectComm(asObject(matrix)), operand.x, y,
                [&](Vec from, Vec to) { call(MatMult(matrix, from, to)); });
}

OwnedMat wrapDense(Comm comm, Block block) {
  OwnedMat dense;
  call(MatCreateDense(comm, block.rows, PETSC_DECIDE, PETSC_DETERMINE, block.cols, block.data, dense.out()));
  call(MatDenseSetLDA(dense, static_cast<PetscInt>(block.stride)));
  call(MatAssemblyBegin(dense, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(dense, MAT_FINAL_ASSEMBLY));
  return dense;
}

OwnedMat createAij(const Layout& layout, const std::vector<PetscInt>& starts,
                   const std::vector<PetscInt>& columns, const std::vector<Scalar>& values, int blockSize) {
  OwnedMat matrix;
  call(MatCreate(layout.comm(), matrix.out()));
  call(MatSetSizes(matrix, layout.localRows(), layout.localRows(), layout.total(), layout.total()));
  call(MatSetBlockSize(matrix, blockSize));
  call(MatSetType(matrix, MATAIJ));
  call(MatSeqAIJSetPreallocationCSR(matrix, starts.data(), columns.data(), values.data()));
  call(MatMPIAIJSetPreallocationCSR(matrix, starts.data(), columns.data(), values.data()));
  return matrix;
}

void forEachColumn(Comm comm, Block x, Block y, const std::function<void(Vec, Vec)>& action, int blockSize) {
  const auto create = [&](int rows) {
    OwnedVec vector;
    call(VecCreate(comm, vector.out()));
    call(VecSetSizes(vector, rows, PETSC_DETERMINE));
    call(VecSetBlockSize(vector, blockSize));
    call(VecSetType(vector, VECSTANDARD));
    return vector;
  };
  const OwnedVec from = create(x.rows), to = create(y.rows);
  for (int j = 0; j < x.cols; ++j) {
    copy(x.columns(j, 1), Entries(from, Access::write).block());
    action(from, to);
    copy(Entries(to, Access::read).block(), y.columns(j, 1));
  }
}

void reserveColumns(BV basis, int columns) {
  PetscInt capacity = 0;
  call(BVGetSizes(basis, nullptr, nullptr, &capacity));
  if (columns > capacity) call(BVResize(basis, columns, PETSC_TRUE));
}

Entries::Entries(Vec vector, Access access) {
  PetscInt rows = 0;
  call(VecGetLocalSize(vector, &rows));
  if (access == Access::read) {
    const Scalar* data = nullptr;
    call(VecGetArrayRead(vector, &data));
    block_ = blockOf(data, rows, 1, rows);
    restore_ = [=]() mutable { return VecRestoreArrayRead(vector, &data); };
  } else {
    Scalar* data = nullptr;
    call(VecGetArray(vector, &data));
    block_ = blockOf(data, rows, 1, rows);
    restore_ = [=]() mutable { return VecRestoreArray(vector, &data); };
  }
}

Entries::Entries(Mat dense, Access access) {
  PetscInt rows = 0, cols = 0, stride = 0;
  call(MatGetLocalSize(dense, &rows, nullptr));
  call(MatGetSize(dense, nullptr, &cols));
  call(MatDenseGetLDA(dense, &stride));
  if (access == Access::read) {
    const Scalar* data = nullptr;
    call(MatDenseGetArrayRead(dense, &data));
    block_ = blockOf(data, rows, cols, stride);
    restore_ = [=]() mutable { return MatDenseRestoreArrayRead(dense, &data); };
  } else {
    Scalar* data = nullptr;
    call(MatDenseGetArray(dense, &data));
    block_ = blockOf(data, rows, cols, stride);
    restore_ = [=]() mutable { return MatDenseRestoreArray(dense, &data); };
  }
}

Entries::Entries(BV basis) {
  PetscInt rows = 0, cols = 0;
  call(BVGetSizes(basis, &rows, nullptr, &cols));
  Scalar* data = nullptr;
  call(BVGetArray(basis, &data));
  block_ = blockOf(data, rows, cols, strideOf(basis));
  restore_ = [=]() mutable { return BVRestoreArray(basis, &data); };
}

}  // namespace zolo
