#include "petsc/shell.h"

#include <petsc/private/matimpl.h>

#include <memory>

#include "dense/random.h"
#include "dense/threads.h"

namespace zolo {
namespace {

using Access = Entries::Access;

bool isOurs(Mat matrix) {
  void (*method)() = nullptr;
  call(PetscObjectQueryFunction(asObject(matrix), "ZoloMultiplyBlock_C", &method));
  return method != nullptr;
}

BlockOperator& operatorOf(Mat shell) {
  BlockOperator* apply = nullptr;
  call(MatShellGetContext(shell, &apply));
  return *apply;
}

template <class Vectors>
PetscErrorCode multiplyShell(Mat shell, Vectors x, Vectors y) {
  return guarded(
      [&] { operatorOf(shell)(Entries(x, Access::read).block(), Entries(y, Access::write).block()); });
}

PetscErrorCode multiplyDense(Mat shell, Mat x, Mat y, void* /*data*/) { return multiplyShell(shell, x, y); }

constexpr const char* adjointName = "ZoloAdjoint";

/// PETSc makes the adjoint's product from this one.
PetscErrorCode multiplyTransposed(Mat shell, Vec x, Vec y) {
  return guarded([&] {
    PetscObject adjoint = nullptr;
    call(PetscObjectQuery(asObject(shell), adjointName, &adjoint));
    const Dense conjugated = Dense::copyOf(Entries(x, Access::read).block());
    const Entries image(y, Access::write);
    forEntries(conjugated, [&](int i, int j) { conjugated(i, j) = conjugate(conjugated(i, j)); });
    operatorOf(reinterpret_cast<Mat>(adjoint))(Block(conjugated), image.block());
    forEntries(conjugated, [own = image.block()](int i, int j) { own(i, j) = conjugate(own(i, j)); });
  });
}

PetscErrorCode destroyShell(Mat shell) {
  return guarded([&] {
    delete &operatorOf(shell);
    call(PetscObjectComposeFunction(asObject(shell), "ZoloMultiplyBlock_C", nullptr));
  });
}

/// As MatMatMult, which loses the product's record when a shell fails, and with it the matrices.
void multiplyInSteps(Mat matrix, Mat x, Mat y) {
  call(MatProductCreateWithMat(matrix, x, nullptr, y));
  call(MatProductSetType(y, MATPRODUCT_AB));
  for (const auto step : {MatProductSetFromOptions, MatProductSymbolic, MatProductNumeric}) {
    Mat_Product* const record = y->product;
    const PetscErrorCode code = step(y);
    if (code != success) y->product = record;
    call(code);
  }
}

Block blockOf(Scalar* data, PetscInt rows, PetscInt cols, PetscInt stride) {
  return {data, static_cast<int>(rows), static_cast<int>(cols), std::max<PetscInt>(stride, 1)};
}

}  // namespace

OwnedMat createShell(const Layout& layout, BlockOperator apply) {
  auto context = std::make_unique<BlockOperator>(std::move(apply));
  OwnedMat shell;
  call(MatCreateShell(layout.comm(), layout.localRows(), layout.localRows(), layout.total(), layout.total(),
                      context.get(), shell.out()));
  call(MatShellSetOperation(shell, MATOP_DESTROY, reinterpret_cast<ShellOperation>(destroyShell)));
  (void)context.release();  // the shell owns it now
  call(MatShellSetOperation(shell, MATOP_MULT, reinterpret_cast<ShellOperation>(multiplyShell<Vec>)));
  call(MatShellSetMatProductOperation(shell, MATPRODUCT_AB, nullptr, multiplyDense, nullptr, MATDENSE,
                                      MATDENSE));
  call(PetscObjectComposeFunction(asObject(shell.get()), "ZoloMultiplyBlock_C", multiplyDense));
  return shell;
}

OwnedMat createUserShell(const Layout& layout, BlockOperator apply, BlockOperator adjoint) {
  OwnedMat shell = createShell(layout, std::move(apply));
  call(PetscObjectComposeFunction(asObject(shell.get()), "ZoloMultiplyBlock_C", nullptr));
  if (!adjoint) return shell;
  call(PetscObjectCompose(asObject(shell.get()), adjointName,
                          asObject(createShell(layout, std::move(adjoint)).get())));
  call(MatShellSetOperation(shell, MATOP_MULT_TRANSPOSE,
                            reinterpret_cast<ShellOperation>(multiplyTransposed)));
  return shell;
}

OwnedMat takingBlocks(const Layout& layout, Mat matrix) {
  void (*method)() = nullptr;
  const std::string name =
      format("MatProductSetFromOptions_shell_%s_C", layout.comm().size() > 1 ? MATMPIDENSE : MATSEQDENSE);
  if (matrix != nullptr && !isOurs(matrix))
    call(PetscObjectQueryFunction(asObject(matrix), name.c_str(), &method));
  if (method == nullptr) return OwnedMat::share(matrix);
  const auto apply = [layout, own = std::make_shared<OwnedMat>(OwnedMat::share(matrix))](Operand operand,
                                                                                         Block y) {
    if (y.cols <= 1) return multiply(*own, operand, y);
    // Copies, since the program may not expect a gap between the columns.
    OwnedMat from, to;
    for (OwnedMat* dense : {&from, &to})
      call(
          MatCreateDense(layout.comm(), y.rows, PETSC_DECIDE, layout.total(), y.cols, nullptr, dense->out()));
    copy(operand.x, Entries(from, Access::write).block());
    const BlasThreads blas(threadCount());
    multiplyInSteps(*own, from, to);
    copy(Entries(to, Access::read).block(), y);
  };
  // PETSc refuses this product once rows of the shell have been zeroed, and may leave out a later shift.
  constexpr double agreement =
      1e-12;  // of two results in a row, which seldom both cancel to 1e-4 of their terms
  const Dense x = layout.allocate(2), y = layout.allocate(4);
  RandomColumns().fill(x, layout.mine().begin);
  multiply(matrix, x, y.columns(0, 2));
  call(PetscPushErrorHandler(PetscReturnErrorHandler, nullptr));
  bool agrees = guarded([&] { apply(x, y.columns(2, 2)); }) == success;
  call(PetscPopErrorHandler());
  for (int i = 0; agrees && i < y.rows; ++i)
    agrees = std::abs(y(i, 0) - y(i, 2)) <= agreement * (std::abs(y(i, 0)) + std::abs(y(i, 1)));
  return layout.comm().any(!agrees) ? OwnedMat::share(matrix) : createShell(layout, apply);
}

void adoptVectors(Mat shell, Mat like) {
  VecType type = nullptr;
  call(MatGetVecType(like, &type));
  call(MatShellSetVecType(shell, type));
  call(MatSetBlockSizesFromMats(shell, like, like));
}

void multiply(Mat matrix, Operand operand, Block y) {
  if (isOurs(matrix)) return operatorOf(matrix)(operand, y);
  forEachColumn(matrix, operand.x, y, [&](Vec from, Vec to) { call(MatMult(matrix, from, to)); });
}

void multiplyByPetsc(Mat matrix, Block x, Block y) {
  const Comm comm = PetscObjectComm(asObject(matrix));
  const OwnedMat from = wrapDense(comm, x), to = wrapDense(comm, y);
  multiplyInSteps(matrix, from, to);
}

void multiplyInPlace(Mat matrix, const Layout& layout, Block x, int panel) {
  Dense image;
  for (int first = 0; first < x.cols; first += panel) {
    const Block part = x.columns(first, std::min(panel, x.cols - first));
    multiply(matrix, part, layout.reshape(image, part.cols));
    copy<Scalar>(image, part);
  }
}

OwnedMat wrapDense(Comm comm, Block block) {
  OwnedMat dense;
  call(MatCreateDense(comm, block.rows, PETSC_DECIDE, PETSC_DETERMINE, block.cols, block.data, dense.out()));
  call(MatDenseSetLDA(dense, static_cast<PetscInt>(block.stride)));
  call(MatAssemblyBegin(dense, MAT_FINAL_ASSEMBLY));
  call(MatAssemblyEnd(dense, MAT_FINAL_ASSEMBLY));
  return dense;
}

Dense columnsOf(const Layout& layout, const std::vector<Vec>& vectors, int spare) {
  Dense result = layout.allocate(sizeOf(vectors) + spare);
  bool fits = true;
  for (int j = 0; j < sizeOf(vectors); ++j) {
    const Entries entries(vectors[j], Access::read);
    fits = fits && entries.block().rows == result.rows;
    if (fits) copy(entries.block(), result.columns(j, 1));
  }
  if (!layout.comm().any(!fits)) return result;
  throw Error(
      PETSC_ERR_ARG_SIZ,
      "An initial, deflation or null vector does not have the layout of A; make it with MatCreateVecs()");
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

void forEachColumn(Mat matrix, Block x, Block y, const std::function<void(Vec, Vec)>& action) {
  OwnedVec from, to;
  call(MatCreateVecs(matrix, from.out(), to.out()));
  const BlasThreads blas(threadCount());  // the action is another library's, or the user's
  for (int j = 0; j < x.cols; ++j) {
    copy(x.columns(j, 1), Entries(from, Access::write).block());
    action(from, to);
    copy(Entries(to, Access::read).block(), y.columns(j, 1));
  }
}

OwnedBV createBasis(const Layout& layout) {
  OwnedBV basis;
  call(BVCreate(layout.comm(), basis.out()));
  call(BVSetSizes(basis, layout.localRows(), layout.total(), 1));
  call(BVSetType(basis, BVSVEC));
  return basis;
}

void reserveColumns(BV basis, int columns) {
  PetscInt capacity = 0;
  call(BVGetSizes(basis, nullptr, nullptr, &capacity));
  if (columns <= capacity) return;
  Comm(PetscObjectComm(asObject(basis))).together([&] { call(BVResize(basis, columns, PETSC_TRUE)); });
}

template <class Object, class Entry>
Scalar* Entries::borrow(Object object, PetscErrorCode (*get)(Object, Entry**),
                        PetscErrorCode (*restore)(Object, Entry**)) {
  Entry* data = nullptr;
  call(get(object, &data));
  restore_ = [=]() mutable { return restore(object, &data); };
  return const_cast<Scalar*>(data);
}

Entries::Entries(Vec vector, Access access) {
  PetscInt rows = 0;
  call(VecGetLocalSize(vector, &rows));
  block_ = blockOf(access == Access::read ? borrow(vector, VecGetArrayRead, VecRestoreArrayRead)
                                          : borrow(vector, VecGetArray, VecRestoreArray),
                   rows, 1, rows);
}

Entries::Entries(Mat dense, Access access) {
  PetscInt rows = 0, cols = 0, stride = 0;
  call(MatGetLocalSize(dense, &rows, nullptr));
  call(MatGetSize(dense, nullptr, &cols));
  call(MatDenseGetLDA(dense, &stride));
  block_ = blockOf(access == Access::read ? borrow(dense, MatDenseGetArrayRead, MatDenseRestoreArrayRead)
                                          : borrow(dense, MatDenseGetArray, MatDenseRestoreArray),
                   rows, cols, stride);
}

Entries::Entries(BV basis) {
  PetscInt rows = 0, cols = 0;
  call(BVGetSizes(basis, &rows, nullptr, &cols));
  block_ = blockOf(borrow(basis, BVGetArray, BVRestoreArray), rows, cols, strideOf(basis));
}

}  // namespace zolo
