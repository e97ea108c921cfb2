#include "cli/answer.h"

#include "petsc/methods.h"
#include "plan/options.h"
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
  call(EPSKrylovSchurGetInertias(eps, &count, &shifts, &below));
  std::vector<std::pair<double, int>> inertias(count);
  for (int k = 0; k < count; ++k) inertias[k] = {shifts[k], below[k]};
  call(PetscFree(shifts));
  call(PetscFree(below));
  return inertias;
}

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

Answer Answer::of(EPS eps) {
  PetscInt wanted = 0;
  EPSConvergedReason reason = EPS_CONVERGED_ITERATING;
  PetscBool certified = PETSC_FALSE;

  call(EPSGetDimensions(eps, &wanted, nullptr, nullptr));
  call(EPSGetConvergedReason(eps, &reason));
  Answer answer;
  if (hasType(eps, EPSZOLO)) {
    const char *operatorName = nullptr, *extraction = nullptr, *certificate = nullptr;
    call(EPSZoloGetMethod(eps, &operatorName, &extraction, &certificate));
    std::tie(answer.operatorName, answer.extraction, answer.certificate) =
        std::tuple(operatorName, extraction, certificate);
    call(EPSZoloGetCertified(eps, &certified));
  }
  answer.wanted = static_cast<int>(wanted);
  answer.converged = reason == EPS_CONVERGED_TOL;
  answer.certified = certified == PETSC_TRUE;
  answer.reason = EPSConvergedReasons[reason];
  if (answer.certified) answer.inertias = inertiasOf(eps);
  for (const double value : eigenvaluesOf(eps)) {
    const int index = sizeOf(answer.modes);
    PetscReal error = 0;
    call(EPSComputeError(eps, index, EPS_ERROR_BACKWARD, &error));
    answer.modes.push_back({index, value, error});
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
