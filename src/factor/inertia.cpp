#include "factor/inertia.h"

#include "dense/random.h"

#include "petsc/events.h"
#include "supernodal/factor.h"

namespace zolo {
namespace {

constexpr int unpivotedFailures = 3;  // one may be bad luck with the shift; more show zeros on the diagonal

/// Without pivoting, the factors F may be far from the matrix M. But when iterative refinement contracts,
/// F^-1 (F - M) has no eigenvalue of size 1, so no matrix between F and M is singular and their inertias
/// agree.
template <class T>
class Unpivoted : public HermitianFactor {
 public:
  explicit Unpivoted(OrderedPencil& ordered)
      : pencil_(ordered.pencil()),
        factor_(ordered.analysis(),
                isComplex<T> ? supernodal::Symmetry::hermitian : supernodal::Symmetry::symmetric) {}

  std::optional<int> negatives(const Combination& matrix) override {
    if (!factor_.compute(pencil_.rows().pattern, pencil_.values<T>(matrix, true).data())) return std::nullopt;
    if (!refinementContracts(matrix)) return std::nullopt;
    const std::vector<T>& pivots = factor_.inversePivots();
    return static_cast<int>(
        std::count_if(pivots.begin(), pivots.end(), [](T pivot) { return std::real(pivot) < 0; }));
  }

  void solve(View<Complex> x) override {
    const Matrix<T> work = Matrix<T>::copyOf(x);
    for (int j = 0; j < x.cols; ++j) factor_.solve(work.column(j));
    copy(work, x);
  }

 private:
  [[nodiscard]] bool refinementContracts(const Combination& matrix) const {
    const int n = pencil_.size();
    const Scales& scales = pencil_.scales();
    std::vector<double> unit(n);
    const Matrix<T> error(n, 1), correction(n, 1);
    RandomColumns().fill(error);
    for (int i = 0; i < n; ++i) {
      unit[i] = std::sqrt(std::abs(matrix.a) * scales.a[i] + std::abs(matrix.b) * scales.b[i] +
                          (matrix.diagonal.empty() ? 0 : std::abs(matrix.diagonal[i])));
      error(i, 0) /= unit[i];
    }
    // A random start has a part of about 1 along any direction that does not contract.
    double bound = std::sqrt(n);
    constexpr int mostSteps = 8;
    constexpr double negligible = 1e-9, leastGain = 4;  // a slower decay is too near to no decay
    for (int step = 0; step < mostSteps; ++step) {
      pencil_.apply<T>(matrix, error, correction);
      factor_.solve(correction.data);
      addScaled(-1.0, correction, error);
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += squared(unit[i] * error(i, 0));
      if (std::sqrt(sum) < negligible) return true;
      if (!(std::sqrt(sum) < bound / leastGain)) return false;
      bound = std::sqrt(sum);
    }
    return false;
  }

  const Pencil& pencil_;
  supernodal::Factor<T> factor_;
};

}  // namespace

Inertia::Inertia(std::shared_ptr<OrderedPencil> ordered, bool unpivoted)
    : ordered_(std::move(ordered)),
      unpivotedAttempts_(unpivoted && ordered_->comm().size() == 1 ? unpivotedFailures : 0) {}

std::optional<int> Inertia::negatives(const Combination& matrix) {
  const Timed timed(Phase::count);
  const auto attempt = [&](HermitianFactor& factor) {
    ++factorizations_;
    last_ = &factor;
    logFlops((pencil().rows().complex ? 4 : 1) * ordered_->symbolic()->factorFlops / ordered_->comm().size());
    return factor.negatives(matrix);
  };
  if (unpivotedAttempts_ > 0) {
    if (!unpivoted_ && pencil().rows().complex) unpivoted_ = std::make_unique<Unpivoted<Complex>>(*ordered_);
    if (!unpivoted_) unpivoted_ = std::make_unique<Unpivoted<double>>(*ordered_);
    if (const std::optional<int> count = attempt(*unpivoted_)) return count;
    inform("the unpivoted inertia could not be verified");
    --unpivotedAttempts_;
    unpivoted_.reset();
  }
#if ZOLO_HAVE_MUMPS
  if (!pivoted_) pivoted_ = createMumpsInertia(*ordered_);
  return attempt(*pivoted_);
#else
  throw Error(PETSC_ERR_SUP,
              "Counting here needs pivoting, and this libzolo has no MUMPS. Move the end of the interval a "
              "little, or rebuild PETSc and libzolo with MUMPS");
#endif
}

void Inertia::release() {
  last_ = nullptr;
  unpivoted_.reset();
  pivoted_.reset();
}

}  // namespace zolo
