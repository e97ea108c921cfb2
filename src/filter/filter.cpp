#include "filter/filter.h"

#include <array>
#include "petsckspmsgmres.h"

namespace zolo {
namespace {

/// Marks a relative tolerance that is the filter's to choose.
constexpr double automaticTolerance = 0;

/// The paper's filter takes 15 to 30 steps. These leave room for narrow gaps, and bound the bases' memory.
constexpr int stepsInCycle = 60, mostSteps = 300;

/// Gives the KSP back the limits and the settings that it has now.
class SavedSettings : Pinned {
 public:
  explicit SavedSettings(KSP ksp)
      : ksp_(ksp),
        settings_(MultiShiftGmres::of(ksp).settings()),
        restart_(settings_.restart),
        block_(settings_.block) {
    call(KSPGetTolerances(ksp, &relative_, &absolute_, &divergence_, &iterations_));
  }
  ~SavedSettings() {
    (void)KSPSetTolerances(ksp_, relative_, absolute_, divergence_, iterations_);
    settings_.restart = restart_;
    settings_.block = block_;
    settings_.reorthogonalization = Reorthogonalization::full;
    settings_.shortcut = nullptr;
    settings_.shares.clear();
  }

  /// The user's own tolerance stays, unless `steps` are given too.
  void limit(double tolerance, int steps = 0) const {
    if (steps > 0 || relative_ == automaticTolerance)
      call(KSPSetTolerances(ksp_, tolerance, absolute_, divergence_, steps > 0 ? steps : iterations_));
  }

 private:
  KSP ksp_;
  MultiShiftGmres::Settings& settings_;
  int restart_;
  bool block_;
  PetscReal relative_ = 0, absolute_ = 0, divergence_ = 0;
  PetscInt iterations_ = 0;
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
  use(design_.hasRealPole() ? OuterFunction() : OuterFunction{design_.outerPoles(), 0.5});
}

void Filter::use(const OuterFunction& outer) {
  outer_ = outer;
  MultiShiftGmres::Settings& settings = MultiShiftGmres::of(solver_).settings();
  settings.shifts.assign(outer.poles.empty() ? 1 : 0, 0.0);
  settings.weights.assign(settings.shifts.size(), 1.0);
  for (const auto& [position, weight] : outer.poles) {
    // A real build takes the real part, which stands for the conjugate term.
    settings.shifts.push_back(-position);
    settings.weights.push_back(isComplex<Scalar> ? weight : 2.0 * weight);
    if (!isComplex<Scalar>) continue;
    settings.shifts.push_back(-std::conj(position));
    settings.weights.push_back(std::conj(weight));
  }
}

void Filter::setPeak(const zolotarev::Peak& peak, double accuracy) {
  use({});
  design_ = {};
  design_.atInfinity = -peak.level;
  if (!inner_.set(Operator::polynomial(peak), accuracy))
    throw Error(PETSC_ERR_MAT_LU_ZRPVT, "A polynomial needs a definite B; choose another -eps_zolo_operator");
}

bool Filter::setShift(double shift, double accuracy) {
  use({});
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
  const SavedSettings saved(solver_);
  saved.limit(tolerance_);
  if (MultiShiftGmres::Settings& settings = MultiShiftGmres::of(solver_).settings(); sharedSpace_ >= panel_) {
    settings.restart = std::min(settings.restart, sharedSpace_ / panel_);
    settings.block = true;
    settings.reorthogonalization = Reorthogonalization::loose;
    settings.shortcut = shortcut;
  }
  multiplyByPetsc(shell_, x, y);
  return converged_;
}

/// The inner operator is S B with a Hermitian S. So R = r(0) + h(S B) S B has the adjoint r(0) + B h(S B) S,
/// which needs no solve with B.
bool Filter::applyAdjoint(Block x, Block y) {
  const Pencil& pencil = inner_.pencil();
  const Dense solved = pencil.layout().allocate(x.cols), image = pencil.layout().allocate(x.cols);
  inner_.solve(x, solved);
  const OuterFunction own = outer_;
  use(own.slopeFromZero());
  const bool converged = apply(solved, image);
  use(own);
  pencil.applyB<Scalar>(image, y);
  addScaled(own.atZero(), x, y);
  return converged;
}

double Filter::applyTo(Mat inner, const OuterFunction& outer, Block x, Block y, double tolerance, int steps) {
  const SavedSettings saved(solver_);
  saved.limit(std::clamp(tolerance, epsilon, 0.5), steps);
  MultiShiftGmres& gmres = MultiShiftGmres::of(solver_);
  gmres.settings().block = true;
  gmres.settings().reorthogonalization = Reorthogonalization::loose;
  const OuterFunction own = outer_;
  use(outer);
  MultiShiftGmres::Settings& settings = gmres.settings();
  for (int j = 0; j < sizeOf(settings.shifts); ++j)
    settings.shares.push_back(std::abs(settings.weights[j] / settings.shifts[j].imag()) /
                              outer.sensitivity(1));
  call(KSPSetOperators(solver_, inner, inner));
  const std::array before{panel_, steps_, longestRun_, widestPanel_};
  panel_ = x.cols;
  multiplyByPetsc(shell_, x, y);
  proofSteps_ += steps_ - before[1];
  std::tie(panel_, steps_, longestRun_, widestPanel_) =
      std::tuple(before[0], before[1], before[2], before[3]);
  outerOrder_ = std::max(outerOrder_, sizeOf(outer.poles));
  PetscReal residual = 0;
  call(KSPGetResidualNorm(solver_, &residual));
  gmres.reset();
  use(own);
  call(KSPSetOperators(solver_, inner_.shell(), inner_.shell()));
  return residual;
}

void Filter::applyOuterFunction(Block x, Block y) {
  const Comm comm = inner_.pencil().comm();
  converged_ = true;
  for (int first = 0; first < x.cols; first += panel_) {
    const int count = std::min(panel_, x.cols - first);
    widestPanel_ = std::max(widestPanel_, count);
    call(KSPMatSolve(solver_, wrapDense(comm, x.columns(first, count)),
                     wrapDense(comm, y.columns(first, count))));
    if (countSteps() < 0) converged_ = false;
  }
  addScaled(outer_.constant, x, y);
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
  work.outerOrder = outerOrder_;
  work.proofSteps = proofSteps_;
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
