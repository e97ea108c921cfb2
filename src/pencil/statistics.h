// Magnitudes of entries, robust to the few outliers that penalties and empty rows make.
#pragma once

#include <vector>

#include "petsc/comm.h"

namespace zolo {

/// |z| to within a factor of sqrt(2), cheaply and without overflow.
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

/// The median of the positive finite values on all ranks, to a power of two; 0 if there are none.
inline double typicalMagnitude(Comm comm, const std::vector<double>& values) {
  constexpr int lowest = std::numeric_limits<double>::min_exponent - 1;
  std::vector<int> histogram(std::numeric_limits<double>::max_exponent - lowest, 0);
  for (const double value : values) {
    if (value > 0 && std::isnormal(value)) ++histogram[std::ilogb(value) - lowest];
  }
  comm.sum(histogram);
  long long total = 0, seen = 0;
  for (const int count : histogram) total += count;
  for (int bin = 0; total > 0; ++bin) {
    seen += histogram[bin];
    if (2 * seen >= total) return std::ldexp(1.0, bin + lowest);
  }
  return 0;
}

}  // namespace zolo
