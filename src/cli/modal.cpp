#include "cli/modal.h"

#include "cli/plot.h"
#include "petsc/shell.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

/// Ten printed digits move a rigid-body mode by less than this share of its stiffness, and of the first
/// elastic eigenvalue.
constexpr double printedStiffness = 1e-9, shareOfElastic = 1e-3;

double realDotOf(Vec x, Vec y) {
  Scalar product = 0;
  call(VecDot(x, y, &product));
  return std::real(product);
}

}  // namespace

Translations::Translations(const LoadedPencil& pencil) : mass_(pencil.b.matrix) {
  const Layout layout = Layout::rowsOf(mass_);
  const Redistribution toAll(Layout(layout.comm(), sizeOf(pencil.translations)), layout.mine());
  OwnedVec translation;
  call(MatCreateVecs(mass_, translation.out(), nullptr));
  for (int d = 0; d < 3; ++d) {
    std::vector<double> whole;
    for (const formats::Point& motions : pencil.translations) whole.push_back(motions[d]);
    const std::vector<double> mine = toAll.spreadItems(whole);
    std::copy(mine.begin(), mine.end(), Entries(translation, Entries::Access::write).block().data);
    call(VecDuplicate(translation, inertia_[d].out()));
    call(MatMult(mass_, translation, inertia_[d]));
    total_[d] = realDotOf(translation, inertia_[d]);
  }
}

void Translations::weigh(EPS eps, Answer& answer) const {
  OwnedVec x, weighted;
  call(MatCreateVecs(mass_, x.out(), weighted.out()));
  answer.totalMass = total_;
  for (Mode& mode : answer.modes) {
    call(EPSGetEigenvector(eps, mode.index, x, nullptr));
    call(MatMult(mass_, x, weighted));
    const double modalMass = realDotOf(x, weighted);
    for (int d = 0; d < 3; ++d) {
      Scalar participation = 0;
      call(VecDot(x, inertia_[d], &participation));
      mode.effectiveMass[d] = std::norm(participation) / modalMass;
    }
  }
}

std::vector<Masses> runningShares(const Answer& answer) {
  std::vector<Masses> shares;
  Masses sum{};
  const Masses total = answer.totalMass.value_or(Masses{});
  for (const Mode& mode : answer.ascending()) {
    for (int d = 0; d < 3; ++d) sum[d] += total[d] > 0 ? mode.effectiveMass[d] / total[d] : 0;
    shares.push_back(sum);
  }
  return shares;
}

std::optional<int> modesForShare(const Answer& answer, double share, bool isAll) {
  const std::vector<Mode> modes = answer.ascending();
  const std::vector<Masses> shares = runningShares(answer);
  const Masses total = answer.totalMass.value_or(Masses{});
  for (int k = 0; k + 1 < sizeOf(modes); ++k) {
    const auto reaches = [&](int d) { return total[d] <= 0 || shares[k][d] >= share; };
    const auto blur = [](const Mode& mode) { return mode.bound + printedStiffness * mode.stiffness; };
    const bool copyFollows = modes[k + 1].value - modes[k].value <= blur(modes[k]) + blur(modes[k + 1]);
    if (reaches(0) && reaches(1) && reaches(2) && !copyFollows) return k + 1;
  }
  return isAll ? std::optional(sizeOf(modes)) : std::nullopt;
}

std::string instabilityWarning(const Answer& answer) {
  std::vector<Mode> clear = answer.ascending();
  const auto mayBeZero = [](const Mode& mode) {
    return std::abs(mode.value) <= mode.bound + printedStiffness * mode.stiffness;
  };
  clear.erase(std::remove_if(clear.begin(), clear.end(), mayBeZero), clear.end());
  const auto elastic =
      std::find_if(clear.begin(), clear.end(), [](const Mode& mode) { return mode.value > 0; });
  if (clear.empty() || clear.front().value > (elastic == clear.end() ? 0 : -shareOfElastic * elastic->value))
    return "";
  return format(
      "the eigenvalue %.6g is negative, so the structure is unstable, and %.6g Hz is no frequency. Check the "
      "signs in "
      "K, any preload, and that K comes before M",
      clear.front().value, hertzOf(clear.front().value));
}

std::string modalPlot(const Answer& answer) {
  const std::vector<Mode> modes = answer.ascending();
  const std::vector<Masses> shares = runningShares(answer);
  Plot frequencies{format("%d natural frequencies", sizeOf(modes)), "mode", "frequency (Hz)"};
  Plot masses{"Running share of the effective mass", "frequency (Hz)", "percent of the total"};
  frequencies.series = {{"frequency", {}, {}, false}};
  frequencies.wholeX = true;
  masses.series = {{"x"}, {"y"}, {"z"}};
  for (int k = 0; k < sizeOf(modes); ++k) {
    const double hertz = hertzOf(modes[k].value);
    frequencies.series[0].add(answer.firstIndex.value_or(1) + k, hertz);
    for (int d = 0; d < 3; ++d) {
      masses.series[d].add(hertz, k == 0 ? 0 : 100 * shares[k - 1][d]);
      masses.series[d].add(hertz, 100 * shares[k][d]);
    }
  }
  return answer.totalMass ? frequencies.svgAbove(masses) : frequencies.svg();
}

}  // namespace zolo::cli
