#pragma once

#include "cli/answer.h"

namespace zolo::cli {

/// An SVG picture of the filter over the computed spectrum.
std::string filterPlot(EPS eps, const Answer& answer);

}  // namespace zolo::cli
