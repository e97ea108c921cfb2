#include "petsc/events.h"
#include "petsc/methods.h"
#include "preconditioner/preconditioner.h"

namespace zolo {
namespace {

/// Of the row weights: a PC may fail on the singular stiffness of a free body.
constexpr double diagonalLift = 1e-10;

class PetscPreconditioner : public Preconditioner {
 public:
  PetscPreconditioner(const Pencil& pencil, double side, double shift, Structure structure)
      : pencil_(pencil), matrix_{side, -shift, pencil.scales().a}, structure_(structure) {
    for (int i = 0; i < sizeOf(matrix_.diagonal); ++i)
      matrix_.diagonal[i] = diagonalLift * pencil.scales().weight(i, shift);
  }

  [[nodiscard]] double seconds(int columns) const override { return CostModel(pencil_).multigrid(columns); }
  [[nodiscard]] bool takesPanels() const override { return false; }

  bool setUp() override {
    const Timed timed(Phase::factor);
    const OwnedMat matrix = assemble();
    call(PCCreate(pencil_.comm(), pc_.out()));
    adopt(structure_.owner, asObject(pc_.get()), "eps_zolo_st_");
    call(PCSetOperators(pc_, matrix, matrix));
    call(PCSetType(pc_, PCGAMG));
    call(PCSetFromOptions(pc_));
    if (lacksParallelFactor(matrix)) call(PCSetType(pc_, PCBJACOBI));
    call(PCSetUp(pc_));
    call(PCSetUpOnBlocks(pc_));
    PCFailedReason failure = PC_NOERROR;
    call(PCGetFailedReason(pc_, &failure));
    return !pencil_.comm().any(failure != PC_NOERROR);
  }

  void apply(Block r, const double* /*values*/, Block y) override {
    const Timed timed(Phase::solve);
    Mat matrix = nullptr;
    call(PCGetOperators(pc_, &matrix, nullptr));
    if (y.data != r.data) copy(r, y);
    pencil_.scales().fromUserUnits(y);
    forEachColumn(matrix, y, y, [&](Vec from, Vec to) { call(PCApply(pc_, from, to)); });
    pencil_.scales().fromUserUnits(y);
    scale(y, 1 / unit_);
  }

 private:
  /// PETSc's own incomplete factors work on one rank only. Block Jacobi gives each rank one.
  [[nodiscard]] bool lacksParallelFactor(Mat matrix) const {
    if (pencil_.comm().size() == 1 || !hasType(pc_.get(), PCILU, PCICC)) return false;
    MatSolverType solver = nullptr;
    PetscBool available = PETSC_FALSE;
    call(PCFactorGetMatSolverType(pc_, &solver));
    call(MatGetFactorAvailable(matrix, solver, hasType(pc_.get(), PCILU) ? MAT_FACTOR_ILU : MAT_FACTOR_ICC,
                               &available));
    return available == PETSC_FALSE;
  }

  /// In the user's units, on which multigrid relies. PETSc takes small pivots for zeros, so it is scaled as a
  /// whole.
  OwnedMat assemble() {
    const supernodal::Pattern& pattern = pencil_.rows().pattern;
    const std::vector<double> units = pencil_.product().withGhosts(pencil_.scales().units);
    const std::vector<int>& local = pencil_.product().localColumns();
    unit_ = std::ldexp(1.0, std::ilogb(pencil_.scales().typical * pencil_.scales().normB));
    std::vector<PetscInt> starts, columns;
    std::vector<Scalar> values;
    pencil_.comm().together([&] {
      starts.assign(pattern.start.begin(), pattern.start.end());
      columns.assign(pattern.column.begin(), pattern.column.end());
      values.resize(columns.size());
      for (int i = 0; i < pattern.rows(); ++i) {
        pencil_.forRowValues<Scalar>(matrix_, i, false, [&, start = pattern.start[i]](int k, Scalar value) {
          values[start + k] = value / units[i] / units[local[start + k]] / unit_;
        });
      }
    });
    PetscInt blockSize = 1;
    MatNullSpace nearNullSpace = nullptr;
    if (structure_.matrix != nullptr) {
      call(MatGetBlockSize(structure_.matrix, &blockSize));
      call(MatGetNearNullSpace(structure_.matrix, &nearNullSpace));
    }
    OwnedMat matrix = createAij(pencil_.layout(), starts, columns, values, static_cast<int>(blockSize));
    call(MatSetNearNullSpace(matrix, nearNullSpace));
    call(MatSetOption(matrix, pencil_.rows().complex ? MAT_HERMITIAN : MAT_SYMMETRIC, PETSC_TRUE));
    return matrix;
  }

  const Pencil& pencil_;
  Combination matrix_;
  Structure structure_;
  Handle<PC, PCDestroy> pc_;
  double unit_ = 1;
};

}  // namespace

std::unique_ptr<Preconditioner> createPetscPreconditioner(const Pencil& pencil, double side, double shift,
                                                          Structure structure) {
  return std::make_unique<PetscPreconditioner>(pencil, side, shift, structure);
}

bool namesPreconditioner(PetscObject owner) {
  const char* prefix = nullptr;
  PetscOptions options = nullptr;
  PetscBool given = PETSC_FALSE;
  call(PetscObjectGetOptionsPrefix(owner, &prefix));
  call(PetscObjectGetOptions(owner, &options));
  call(PetscOptionsHasName(options, prefix, "-eps_zolo_st_pc_type", &given));
  return given == PETSC_TRUE;
}

}  // namespace zolo
