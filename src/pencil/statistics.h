// Magnitudes of entries, robust to the few outliers that penalties and empty rows make.
#pragma once

#include <vector>

#include "petsc/comm.h"

namespace zolo {

inline double globalMax(Comm comm, const std::vector<double>& values, double least) {
  for (const double value : values) least = std::max(least, value);
  return comm.reduced(least, MPI_MAX);
}

inline double leastPositive(Comm comm, const std::vector<double>& values, double most) {
  for (const double value : values) most = value > 0 ? std::min(most, value) : most;
  return comm.reduced(most, MPI_MIN);
}

/// A row without mass gets 0.
inline std::vector<double> perMass(std::vector<double> values, const std::vector<double>& mass) {
  forEachRow(sizeOf(values), 1, [&](int i) { values[i] = mass[i] > 0 ? values[i] / mass[i] : 0; });
  return values;
}

/// A histogram, by powers of two, of the positive finite values on all ranks.
class Magnitudes {
 public:
  Magnitudes(Comm comm, const std::vector<double>& values) {
    for (const double value : values) {
      if (value > 0 && std::isnormal(value)) ++counts_[std::ilogb(value) - lowest];
    }
    comm.sum(counts_);
  }

  /// The median, rounded down to a power of two; 0 if there are no values.
  [[nodiscard]] double median() const {
    const long long total = std::accumulate(counts_.begin(), counts_.end(), 0LL);
    long long seen = 0;
    for (int bin = 0; total > 0; ++bin) {
      seen += counts_[bin];
      if (2 * seen >= total) return std::ldexp(1.0, bin + lowest);
    }
    return 0;
  }

  /// The largest magnitude reached from `start` by jumps of less than 1 / epsilon between values. A penalty
  /// lies beyond a larger jump, and so is left out.
  [[nodiscard]] double topFrom(double start) const {
    int top = std::ilogb(start) - lowest;
    for (int bin = top; bin < sizeOf(counts_) && bin < top + std::numeric_limits<double>::digits; ++bin) {
      if (counts_[bin] > 0) top = bin;
    }
    return std::ldexp(1.0, top + lowest);
  }

 private:
  static constexpr int lowest = std::numeric_limits<double>::min_exponent - 1;
  std::vector<int> counts_ = std::vector<int>(std::numeric_limits<double>::max_exponent - lowest);
};

}  // namespace zolo
