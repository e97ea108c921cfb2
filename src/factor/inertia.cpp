#include "factor/inertia.h"

#include "petsc/events.h"

namespace zolo {
namespace {

constexpr int supernodalFailures = 3;  // one may be bad luck with the shift; more show zeros on the diagonal
/// Single precision pays only above this many flops per entry of the factor. Sparser factors spend their time
/// on indices and on the verification, which it does not shorten.
constexpr double flopsPerEntryForSingle = 400;

}  // namespace

Inertia::Inertia(std::shared_ptr<OrderedPencil> ordered, bool trySupernodal)
    : ordered_(std::move(ordered)),
      supernodalAttempts_(trySupernodal && ordered_->peers() ? supernodalFailures : 0),
      singlePays_(!pencil().rows().complex &&
                  ordered_->symbolic()->factorFlops >
                      flopsPerEntryForSingle * ordered_->symbolic()->factorEntries) {}

double Inertia::flops() const {
  return (pencil().rows().complex ? 4 : 1) * ordered_->symbolic()->factorFlops / ordered_->comm().size();
}

Inertia Inertia::twin() const {
  Inertia other(ordered_, triesSupernodal());
  other.singlePays_ = singlePays_;
  return other;
}

void Inertia::learnFrom(const Inertia& twin) {
  factorizations_ += twin.factorizations_;
  logFlops(twin.factorizations_ * flops());
  singlePays_ = singlePays_ && twin.singlePays_;
}

std::optional<int> Inertia::attempt(Method method, const Combination& matrix) {
  if (std::exchange(method_, method) != method) factor_.reset();
  if (!factor_) {
#if ZOLO_HAVE_MUMPS
    if (method == Method::pivoted) factor_ = createMumpsInertia(*ordered_);
#endif
    if (method != Method::pivoted)
      factor_ =
          createSupernodalInertia(*ordered_, method == Method::single ? Precision::single : Precision::full);
  }
  if (!factor_) {
    throw Error(PETSC_ERR_SUP,
                "Counting here needs pivoting, and this libzolo has no MUMPS. Move the end of the interval a "
                "little, or rebuild PETSc and libzolo with MUMPS");
  }
  ++factorizations_;
  logFlops(flops());
  return factor_->negatives(matrix);
}

std::optional<int> Inertia::negatives(const Combination& matrix, Precision precision) {
  const Timed timed(Phase::count);
  if (triesSupernodal() && singlePays_ && precision == Precision::single) {
    if (const std::optional<int> count = attempt(Method::single, matrix)) return count;
    inform("the inertia in single precision could not be verified");
    singlePays_ = false;
  }
  if (triesSupernodal()) {
    if (const std::optional<int> count = attempt(Method::supernodal, matrix)) return count;
    inform("the supernodal inertia could not be verified");
    --supernodalAttempts_;
  }
  return isInCrew() ? std::nullopt : attempt(Method::pivoted, matrix);  // MUMPS needs the calling thread
}

std::optional<int> Inertia::negativesWithoutDelays(const Combination& matrix) {
  const Timed timed(Phase::count);
  return triesSupernodal() ? attempt(Method::supernodal, matrix) : std::nullopt;
}

template <class T>
void Inertia::solve(double weight, View<T> b, View<T> y) {
  if constexpr (!isComplex<T>) {
    factor_->solve(weight, b, y);
  } else if (pencil().rows().complex) {
    factor_->solve(weight, asReal(b), asReal(y));
  } else {
    const Matrix<double> parts = pencil().layout().allocate<double>(2 * b.cols);
    const SplitView split = SplitView::halvesOf(parts);
    forEntries(b, [=](int i, int j) { split.set(i, j, b(i, j)); });
    factor_->solve(weight, parts, parts);
    forEntries(y, [=](int i, int j) { y(i, j) = split(i, j); });
  }
}

template void Inertia::solve(double, View<double>, View<double>);
template void Inertia::solve(double, View<Complex>, View<Complex>);

}  // namespace zolo
