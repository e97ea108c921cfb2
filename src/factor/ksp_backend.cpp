// Any PETSc KSP and PC. A real build solves the real system of twice the size in which each entry is the
// block [re -im; im re]; its vectors have the memory layout of complex ones.
#include "factor/backend.h"
#include "petsc/methods.h"

namespace zolo {
namespace {

constexpr int gmresRestart = 300;  // the systems are indefinite, and short cycles stall on them
constexpr int rowsPerUnknown = isComplex<Scalar> ? 1 : 2;

Block asScalars(View<Complex> x) {
  return {reinterpret_cast<Scalar*>(x.data), rowsPerUnknown * x.rows, x.cols, rowsPerUnknown * x.stride};
}

/// MINRES solves conj(M x) = conj(b), whose real form is symmetric.
bool isConjugated(KSP ksp, Complex shift) {
  return !isComplex<Scalar> && hasType(ksp, KSPMINRES) && shift.imag() != 0;
}

/// The systems are multiplied by this phase. The real form of A - shift B has eigenvalues on both sides of
/// zero, and a factor i puts them on one line in the right half plane. An assembled matrix is rotated only
/// enough that a purely imaginary diagonal entry is no zero pivot for the preconditioner.
Complex phaseFor(const Pencil& pencil, Complex shift) {
  return isComplex<Scalar> || shift.imag() == 0 ? 1
                                                : std::polar(1.0, pencil.assembled() ? 0.01 : PETSC_PI / 2);
}

/// A power of two that lifts the smallest likely pivot to about 1e-6, since PETSc's factorizations take any
/// pivot below a fixed size for zero.
double liftFor(const Pencil& pencil, Complex shift) {
  const Scales& scales = pencil.scales();
  double lift = 1;
  for (int i = 0; pencil.assembled() && i < pencil.layout().localRows(); ++i) {
    const double pivot = std::isinf(shift.real())               ? scales.b[i]
                         : scales.b[i] > 0 && shift.imag() != 0 ? std::abs(shift.imag()) * scales.b[i]
                                                                : scales.a[i];
    if (std::isnormal(pivot)) lift = std::max(lift, std::ldexp(1.0, -20 - std::ilogb(pivot)));
  }
  return pencil.comm().reduced(lift, MPI_MAX);
}

OwnedMat shiftedShell(const Pencil& pencil, Complex shift, const bool& conjugated) {
  return createShell(Layout(pencil.comm(), rowsPerUnknown * pencil.layout().localRows()),
                     [&pencil, shift, &conjugated](Operand operand, Block y) {
                       for (int j = 0; j < y.cols; ++j) {
                         const auto column = [&](Block block) {
                           return View<Complex>{reinterpret_cast<Complex*>(block.column(j)),
                                                block.rows / rowsPerUnknown, 1, std::max(block.rows, 1)};
                         };
                         pencil.apply(shifted(shift), column(operand.x), column(y));
                         scale(column(y), phaseFor(pencil, shift));
                         if (conjugated) conjugateEntries(column(y));
                       }
                     });
}

OwnedMat shiftedMatrix(const Pencil& pencil, Complex shift, double lift) {
  const Layout& layout = pencil.layout();
  std::vector<PetscInt> starts{0}, columns;
  std::vector<Scalar> values;
  pencil.comm().together([&] {
    std::vector<Complex> entries = pencil.values(shifted(shift));
    scale(asColumn(entries), lift * phaseFor(pencil, shift));
    for (int i = 0; i < rowsPerUnknown * layout.localRows(); ++i) {
      pencil.rows().forRow(i / rowsPerUnknown, [&](std::size_t e, int column) {
        for (int part = 0; part < rowsPerUnknown; ++part) {
          const int kind = i % rowsPerUnknown - part;
          columns.push_back(PetscInt{rowsPerUnknown} * column + part);
          values.push_back(kind == 0 ? narrowTo<Scalar>(entries[e]) : kind * entries[e].imag());
        }
      });
      starts.push_back(static_cast<PetscInt>(columns.size()));
    }
  });
  return createAij(Layout(layout.comm(), rowsPerUnknown * layout.localRows()), starts, columns, values,
                   rowsPerUnknown);
}

/// The preconditioner for a shell, which has no entries to build a better one from. Without it, penalty rows
/// would stall a solve.
PetscErrorCode divideByWeights(PC pc, Vec from, Vec to) {
  return guarded([&] {
    const std::vector<double>* weights = nullptr;
    call(PCShellGetContext(pc, &weights));
    const Entries x(from, Entries::Access::read), y(to, Entries::Access::write);
    for (int i = 0; i < x.block().rows; ++i)
      y.block()(i, 0) = x.block()(i, 0) / (*weights)[i / rowsPerUnknown];
  });
}

class KspBackend : public Backend {
 public:
  KspBackend(std::shared_ptr<OrderedPencil> where, PetscObject owner, double accuracy)
      : Backend(std::move(where)) {
    for (int side = 0; side < (pencil().rows().complex ? 2 : 1); ++side)
      solvers_.push_back(createSolver(owner, accuracy));
  }

  bool factor(Complex shift) override {
    const double lift = liftFor(pencil(), shift);
    factor_ = lift * phaseFor(pencil(), shift);
    weights_ = pencil().scales().b;
    for (int i = 0; i < sizeOf(weights_) && !std::isinf(shift.real()); ++i)
      weights_[i] = pencil().scales().weight(i, std::abs(shift));
    for (const OwnedKSP& ksp : solvers_) {
      const OwnedMat matrix = pencil().assembled() ? shiftedMatrix(pencil(), shift, lift)
                                                   : shiftedShell(pencil(), shift, conjugated_);
      call(KSPSetOperators(ksp, matrix, matrix));
      if (!configured_) call(KSPSetFromOptions(ksp));
      conjugated_ = !pencil().assembled() && isConjugated(ksp, shift);
      shift = std::conj(shift);
    }
    configured_ = true;
    return true;
  }

  void solve(View<Complex> x, bool adjoint) override {
    KSP ksp = solvers_[adjoint ? 1 : 0];
    scale(x, factor_);
    if (conjugated_) conjugateEntries(x);
    Mat matrix = nullptr;
    call(KSPGetOperators(ksp, &matrix, nullptr));
    forEachColumn(matrix, asScalars(x), asScalars(x), [&](Vec rhs, Vec solution) {
      call(KSPSolve(ksp, rhs, solution));
      requireConverged(ksp);
    });
  }

 private:
  [[nodiscard]] OwnedKSP createSolver(PetscObject owner, double accuracy) {
    OwnedKSP ksp;
    call(KSPCreate(pencil().comm(), ksp.out()));
    adopt(owner, ksp, "st_");

    // With a shell a solve takes hundreds of steps, and GMRES would spend them on its basis.
    call(KSPSetType(ksp, pencil().assembled() || isComplex<Scalar> ? KSPGMRES : KSPMINRES));
    call(KSPGMRESSetRestart(ksp, gmresRestart));
    call(reorthogonalizeIfNeeded(ksp));
    call(KSPSetTolerances(ksp, std::max(accuracy, 1e-12), 0, PETSC_DEFAULT, PETSC_DEFAULT));
    if (pencil().assembled()) return ksp;
    PC pc = preconditionerOf(ksp);
    call(PCSetType(pc, PCSHELL));
    call(PCShellSetName(pc, "row weights"));
    call(PCShellSetContext(pc, &weights_));
    call(PCShellSetApply(pc, divideByWeights));
    return ksp;
  }

  static void requireConverged(KSP ksp) {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt steps = 0;
    call(KSPGetConvergedReason(ksp, &reason));
    call(KSPGetIterationNumber(ksp, &steps));
    if (reason > 0) return;
    throw Error(
        PETSC_ERR_NOT_CONVERGED,
        format(
            "A shifted solve failed with %s after %d iterations. Choose a stronger -eps_zolo_st_pc_type, or "
            "raise -eps_zolo_st_ksp_max_it",
            KSPConvergedReasons[reason], static_cast<int>(steps)));
  }

  std::vector<OwnedKSP> solvers_;  ///< at the shift, and for a complex pencil at its conjugate
  std::vector<double> weights_;    ///< the row weights of A - shift B
  Complex factor_ = 1;             ///< by which the systems are multiplied
  bool configured_ = false, conjugated_ = false;
};

}  // namespace

std::unique_ptr<Backend> createKspBackend(std::shared_ptr<OrderedPencil> ordered, PetscObject owner,
                                          double accuracy) {
  return std::make_unique<KspBackend>(std::move(ordered), owner, accuracy);
}

}  // namespace zolo
