#include "cli/output.h"
#include "cli/solve.h"

namespace zolo::cli {
namespace {

/// The last of them is off by at most one. None if the value may be 0.
int digitsOf(double value, double bound, int most) {
  if (!(std::abs(value) > bound)) return 0;
  const double digits = std::floor(std::log10(std::abs(value))) - std::ceil(std::log10(2 * bound)) + 1;
  return static_cast<int>(std::clamp<double>(digits, 1, most));
}

std::string valueColumns(const Mode& mode, bool inHertz) {
  constexpr int mostDigits = 16, mostOfFrequency = 8;
  const int digits = digitsOf(mode.value, mode.bound, mostDigits);
  if (digits == 0) return format("  %23d", 0) + (inHertz ? format("  %15d", 0) : "");
  const double hertz = hertzOf(mode.value);
  const int ofFrequency = digitsOf(hertz, std::abs(hertz * mode.bound / mode.value) / 2, mostOfFrequency);
  return format("  %23.*e", digits - 1, mode.value) +
         (inHertz ? format("  %#15.*g", ofFrequency, hertz) : "");
}

std::string massColumns(const Masses& masses, const Masses& total) {
  constexpr double visible = 1e-9;  // of the total; the vectors are orthogonal to about that
  std::string text;
  for (int d = 0; d < 3; ++d)
    text += masses[d] > visible * total[d] ? format(" %10.3e", masses[d]) : format(" %10d", 0);
  return text;
}

}  // namespace

std::string tableOf(const Answer& answer) {
  if (answer.modes.empty()) return "";
  std::string text = format("%7s  %23s", "index", "eigenvalue") +
                     (answer.inHertz ? format("  %15s", "frequency (Hz)") : "") +
                     format("  %14s", "backward error");
  const int width = sizeOf(text);
  if (answer.totalMass)
    text += format(" %10s %10s %10s %7s %7s %7s", "mass x", "mass y", "mass z", "sum x", "sum y", "sum z");
  Masses sums{};
  for (const Mode& mode : answer.modes) {
    const int first = answer.inHertz || isGiven("-eps_zolo_indices") ? answer.firstIndex.value_or(1) : 1;
    text += format("\n%7d", first + mode.index) + valueColumns(mode, answer.inHertz) +
            format("  %14.1e", mode.error);
    if (!answer.totalMass) continue;
    const Masses& total = *answer.totalMass;
    text += massColumns(mode.effectiveMass, total);
    for (int d = 0; d < 3; ++d) {
      sums[d] += mode.effectiveMass[d];
      text += total[d] > 0 ? format(" %6.1f%%", 100 * sums[d] / total[d]) : format(" %7s", "-");
    }
  }
  if (answer.totalMass) text += format("\n%*s", width, "total mass") + massColumns(*answer.totalMass, {});
  return text + "\n";
}

}  // namespace zolo::cli
