#include "cli/output.h"

#include <numeric>

#include "cli/plot.h"
#include "petsc/error.h"
#include "slepcepszolo.h"

namespace zolo::cli {
namespace {

constexpr int samples = 1200;
constexpr int mostDots = 60;  // more would run together

Series filterCurve(EPS eps, double from, double to) {
  Series curve{"filter"};
  for (int k = 0; k <= samples; ++k) curve.add(from + (to - from) * k / samples, 0);
  call(EPSZoloEvaluateFilter(eps, sizeOf(curve.x), curve.x.data(), curve.y.data()));
  return curve;
}

/// Where slices meet, the highest of their filters dips to 1/2. With many slices, samples hit those dips by
/// chance.
void joinSlices(Series& curve) {
  const auto higher = [](double x, double y) { return std::max(x, y); };
  const auto top = std::max_element(curve.y.begin(), curve.y.end());
  std::partial_sum(curve.y.begin(), top, curve.y.begin(), higher);
  std::partial_sum(curve.y.rbegin(), std::make_reverse_iterator(top), curve.y.rbegin(), higher);
  curve.name = "filter, slices joined";
}

}  // namespace

std::string filterPlot(EPS eps, const Answer& answer) {
  const std::vector<Mode> modes = answer.ascending();
  const int count = sizeOf(modes);
  const bool filtered = answer.extraction == "filter";
  Plot plot{format("The %s over %d eigenvalues", filtered ? "filter" : "passband", count),
            format("eigenvalue (operator: %s; extraction: %s; certificate: %s)", answer.operatorName.c_str(),
                   answer.extraction.c_str(), answer.certificate.c_str()),
            filtered ? "R" : ""};
  if (modes.empty()) return plot.svg();
  const double low = modes.front().value, high = modes.back().value;
  const double span = std::max(high - low, 1e-6 * std::abs(high) + 1e-300);
  plot.series = {filterCurve(eps, low - 0.4 * span, low + 1.4 * span),
                 {count <= mostDots ? "eigenvalues" : "share of eigenvalues"}};
  if (!filtered) plot.series[0].name = "passband";
  Series& spectrum = plot.series[1];
  spectrum.line = count > mostDots;
  for (int k = 0; k < count; ++k) {
    spectrum.add(modes[k].value, 1.0 * k / count);
    if (spectrum.line) spectrum.add(modes[k].value, (k + 1.0) / count);
  }
  if (spectrum.line && filtered) joinSlices(plot.series[0]);
  if (!spectrum.line) call(EPSZoloEvaluateFilter(eps, count, spectrum.x.data(), spectrum.y.data()));
  return plot.svg();
}

}  // namespace zolo::cli
