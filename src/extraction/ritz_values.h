// The Ritz pairs of the inner operator in an Arnoldi basis. They tell convergence without forming a vector.
#pragma once

#include "ksp/arnoldi.h"

namespace zolo {

/// For residuals of the operator. Ritz vectors gain nothing below the finest; above the loosest they are not
/// clean enough to lock.
inline constexpr double finestTarget = 1e-15, loosestTarget = 1e-8;
inline constexpr double hiddenPart =
    1e-4;  // see RitzValues::exhausted; a random start has more of any eigenvector
inline constexpr int widestPanel =
    64;  // for copies of an eigenvalue; wider ones leave room for too few steps
inline constexpr double copies =
    1e-6;  // relative: nearer values, once roughly converged, look like one multiple value

/// Tells the operator's values on the slice from those outside: their level is at least `threshold`.
struct Passband {
  double threshold = infinity;
  std::optional<double> centre = std::nullopt;  ///< of the values outside, if the others lie on both sides
  /// Divides the residual at a value, where the eigenvalue is known and may bear more than others.
  std::function<double(double)> leeway = nullptr;

  [[nodiscard]] double level(double value) const { return centre ? std::abs(value - *centre) : value; }
};

class RitzValues {
 public:
  RitzValues(Comm comm, const Arnoldi& arnoldi, const Passband& passband = {});

  /// Pairs are numbered from the highest level down.
  [[nodiscard]] double value(int i) const { return values_[i]; }
  /// Relative to the value, and to its leeway.
  [[nodiscard]] double residual(int i) const { return residuals_[i]; }
  [[nodiscard]] double absoluteResidual(int i) const { return absolute_[i]; }
  [[nodiscard]] int size() const { return sizeOf(values_); }
  /// How many reach the threshold.
  [[nodiscard]] int wanted() const { return wanted_; }

  [[nodiscard]] int converged(double target) const;
  /// The residual of the count-th best of the wanted; 1 if there are fewer.
  [[nodiscard]] double residualOfBest(int count) const;
  /// Whether all the wanted have converged, and none is on its way up: the next below them has converged too,
  /// or wanted eigenvectors make up less than `part` of it.
  [[nodiscard]] bool exhausted(double target, double part) const;
  /// Whether some wanted value has `width` copies, so that a block of that width may be missing more.
  [[nodiscard]] bool saturated(int width) const;

  /// The converged pairs, and those nearly so whose values are too close to be told apart from them. The
  /// operator is not injective, so such a neighbour may hold part of an eigenvector.
  [[nodiscard]] std::vector<int> select(double target) const;
  [[nodiscard]] std::vector<int> unconverged(double target) const;

  [[nodiscard]] Dense vectors(const std::vector<int>& chosen) const;
  /// In the basis, the coordinates of Op x / value for these Ritz vectors x: a step further, at no cost.
  [[nodiscard]] Dense coordinates(const Arnoldi& arnoldi, const std::vector<int>& chosen) const;

 private:
  [[nodiscard]] double level(int i) const { return passband_.level(values_[i]); }
  [[nodiscard]] bool areNear(int i, int j, double relative) const {
    return std::abs(values_[i] - values_[j]) <= relative * std::abs(values_[i]);
  }

  Passband passband_;
  Dense vectors_;
  std::vector<double> values_, absolute_, residuals_;
  int wanted_ = 0;
};

}  // namespace zolo
