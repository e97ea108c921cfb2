#include "st/resolvent.h"

#include <slepc/private/stimpl.h>

#include "petsc/events.h"
#include "petsc/tall.h"
#include "plan/remedies.h"
#include "st/common.h"

namespace zolo {
namespace {

using State = TypeState<Resolvent, ST>;

constexpr double usableError = 1e-6;  // a step of refinement squares it, to about the tightest tolerance

PetscErrorCode createResolvent(ST st) {
  return guarded([&] {
    attachType<Resolvent>(st);
    st->ops->view = [](ST self, PetscViewer viewer) {
      return guarded([&] { State::of(self).view(viewer); });
    };
    st->ops->setfromoptions = [](ST self, OptionItems items) {
      return guarded([&] { State::of(self).setFromOptions(items); });
    };
  });
}

}  // namespace

void Resolvent::registerType() { call(STRegister(typeName, createResolvent)); }

Resolvent& Resolvent::of(ST st) { return State::of(st); }

OwnedST Resolvent::create(PetscObject parent, std::shared_ptr<OrderedPencil> ordered, BackendKind kind) {
  OwnedST st;
  call(STCreate(ordered->comm(), st.out()));
  adopt(parent, asObject(st.get()), "eps_zolo_");
  call(STSetType(st, typeName));
  setMatrices(st, ordered->pencil());
  of(st).ordered_ = std::move(ordered);
  of(st).kind_ = kind;
  call(STSetFromOptions(st));
  if (State::find(st) == nullptr) {
    throw Error(PETSC_ERR_SUP, "zolo's inner ST must keep its type; choose a back end with -eps_zolo_solver");
  }
  return st;
}

bool Resolvent::setPole(const zolotarev::Pole& pole, double accuracy) {
  if (isReal() != (pole.position.imag() == 0) || ordered_->pencil().inverseShift()) backend_.reset();
  pole_ = pole;
  accuracy_ = accuracy;
  setMatrices(st_, ordered_->pencil());  // which asks for a new setup
  call(STSetShift(st_, narrowTo<Scalar>(pole.position)));
  relay_.send([&] { return STSetUp(st_); });
  if (isGiven() && !(backwardError_ < usableError)) {
    throw Error(
        PETSC_ERR_ARG_INCOMP,
        format("The given inverse (OPinv) is not that of A - sigma B: it leaves a backward error of %.1e. "
               "Make it anew from these matrices and this shift",
               backwardError_));
  }
  if (kind_ == BackendKind::ksp && !(backwardError_ < usableError)) {
    throw Error(PETSC_ERR_NOT_CONVERGED,
                format("The shifted solves leave a backward error of %.1e. Lower -eps_zolo_st_ksp_rtol, or "
                       "choose a stronger -eps_zolo_st_pc_type",
                       backwardError_));
  }
  // Pivoting and refinement are the best there is; the residuals will tell whether it is enough.
  return backwardError_ < usableError;
}

void Resolvent::setUp() {
  if (!ordered_)
    throw Error(PETSC_ERR_SUP,
                "The ST type polepair works only inside -eps_type zolo; choose another -st_type");
  relay_.receive([&] { factorize(); });
}

void Resolvent::factorize() {
  const Timed timed(Phase::factor);
  bool factored = factorAnew();
  // Refining every solve would double the calls of the program's inverse, where correcting the pairs may do.
  for (int tried = 0; !(backwardError_ <= accuracy_) && !isGiven(); ++tried) {
    const std::optional<Remedy> remedy = remedyFor(Shortfall::inexactFactor, tried);
    if (!remedy || (remedy == Remedy::pivot && !canPivot())) return;
    if (remedy == Remedy::pivot) {
      inform(
          format("the %s factorization has backward error %.1e; using MUMPS", nameOf(kind_), backwardError_));
      kind_ = BackendKind::mumps;
      backend_.reset();
      factored = factorAnew();
    } else if (factored && !refining_) {
      refine();
      backwardError_ = measureBackwardError(ordered_->pencil(), *backend_, pole_.position);
    }
  }
}

/// At a real pole, a singular matrix has been tried with pivoting already.
bool Resolvent::canPivot() const {
  return (kind_ == BackendKind::supernodal || kind_ == BackendKind::superlu) && isBuilt(BackendKind::mumps) &&
         (!isReal() || negatives());
}

std::unique_ptr<Backend> Resolvent::createBackend() const {
  if (isGiven()) return createGivenBackend(ordered_);
  if (isReal() && kind_ != BackendKind::ksp)
    return createHermitianBackend(ordered_, kind_ != BackendKind::mumps);
#if ZOLO_HAVE_MUMPS
  if (kind_ == BackendKind::mumps) return createMumpsBackend(ordered_);
#endif
#if ZOLO_HAVE_SUPERLU_DIST
  if (kind_ == BackendKind::superlu) return createSuperluBackend(ordered_);
#endif
  return kind_ == BackendKind::ksp ? createKspBackend(ordered_, asObject(st_), accuracy_)
                                   : createSupernodalBackend(ordered_);
}

bool Resolvent::factorAnew() {
  if (refining_ || !backend_) {
    backend_.reset();
    backend_ = createBackend();
    refining_ = false;
  }
  ++factorizations_;
  if (!isReal())
    logFlops((ordered_->pencil().rows().complex ? 8 : 4) * ordered_->symbolic()->factorFlops /
             ordered_->comm().size());
  backwardError_ = infinity;
  if (!backend_->factor(pole_.position)) return false;
  if (alwaysRefine_) refine();
  backwardError_ = measureBackwardError(ordered_->pencil(), *backend_, pole_.position);
  return true;
}

void Resolvent::refine() {
  if (std::exchange(refining_, true)) return;
  inform(format("refining the solves at %g%+gi", pole_.position.real(), pole_.position.imag()));
  backend_ = withRefinement(ordered_, std::move(backend_), pole_.position);
}

void Resolvent::countSolves(int columns) {
  const double solves = columns * (refining_ ? 2 : 1);
  solves_ += solves;
  logFlops((isReal() && !ordered_->pencil().rows().complex ? 4 : 16) * solves *
           ordered_->symbolic()->factorEntries / ordered_->comm().size());
}

void Resolvent::accumulate(Block b, bool keep, Block y) {
  const Timed timed(Phase::solve);
  const bool complexPencil = ordered_->pencil().rows().complex;
  if (complexPencil && !isReal()) {
    backend_->accumulate(false, pole_.weight, b, keep, y);
    backend_->accumulate(true, std::conj(pole_.weight), b, true, y);
    countSolves(2 * b.cols);
  } else if (complexPencil || !isComplex<Scalar>) {
    backend_->accumulate(false, 2.0 * pole_.weight, b, keep, y);
    countSolves(b.cols);
  } else if constexpr (isComplex<Scalar>) {
    accumulateByParts(b, keep, y);
  }
}

void Resolvent::solveBothParts(Block parts) {
  const Timed timed(Phase::solve);
#if defined(PETSC_USE_COMPLEX)
  const View<double> real = ordered_->pencil().layout().reshape(part_, parts.cols);
  copy(parts, real);
  backend_->solveParts(2.0 * pole_.weight, SplitView::halvesOf(real));
  copy(real, parts);
#else
  backend_->solveParts(2.0 * pole_.weight, SplitView::halvesOf(parts));
#endif
  countSolves(parts.cols / 2);
}

/// A real operator in a complex build: the solver's own vectors stay real there, and need one solve.
void Resolvent::accumulateByParts(Block b, bool keep, Block y) {
  const int parts = ordered_->comm().any(hasImaginaryPart(b)) ? 2 : 1;
  const View<double> part = ordered_->pencil().layout().reshape(part_, b.cols);
  for (int k = 0; k < parts; ++k) {
    const Scalar unit = narrowTo<Scalar>(k == 0 ? Complex(1, 0) : Complex(0, 1));
    forEntries(b, [=](int i, int j) { part(i, j) = k == 0 ? std::real(b(i, j)) : std::imag(b(i, j)); });
    backend_->accumulate(false, 2.0 * pole_.weight, part, false, part);
    forEntries(y,
               [=, add = keep || k > 0](int i, int j) { y(i, j) = (add ? y(i, j) : 0) + unit * part(i, j); });
    countSolves(b.cols);
  }
}

void Resolvent::solve(Mode mode, Block b, Block y) {
  mode_ = mode;
  const OwnedMat from = wrapDense(ordered_->comm(), b), to = wrapDense(ordered_->comm(), y);
  relay_.send([&] { return STApplyMat(st_, from, to); });
}

void Resolvent::apply(Block b, Block y) {
  const Mode mode = std::exchange(mode_, Mode::replace);
  relay_.receive([&] { mode == Mode::bothParts ? solveBothParts(y) : accumulate(b, mode == Mode::add, y); });
}

void Resolvent::setFromOptions(OptionItems items) {
  OptionItems PetscOptionsObject = items;  // the name that PETSc's macros expect
  call(PetscOptionsBool("-st_refine", "Refine every shifted solve, not only inaccurate ones", "EPSZOLO",
                        alwaysRefine_, &alwaysRefine_, nullptr));
}

void Resolvent::view(PetscViewer viewer) const {
  if (!isAscii(viewer)) return;
  printLine(viewer, format("pole %g%+gi, weight %g%+gi", pole_.position.real(), pole_.position.imag(),
                           pole_.weight.real(), pole_.weight.imag()));
  printLine(viewer, format("back end %s%s, backward error %.1e", nameOf(kind_),
                           refining_ ? " with refinement" : "", backwardError_));
}

}  // namespace zolo
