#include "filter/filter.h"

#include "petsckspmsgmres.h"

namespace zolo {
namespace {

/// Marks a relative tolerance that is the filter's to choose.
constexpr double automaticTolerance = 0;

/// The paper's filter takes 15 to 30 steps. These leave room for narrow gaps, and bound the bases' memory.
constexpr int stepsInCycle = 60, mostSteps = 300;

/// Sets a KSP's relative tolerance for a while, unless the user has chosen one.
class ScopedTolerance : Pinned {
 public:
  ScopedTolerance(KSP ksp, double tolerance) : ksp_(ksp) {
    call(KSPGetTolerances(ksp, &given_, &absolute_, &divergence_, &iterations_));
    if (given_ == automaticTolerance)
      call(KSPSetTolerances(ksp, tolerance, absolute_, divergence_, iterations_));
  }
  ~ScopedTolerance() { (void)KSPSetTolerances(ksp_, given_, absolute_, divergence_, iterations_); }

 private:
  KSP ksp_;
  PetscReal given_ = 0, absolute_ = 0, divergence_ = 0;
  PetscInt iterations_ = 0;
};

/// Turns to block GMRES for a while, with cycles of at most so many steps; 0 changes nothing.
class ScopedBlock : Pinned {
 public:
  ScopedBlock(MultiShiftGmres::Settings& settings, int steps, Shortcut* shortcut)
      : settings_(settings), restart_(settings.restart), block_(settings.block) {
    if (steps == 0) return;
    settings.restart = std::min(restart_, steps);
    settings.block = true;
    settings.reorthogonalization = Reorthogonalization::loose;
    settings.shortcut = shortcut;
  }
  ~ScopedBlock() {
    settings_.restart = restart_;
    settings_.block = block_;
    settings_.reorthogonalization = Reorthogonalization::full;
    settings_.shortcut = nullptr;
  }

 private:
  MultiShiftGmres::Settings& settings_;
  int restart_;
  bool block_;
};

}  // namespace

void Filter::readSolverOptions(PetscObject owner, KSP solver) {
  adopt(owner, solver, "eps_zolo_");
  call(KSPSetFromOptions(solver));
}

OwnedKSP Filter::createSolver(PetscObject owner, Comm comm) {
  OwnedKSP ksp;
  call(KSPCreate(comm, ksp.out()));
  adopt(owner, ksp, "eps_zolo_");
  call(KSPSetType(ksp, MultiShiftGmres::typeName));
  call(KSPSetTolerances(ksp, automaticTolerance, 0, PETSC_DEFAULT, mostSteps));
  MultiShiftGmres::of(ksp).settings().restart = stepsInCycle;
  MultiShiftGmres::of(ksp).settings().block = false;
  return ksp;
}

OwnedKSP Filter::copySolver(PetscObject owner, KSP original, Comm comm) {
  OwnedKSP ksp = createSolver(owner, comm);
  readSolverOptions(owner, ksp);
  PetscReal relative = 0, absolute = 0, divergence = 0;
  PetscInt iterations = 0;
  call(KSPGetTolerances(original, &relative, &absolute, &divergence, &iterations));
  call(KSPSetTolerances(ksp, relative, absolute, divergence, iterations));
  call(KSPMSGMRESSetRestart(ksp, MultiShiftGmres::of(original).settings().restart));
  call(KSPMSGMRESSetBlock(ksp, petscBool(MultiShiftGmres::of(original).settings().block)));
  return ksp;
}

Filter::Filter(PetscObject owner, KSP solver, std::shared_ptr<const Teams> teams, BackendKind kind)
    : inner_(owner, std::move(teams), kind),
      solver_(solver),
      shell_(createShell(inner_.pencil().layout(),
                         [this](Operand operand, Block y) { applyOuterFunction(operand.x, y); })) {
  if (TypeState<MultiShiftGmres, KSP>::find(solver) == nullptr) {
    throw Error(PETSC_ERR_SUP, "The filter needs the KSP type msgmres; drop -eps_zolo_ksp_type");
  }
  call(KSPReset(solver));
  call(KSPSetOperators(solver, inner_.shell(), inner_.shell()));
  call(KSPMSGMRESSetInnerProduct(solver, inner_.pencil().shellB(), PETSC_TRUE));
}

Filter::~Filter() {
  (void)KSPMSGMRESSetInnerProduct(solver_, nullptr, PETSC_FALSE);
  (void)KSPReset(solver_);
}

void Filter::setDesign(zolotarev::Design design, double accuracy) {
  design_ = std::move(design);
  for (int attempt = 0; !inner_.set(Operator(design_), accuracy); ++attempt) {
    if (attempt == 2 && !isBuilt(BackendKind::mumps)) {
      throw Error(
          PETSC_ERR_MAT_LU_ZRPVT,
          "A - sigma B is singular or needs pivoting, and this libzolo has no MUMPS. Eliminate any Lagrange "
          "multipliers, or rebuild PETSc and libzolo with MUMPS");
    }
    if (attempt == 2) {
      throw Error(PETSC_ERR_MAT_LU_ZRPVT,
                  "A - sigma B is singular at complex shifts, so the pencil is singular or B is indefinite. "
                  "Leave -eps_zolo_check on to learn which");
    }
    design_ = design_.nudged();
  }
  history_.push_back(design_);
  MultiShiftGmres::Settings& settings = MultiShiftGmres::of(solver_).settings();
  settings.shifts.clear();
  settings.weights.clear();
  if (design_.hasRealPole()) return useNoOuterFunction();
  for (const auto& [position, weight] : design_.outerPoles()) {
    // A real build takes the real part, which stands for the conjugate term.
    settings.shifts.push_back(-position);
    settings.weights.push_back(isComplex<Scalar> ? weight : 2.0 * weight);
    if (!isComplex<Scalar>) continue;
    settings.shifts.push_back(-std::conj(position));
    settings.weights.push_back(std::conj(weight));
  }
}

void Filter::useNoOuterFunction() {
  MultiShiftGmres::of(solver_).settings().shifts = {0.0};
  MultiShiftGmres::of(solver_).settings().weights = {1.0};
}

bool Filter::setShift(double shift, double accuracy) {
  useNoOuterFunction();
  return inner_.set(Operator::shiftAndInvert(shift, inner_.pencil().scales().typical), accuracy);
}

void Filter::measureByRowWeights(double shift) {
  const Pencil& pencil = inner_.pencil();
  const OwnedMat weights = createShell(pencil.layout(), [&pencil, shift](Operand operand, Block y) {
    for (int j = 0; j < y.cols; ++j) {
      for (int i = 0; i < y.rows; ++i) y(i, j) = pencil.scales().weight(i, shift) * operand.x(i, j);
    }
  });
  // GMRES passes on the weighted vectors, which the inner operator would take for B x.
  const OwnedMat inner = createShell(
      pencil.layout(), [this](Operand operand, Block y) { multiply(inner_.shell(), operand.x, y); });
  call(KSPSetOperators(solver_, inner, inner));
  call(KSPMSGMRESSetInnerProduct(solver_, weights, PETSC_FALSE));
}

void Filter::configure(int panel, double tolerance) {
  panel_ = panel;
  tolerance_ = tolerance;
}

bool Filter::apply(Block x, Block y, Shortcut* shortcut) {
  if (x.cols == 0) return true;
  shortcut_ = shortcut;
  multiplyByPetsc(shell_, x, y);
  return converged_;
}

void Filter::applyOuterFunction(Block x, Block y) {
  const ScopedTolerance tolerance(solver_, tolerance_);
  const ScopedBlock block(MultiShiftGmres::of(solver_).settings(), sharedSpace_ / panel_,
                          std::exchange(shortcut_, nullptr));
  const Comm comm = inner_.pencil().comm();
  converged_ = true;
  for (int first = 0; first < x.cols; first += panel_) {
    const int count = std::min(panel_, x.cols - first);
    widestPanel_ = std::max(widestPanel_, count);
    call(KSPMatSolve(solver_, wrapDense(comm, x.columns(first, count)),
                     wrapDense(comm, y.columns(first, count))));
    if (countSteps() < 0) converged_ = false;
  }
  addScaled(0.5, x, y);
}

void Filter::buildBasis(Block start, Block locked, int capacity, Reorthogonalization kind,
                        const MultiShiftGmres::Observer& observer, Shortcut* shortcut) {
  widestPanel_ = std::max(widestPanel_, start.cols);
  MultiShiftGmres::of(solver_).buildBasis(start, locked, capacity, kind, observer, shortcut);
  countSteps();
}

Work Filter::work() const {
  Work work = inner_.work();
  work.steps = steps_;
  work.panel = widestPanel_;
  work.longestRun = longestRun_;
  return work;
}

KSPConvergedReason Filter::countSteps() {
  PetscInt steps = 0;
  KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
  call(KSPGetIterationNumber(solver_, &steps));
  call(KSPGetConvergedReason(solver_, &reason));
  if (reason == KSP_DIVERGED_NANORINF) {
    throw Error(PETSC_ERR_FP,
                "A shifted solve overflowed. Scale A and B to moderate magnitudes, and leave "
                "-eps_zolo_check on to rule out a singular pencil");
  }
  steps_ += static_cast<int>(steps);
  longestRun_ = std::max(longestRun_, static_cast<int>(steps));
  return reason;
}

}  // namespace zolo
