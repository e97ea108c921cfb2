#include "cli/answer.h"

#include "petsc/methods.h"
#include "petsc/shell.h"
#include "plan/options.h"
#include "plan/route.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

constexpr double turn = 2 * M_PI;
/// Ten digits in a file move a rigid-body mode by up to 1e-4 of the first elastic eigenvalues. In a dense
/// spectrum the margin shrinks, so that chance seldom raises a warning.
constexpr double marginOfWidth = 1e-3, marginOfSpacing = 0.02;

std::vector<std::pair<double, int>> inertiasOf(EPS eps) {
  PetscInt count = 0, *below = nullptr;
  PetscReal* shifts = nullptr;
  if (EPSKrylovSchurGetInertias(eps, &count, &shifts, &below) != success)
    return {};  // iterative solves have none
  std::vector<std::pair<double, int>> inertias(count);
  for (int k = 0; k < count; ++k) inertias[k] = {shifts[k], below[k]};
  call(PetscFree(shifts));
  call(PetscFree(below));
  return inertias;
}

void noteRounding(EPS eps, Answer& answer) {
  PetscReal rounding = 0, tolerance = 0;
  PetscInt digits = 0;
  call(EPSZoloGetRounding(eps, &rounding, &digits));
  call(EPSGetTolerances(eps, &tolerance, nullptr));
  answer.digits = static_cast<int>(digits);
  const std::vector<double> values = eigenvaluesOf(eps);
  const auto isBlurred = [&](double value) { return rounding > tolerance * std::abs(value); };
  if (values.empty() || !std::all_of(values.begin(), values.end(), isBlurred)) return;
  answer.notes.push_back(
      format("rounding the entries can move an eigenvalue by %.1e, which leaves %d digits of the largest",
             rounding, *answer.digits));
}

/// An eigenvalue is off by at most about |x| |r| / x^H B x. The norms are weighted by the diagonals, so that
/// the units of the unknowns do not matter.
class Bounds {
 public:
  explicit Bounds(EPS eps) : eps_(eps) {
    PetscBool generalized = PETSC_FALSE;
    call(EPSIsGeneralized(eps, &generalized));
    call(EPSGetOperators(eps, &a_, generalized ? &b_ : nullptr));
    for (OwnedVec* vector : {&x_, &ax_, &bx_, &diagonalA_, &diagonalB_})
      call(MatCreateVecs(a_, vector->out(), nullptr));
    // Python's operators have no diagonal, and get plain norms.
    const bool weighted = !hasType(a_, MATSHELL) && (b_ == nullptr || !hasType(b_, MATSHELL));
    call(weighted ? MatGetDiagonal(a_, diagonalA_) : VecSet(diagonalA_, 0));
    call(weighted && b_ != nullptr ? MatGetDiagonal(b_, diagonalB_) : VecSet(diagonalB_, 1));
  }

  void measure(Mode& mode) const {
    call(EPSGetEigenvector(eps_, mode.index, x_, nullptr));
    call(MatMult(a_, x_, ax_));
    call(b_ != nullptr ? MatMult(b_, x_, bx_) : VecCopy(x_, bx_));
    constexpr auto read = Entries::Access::read;
    const Entries x(x_, read), ax(ax_, read), bx(bx_, read), a(diagonalA_, read), b(diagonalB_, read);
    std::vector<double> sums(4, 0.0);
    for (int i = 0; i < x.block().rows; ++i) {
      const double own = std::abs(a.block()(i, 0)), weight = own + std::abs(mode.value * b.block()(i, 0));
      const double root = weight > 0 ? std::sqrt(weight) : 1, size = std::abs(x.block()(i, 0));
      sums[0] += squared(size * root);
      sums[1] += squared(std::abs(ax.block()(i, 0) - mode.value * bx.block()(i, 0)) / root);
      sums[2] += realDot(x.block()(i, 0), bx.block()(i, 0));
      sums[3] += own * size * size;
    }
    Comm(PETSC_COMM_WORLD).sum(sums);
    mode.bound = (std::sqrt(sums[0]) * std::sqrt(sums[1]) + epsilon * sums[0]) / std::abs(sums[2]);
    mode.stiffness = sums[3] / std::abs(sums[2]);
  }

 private:
  EPS eps_;
  Mat a_ = nullptr, b_ = nullptr;
  OwnedVec x_, ax_, bx_, diagonalA_, diagonalB_;
};

}  // namespace

double hertzOf(double eigenvalue) {
  return std::copysign(std::sqrt(std::abs(eigenvalue)), eigenvalue) / turn;
}

double eigenvalueOf(double hertz) { return turn * turn * hertz * std::abs(hertz); }

std::vector<double> eigenvaluesOf(EPS eps) {
  PetscInt count = 0;
  call(EPSGetConverged(eps, &count));
  std::vector<double> values;
  for (PetscInt i = 0; i < count; ++i) {
    Scalar value = 0;
    call(EPSGetEigenvalue(eps, i, &value, nullptr));
    values.push_back(std::real(value));
  }
  return values;
}

/// A symmetric structure has several largest entries, of either sign, among which rounding must not choose.
void fixSign(Block column) {
  constexpr double nearlyLargest = 0.99;
  const Scalar *const first = column.data, *const last = first + column.rows;
  const double largest =
      std::abs(*std::max_element(first, last, [](Scalar x, Scalar y) { return std::abs(x) < std::abs(y); }));
  const Scalar* leader =
      std::find_if(first, last, [&](Scalar x) { return std::abs(x) >= nearlyLargest * largest; });
  if (leader == last || largest == 0) return;
  const Scalar factor = std::abs(*leader) / *leader;
  for (int i = 0; i < column.rows; ++i) column(i, 0) *= factor;
}

void Answer::takeMethod(EPS eps) {
  const char *name = nullptr, *way = nullptr, *proof = nullptr;
  PetscBool proven = PETSC_FALSE;
  call(EPSZoloGetMethod(eps, &name, &way, &proof));
  std::tie(operatorName, extraction, certificate) = std::tuple(name, way, proof);
  for (int i = 0; call(EPSZoloGetStage(eps, i, &name, &way)), name != nullptr; ++i)
    route.emplace_back(name, way);
  call(EPSZoloGetCertified(eps, &proven));
  certified = proven == PETSC_TRUE;
  affordsCounts = operatorName != peakName;
}

std::vector<double> errorBoundsOf(EPS eps) {
  const Bounds bounds(eps);
  std::vector<double> all;
  for (const double value : eigenvaluesOf(eps)) {
    Mode mode{sizeOf(all), value, 0, 0, 0};
    bounds.measure(mode);
    all.push_back(mode.bound);
  }
  return all;
}

Answer Answer::of(EPS eps) {
  PetscInt wanted = 0;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  call(EPSGetDimensions(eps, &wanted, nullptr, nullptr));
  call(EPSGetConvergedReason(eps, &reason));
  Answer answer;
  answer.certified = false;
  if (hasType(eps, EPSZOLO)) answer.takeMethod(eps);
  answer.wanted = static_cast<int>(wanted);
  answer.converged = reason == EPS_CONVERGED_TOL;
  answer.reason = EPSConvergedReasons[reason];
  if (answer.converged && hasType(eps, EPSZOLO)) noteRounding(eps, answer);
  if (answer.certified && answer.affordsCounts) answer.inertias = inertiasOf(eps);
  const Bounds bounds(eps);
  for (const double value : eigenvaluesOf(eps)) {
    const int index = sizeOf(answer.modes);
    PetscReal error = 0;
    call(EPSComputeError(eps, index, EPS_ERROR_BACKWARD, &error));
    if (std::isnan(error)) call(EPSComputeError(eps, index, EPS_ERROR_ABSOLUTE, &error));  // 0 / 0 for A = 0
    bounds.measure(answer.modes.emplace_back(Mode{index, value, error, 0, 0}));
  }
  return answer;
}

std::vector<Mode> Answer::ascending() const {
  std::vector<Mode> sorted = modes;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](const Mode& x, const Mode& y) { return x.value < y.value; });
  return sorted;
}

std::optional<std::pair<double, double>> intervalOf(EPS eps) {
  EPSWhich which{};
  PetscReal a = 0, b = 0;
  call(EPSGetWhichEigenpairs(eps, &which));
  call(EPSGetInterval(eps, &a, &b));
  if (which != EPS_ALL || !(a < b)) return std::nullopt;
  return std::pair(endOf(a), endOf(b));
}

std::vector<std::string> warningsAboutEnds(EPS eps, const Answer& answer) {
  const auto [a, b] = intervalOf(eps).value();
  const std::vector<Mode> modes = answer.ascending();
  const int inside = sizeOf(modes);
  // An open end is replaced by the middle of what was found.
  const double median = modes.empty() ? NAN : modes[inside / 2].value;
  const double width = (std::isinf(b) ? median : b) - (std::isinf(a) ? median : a);
  const double margin = width * std::min(marginOfWidth, marginOfSpacing / std::max(inside, 1));
  if (!(margin > 0)) return {};
  // Each count is two factorizations. One that fails leaves the answer as good as it was.
  const auto countIn = [&](double from, double to) {
    PetscInt count = 0;
    return EPSZoloCount(eps, from, to, &count) == success ? static_cast<int>(count) : inside;
  };
  const int outside = countIn(a - margin, b + margin) - inside;
  const int below = outside <= 0 || std::isinf(a) ? 0
                    : std::isinf(b)               ? outside
                                                  : countIn(a - margin, b) - inside;
  const auto shown = [&](double value) { return answer.inHertz ? hertzOf(value) : value; };
  const auto warning = [&](int count, const char* side, double end, double beyond) {
    return format(
        "%d eigenvalue%s just %s the interval, between %.9g and %.9g%s; move that end to include %s%s", count,
        count > 1 ? "s lie" : " lies", side, shown(std::min(end, beyond)), shown(std::max(end, beyond)),
        answer.inHertz ? " Hz" : "", count > 1 ? "them" : "it",
        end == 0 && beyond < 0 ? ". Rounding puts rigid-body modes there" : "");
  };
  std::vector<std::string> warnings;
  if (below > 0) warnings.push_back(warning(below, "below", a, a - margin));
  if (outside > below) warnings.push_back(warning(outside - below, "above", b, b + margin));
  return warnings;
}

}  // namespace zolo::cli
