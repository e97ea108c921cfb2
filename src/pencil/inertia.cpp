#include "pencil/inertia.h"

#include "dense/random.h"
#include "pencil/mumps.h"
#include "petsc/events.h"
#include "supernodal/factor.h"

namespace zolo {
namespace {

/// Without pivoting, the factors F may be far from the matrix M. But when iterative refinement contracts,
/// F^-1 (F - M) has no eigenvalue of size 1, so no matrix between F and M is singular and their inertias
/// agree.
template <class T>
class Unpivoted : public HermitianFactor {
 public:
  explicit Unpivoted(Site& site)
      : pencil_(site.pencil()),
        factor_(site.analysis(),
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
    for (int step = 0; step < 8; ++step) {
      pencil_.apply<T>(matrix, error, correction);
      factor_.solve(correction.data);
      addScaled(-1.0, correction, error);
      double sum = 0;
      for (int i = 0; i < n; ++i) sum += squared(unit[i] * error(i, 0));
      if (std::sqrt(sum) < 1e-9) return true;
      if (!(std::sqrt(sum) < bound / 4)) return false;
      bound = std::sqrt(sum);
    }
    return false;
  }

  const Pencil& pencil_;
  supernodal::Factor<T> factor_;
};

#if ZOLO_HAVE_MUMPS
/// Real symmetric MUMPS. A complex matrix is embedded entry by entry as [re -im; im re], which doubles each
/// eigenvalue and has the memory layout of a complex vector.
class Pivoted : public HermitianFactor {
 public:
  explicit Pivoted(const Site& site)
      : pencil_(site.pencil()),
        copies_(pencil_.rows().complex ? 2 : 1),
        mumps_(Layout(site.comm(), copies_ * pencil_.layout().localRows()), coordinates(),
               embeddedOrder(site.structure()->rowAt), Mumps<double>::Use::inertia) {}

  std::optional<int> negatives(const Combination& matrix) override {
    std::vector<double> values;
    pencil_.comm().together([&] {
      const std::vector<Complex> entries = pencil_.values<Complex>(matrix);
      forLowerEntries([&](int i, int j, std::size_t e) {
        const int kind = copies_ == 1 ? 0 : i % 2 - j % 2;
        values.push_back(kind == 0 ? entries[e].real() : kind * entries[e].imag());
      });
    });
    if (!mumps_.factor(std::move(values)) || mumps_.negativePivots() % copies_ != 0) return std::nullopt;
    return mumps_.negativePivots() / copies_;
  }

  void solve(View<Complex> x) override {
    if (copies_ == 2)
      return mumps_.solve({reinterpret_cast<double*>(x.data), 2 * x.rows, x.cols, 2 * x.stride}, false);
    const auto work = Matrix<double>::copyOf(x);
    mumps_.solve(work, false);
    copy(work, x);
  }

 private:
  template <class Visit>
  void forLowerEntries(Visit visit) const {
    const Range mine = pencil_.layout().mine();
    for (int i = copies_ * mine.begin; i < copies_ * mine.end; ++i) {
      pencil_.rows().forRow(i / copies_ - mine.begin, [&](std::size_t e, int column) {
        for (int j = copies_ * column; j < copies_ * (column + 1) && j <= i; ++j) visit(i, j, e);
      });
    }
  }

  [[nodiscard]] Coordinates coordinates() const {
    Coordinates result;
    pencil_.comm().together(
        [&] { forLowerEntries([&](int i, int j, std::size_t /*e*/) { result.add(i, j); }); });
    return result;
  }

  [[nodiscard]] std::vector<int> embeddedOrder(const std::vector<int>& rowAt) const {
    std::vector<int> result;
    for (const int row : rowAt) {
      for (int copy = 0; copy < copies_; ++copy) result.push_back(copies_ * row + copy);
    }
    return result;
  }

  const Pencil& pencil_;
  int copies_;
  Mumps<double> mumps_;
};
#endif

}  // namespace

Inertia::Inertia(std::shared_ptr<Site> site, bool unpivoted)
    : site_(std::move(site)), unpivotedAttempts_(unpivoted && site_->comm().size() == 1 ? 3 : 0) {}

std::optional<int> Inertia::negatives(const Combination& matrix) {
  const Timed timed(Phase::count);
  const auto attempt = [&](HermitianFactor& factor) {
    ++factorizations_;
    last_ = &factor;
    logFlops((pencil().rows().complex ? 4 : 1) * site_->structure()->factorFlops / site_->comm().size());
    return factor.negatives(matrix);
  };
  if (unpivotedAttempts_ > 0) {
    if (!unpivoted_ && pencil().rows().complex) unpivoted_ = std::make_unique<Unpivoted<Complex>>(*site_);
    if (!unpivoted_) unpivoted_ = std::make_unique<Unpivoted<double>>(*site_);
    if (const std::optional<int> count = attempt(*unpivoted_)) return count;
    inform("the unpivoted inertia could not be verified");
    --unpivotedAttempts_;
    unpivoted_.reset();
  }
#if ZOLO_HAVE_MUMPS
  if (!pivoted_) pivoted_ = std::make_unique<Pivoted>(*site_);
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
