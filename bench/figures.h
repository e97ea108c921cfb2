#pragma once

namespace zolo::bench {

/// Writes the paper's figures as filter-*.svg.
void drawFigures();

}  // namespace zolo::bench
