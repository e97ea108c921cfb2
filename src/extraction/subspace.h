// Approximate eigenpairs, and what is known of their quality.
#pragma once

#include "spectrum/counter.h"

namespace zolo {

struct Pair {
  double value = 0;
  double error = 0;        ///< the estimate that SLEPc shows
  double excess = 0;       ///< how many times too large the residual is
  double rounding = 0;     ///< how far rounding can move the value: roundingUnit x^H D x
  double uncertainty = 0;  ///< a first-order bound on the distance to an eigenvalue

  [[nodiscard]] bool converged() const { return excess <= 1; }
  /// A count within this distance of the value may have put the eigenvalue on either side.
  [[nodiscard]] double errorRadius() const { return 2 * (rounding + uncertainty); }
};

inline int countConverged(const std::vector<Pair>& pairs) {
  return static_cast<int>(
      std::count_if(pairs.begin(), pairs.end(), [](const Pair& p) { return p.converged(); }));
}

inline std::vector<double> valuesOf(const std::vector<Pair>& pairs) {
  std::vector<double> values(pairs.size());
  std::transform(pairs.begin(), pairs.end(), values.begin(), [](const Pair& pair) { return pair.value; });
  return values;
}

/// B-orthonormal Ritz pairs, the converged ones first.
struct Subspace {
  Dense vectors;
  std::vector<Pair> pairs;

  [[nodiscard]] int size() const { return sizeOf(pairs); }
  [[nodiscard]] int converged() const { return countConverged(pairs); }
  [[nodiscard]] Block locked() const { return vectors.columns(0, converged()); }
  [[nodiscard]] Block unconverged() const { return vectors.columns(converged(), size() - converged()); }

  [[nodiscard]] Subspace select(Comm comm, const std::vector<int>& columns) const {
    Subspace result;
    comm.together([&] { result.vectors = selectColumns<Scalar>(vectors, columns); });
    for (const int j : columns) result.pairs.push_back(pairs[j]);
    return result;
  }

  /// Moves the pairs that satisfy `first` to the front, in their order; returns how many there are.
  template <class Predicate>
  int moveToFront(Predicate first) {
    int front = 0;
    for (int j = 0; j < size(); ++j) {
      if (!first(pairs[j])) continue;
      if (j != front) {
        std::swap(pairs[j], pairs[front]);
        std::swap_ranges(vectors.column(j), vectors.column(j) + vectors.rows, vectors.column(front));
      }
      ++front;
    }
    return front;
  }
};

/// The stretch whose pairs are being sought.
struct Window {
  Cut floor, ceiling;
  bool openBelow = false, openAbove = false;  ///< no eigenvalue lies below the floor; above the ceiling

  [[nodiscard]] bool contains(const Pair& pair) const {
    return (openBelow || floor.offsetOf(pair.value, pair.rounding) >= 0) &&
           (openAbove || ceiling.offsetOf(pair.value, pair.rounding) < 0);
  }

  /// Whether a cut may have counted the pair inside.
  [[nodiscard]] bool touches(const Pair& pair) const {
    return (openBelow || floor.at - pair.value <= pair.errorRadius()) &&
           (openAbove || pair.value - ceiling.at <= pair.errorRadius());
  }

  [[nodiscard]] int count(const Subspace& subspace, bool converged) const {
    return static_cast<int>(
        std::count_if(subspace.pairs.begin(), subspace.pairs.end(),
                      [&](const Pair& pair) { return pair.converged() == converged && contains(pair); }));
  }

  /// The largest excess among the pairs inside; 0 if there are none.
  [[nodiscard]] double worstExcess(const Subspace& subspace) const {
    double worst = 0;
    for (const Pair& pair : subspace.pairs) worst = contains(pair) ? std::max(worst, pair.excess) : worst;
    return worst;
  }
};

}  // namespace zolo
