// The vectors that reach the user's code are those of MatCreateVecs.
#include "petsc/methods.h"
#include "support/trial.h"

namespace zolo::test {
namespace {

/// A shell of block size 2 that marks its vectors, as a DM does, and counts those that come without the mark.
class Vectors : public testing::Test {
 protected:
  [[nodiscard]] OwnedMat shell() {
    const int rows = Layout::rowsOf(stored_).localRows();
    OwnedMat matrix;
    call(MatCreateShell(PETSC_COMM_WORLD, rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this, matrix.out()));
    call(MatSetBlockSize(matrix, 2));
    call(MatShellSetOperation(matrix, MATOP_MULT, reinterpret_cast<ShellOperation>(multiplyShell)));
    call(MatShellSetOperation(matrix, MATOP_CREATE_VECS, reinterpret_cast<ShellOperation>(createVectors)));
    return matrix;
  }

  PetscErrorCode apply(Vec x, Vec y) {
    for (Vec vector : {x, y}) {
      PetscObject mark = nullptr;
      PetscCall(PetscObjectQuery(asObject(vector), "mark", &mark));
      ++(mark == nullptr ? foreign_ : own_);
    }
    return MatMult(stored_, x, y);
  }

  [[nodiscard]] static std::vector<double> twice(const std::vector<int>& indices) {
    std::vector<double> values;
    for (const int k : indices) values.insert(values.end(), 2, boxSpectrum(6, 7, false)[k]);
    return values;
  }

  const OwnedMat stored_ = assemble(kronecker(laplacian(6, 7).a, identity(2)), MATBAIJ, 2);
  int own_ = 0, foreign_ = 0;

 private:
  static Vectors& of(Mat matrix) {
    Vectors* self = nullptr;
    call(MatShellGetContext(matrix, &self));
    return *self;
  }

  static PetscErrorCode multiplyShell(Mat matrix, Vec x, Vec y) { return of(matrix).apply(x, y); }

  static PetscErrorCode createVectors(Mat matrix, Vec* right, Vec* left) {
    Mat stored = of(matrix).stored_;
    PetscCall(MatCreateVecs(stored, right, left));
    for (Vec* vector : {right, left}) {
      if (vector != nullptr) PetscCall(PetscObjectCompose(asObject(*vector), "mark", asObject(stored)));
    }
    return success;
  }
};

TEST_F(Vectors, AShellGetsItsOwnAtAnEndAndInAnInterval) {
  const double between = (twice({1})[0] + twice({2})[0]) / 2;
  for (const std::string& request :
       {std::string("-eps_nev 4 -eps_smallest_real"), format("-eps_interval 0,%g", between)}) {
    Trial trial(request);
    trial.setPencil(shell(), {});
    call(EPSSetFromOptions(trial.eps()));
    trial.expectSolves(twice({0, 1}));
  }
  EXPECT_GT(own_, 0);
  EXPECT_EQ(foreign_, 0);
}

TEST_F(Vectors, AShellTransformGetsThoseOfTheMatrix) {
  Trial trial("-eps_nev 2 -eps_largest_real -st_type shell");
  trial.setPencil(shell(), {});
  call(EPSSetFromOptions(trial.eps()));
  ST st = nullptr;
  call(EPSGetST(trial.eps(), &st));
  call(STShellSetApply(st, [](ST self, Vec x, Vec y) {
    Mat a = nullptr;
    PetscCall(STGetMatrix(self, 0, &a));
    return MatMult(a, x, y);
  }));
  trial.expectSolves(twice({41}));
  EXPECT_EQ(trial.report().certificate, CertificateKind::filter);
  EXPECT_GT(own_, 0);
  EXPECT_EQ(foreign_, 0);
}

TEST_F(Vectors, TheProjectorHasTheBlockSizeOfTheMatrix) {
  Trial trial("-eps_interval 0,1");
  trial.setPencil(OwnedMat::share(stored_), {});
  call(EPSSetFromOptions(trial.eps()));
  OwnedMat projector;
  call(EPSZoloCreateProjector(trial.eps(), projector.out()));
  OwnedVec x;
  PetscInt size = 0;
  call(MatCreateVecs(projector, x.out(), nullptr));
  call(VecGetBlockSize(x, &size));
  EXPECT_EQ(size, 2);
}

}  // namespace
}  // namespace zolo::test
